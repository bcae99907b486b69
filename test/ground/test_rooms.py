"""The defaults in 300 random rooms and corridors."""

from collections import defaultdict

import numpy as np
import pytest

from dpcp_ros import GroundSegmenter
from dpcp_ros.evaluation.metrics import found
from test.rooms import FEWEST_FLOOR_POINTS, rooms_with_floor
from test.scenes import is_right, segment


@pytest.fixture(scope="module")
def outcomes():
    """{measure: {case: outcome}}. The scans are too large to keep."""
    measures = defaultdict(dict)
    for scan in rooms_with_floor(300):
        case, later, segmenter = (scan.seed, scan.sensor), scan.next(), GroundSegmenter()
        cold = segmenter.segment(scan.points, stamp=scan.stamp)
        warm = segmenter.segment(later.points, stamp=later.stamp)
        measures["cold"][case] = is_right(cold.plane, scan.plane)
        if later.floor.sum() >= FEWEST_FLOOR_POINTS:  # A dome that sways may lose sight of it.
            measures["warm"][case] = is_right(warm.plane, later.plane)
        measures["never wrong"][case] = all(
            result.plane is None or is_right(result.plane, truth.plane)
            for result, truth in ((cold, scan), (warm, later))
        )
        measures["warm started"][case] = warm.warm_started
        measures["no floor"][case] = segment(scan.without_floor().points).plane is None
        measures["floor"][case] = cold.inliers[scan.floor].mean()
        for piece, rows, top in scan.furniture():
            if top is not None and np.count_nonzero(scan.heights[rows] > 0.2) >= 5:
                name = (*case, piece.kind, piece.outline.instance)
                measures["furniture"][name] = found(cold.inliers, top)
    return measures


@pytest.mark.parametrize("start", ["cold", "warm"])
def test_the_plane_is_the_floor(outcomes, start, assert_rate):
    assert_rate(outcomes[start], 0.99)


def test_a_plane_that_is_published_is_right(outcomes, assert_rate):
    assert_rate(outcomes["never wrong"], 1)


def test_the_warm_start_is_used_on_a_sensor_that_sways(outcomes, assert_rate):
    assert_rate(outcomes["warm started"], 0.5)


def test_with_the_floor_removed_there_is_no_plane(outcomes, assert_rate):
    assert_rate(outcomes["no floor"], 1)


def test_a_mount_that_leans_finds_the_floor_and_never_a_wall(assert_rate):
    scans = rooms_with_floor(60, first_seed=1000, pitch_deg=25)
    planes = {scan.seed: (segment(scan.points).plane, scan.plane) for scan in scans}
    right = {seed: is_right(*pair) for seed, pair in planes.items()}
    assert_rate(right, 0.9)
    assert_rate({seed: right[seed] or planes[seed][0] is None for seed in right}, 1)


def test_furniture_is_found(outcomes, assert_rate):
    assert_rate(outcomes["furniture"], 0.98)


def test_the_floor_is_ground(outcomes, assert_rate):
    assert_rate(outcomes["floor"], 0.99)
