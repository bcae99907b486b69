import math
from dataclasses import astuple

import numpy as np
import pytest

from dpcp_ros import InputError
from dpcp_ros.evaluation.accuracy import Tally, report
from dpcp_ros.evaluation.metrics import Counts, count, roc_area


def test_points_are_counted_by_class_whatever_their_instance():
    labels = np.uint32([40, 48, 72, 50, 10 + (7 << 16), 252, 70, 0, 1])
    inliers = np.array([1, 1, 0, 1, 1, 0, 1, 1, 0], dtype=bool)
    counts = count(inliers, labels)
    assert counts == Counts(2, 2, 1, road_users=2, road_users_as_ground=1)
    assert astuple(counts.scores()) == pytest.approx((50, 200 / 3, 400 / 7, 40, 50))


def test_finding_no_ground_scores_zero_and_nothing_to_find_scores_nothing():
    assert astuple(Counts(missed_ground=5).scores())[:4] == (0, 0, 0, 0)
    assert all(map(math.isnan, astuple(Counts().scores())))


def test_scans_and_then_sequences_are_averaged_but_road_users_are_pooled():
    tallies = {"long": Tally(), "short": Tally()}
    rest = [Counts()] * 3
    tallies["long"].add([Counts(1000, 0, 0, 90, 0), *rest])
    tallies["long"].add([Counts(1, 1, 1), *rest])
    tallies["long"].add([Counts(), *rest])
    tallies["short"].add([*rest, Counts(1, 3, 3, 10, 3)])
    summed = report(tallies)
    assert (summed.sequences["long"].f1, summed.overall.f1) == (75, 50)
    assert summed.overall.road_users_as_ground == 3
    assert summed.ranges["over 40 m"].f1 == 25


def test_the_roc_area_is_the_chance_of_the_right_order():
    on_plane = np.array([True, True, False, False])
    assert roc_area(np.array([0.0, 1, 2, 3]), on_plane) == 1
    assert roc_area(np.array([0.0, 2, 2, 1]), on_plane) == 0.625
    with pytest.raises(InputError, match="both on and off"):
        roc_area(np.zeros(2), on_plane[:2])
