"""What stands on the ground is not ground, wherever it stands and whatever the sensor."""

import numpy as np
import pytest

from dpcp_ros.evaluation.metrics import found
from dpcp_ros.io.simulation import Block, Label
from dpcp_ros.io.simulation.outdoors import grass
from test.ground.sweeps import CAMERA, SPINNING, slopes, sweep
from test.scenes import DEPTH_PRESET, FLAT, WIDE, segment

TALL_RATE, LOW_RATE = 0.99, 0.9  # For objects from 0.2 m, and for lower ones.


def is_found(draw, box, ground=FLAT, **settings):
    view = draw.view([*ground, box])
    top = view.top_of(box)
    return None if top is None else found(segment(view.points, **settings).inliers, top)


def compact_box(draw, distances, heights, longest=1.5):
    sides = draw.between(0.3, longest), draw.between(0.3, longest)
    return draw.box(draw.between(*distances), *sides, draw.between(*heights))


def test_boxes_are_found_at_any_range(assert_rate):
    def case(draw):
        return is_found(draw, compact_box(draw, (2, 40), (0.2, 1), longest=3))

    assert_rate(sweep(case, 200), TALL_RATE)


def test_boxes_are_found_in_the_blind_ring(assert_rate):
    def case(draw):
        distances = (0.5, draw.mount.blind_range(draw.height))
        return is_found(draw, compact_box(draw, distances, (0.2, 0.8)))

    assert_rate(sweep(case, 100), TALL_RATE)


def test_rocks_that_stand_well_above_grass_are_found(assert_rate):
    def case(draw):
        height = draw.between(0.05, 0.25)
        rock = compact_box(draw, (2, 20), (height + 0.3, height + 0.6))
        return is_found(draw, rock, [*FLAT, *grass(WIDE, WIDE, height)])

    assert_rate(sweep(case, 100), TALL_RATE)


@pytest.mark.parametrize(
    ("lengths", "widths"), [((3, 10), (3, 10)), ((5, 40), (0.15, 0.5))], ids=["platform", "wall"]
)
def test_what_is_low_and_long_but_taller_than_max_step_is_found(lengths, widths, assert_rate):
    def case(draw):
        spans = (2, 20), lengths, widths, (0.25, 0.6)
        return is_found(draw, draw.box(*(draw.between(*span) for span in spans)))

    assert_rate(sweep(case, 100), TALL_RATE)


@pytest.mark.parametrize("threshold", [0.15, 0.3])
def test_objects_from_two_thirds_of_the_threshold_are_found(threshold, assert_rate):
    def case(draw):
        box = compact_box(draw, (2, 30), (threshold * 2 / 3, threshold), longest=1.2)
        return is_found(draw, box, distance_threshold=threshold)

    assert_rate(sweep(case, 100), LOW_RATE)


def test_the_depth_preset_finds_objects_from_two_centimetres(assert_rate):
    def case(draw):
        spans = (0.5, 2.5), (0.1, 0.6), (0.1, 0.6), (0.02, 0.03)
        return is_found(draw, draw.box(*(draw.between(*span) for span in spans)), **DEPTH_PRESET)

    assert_rate(sweep(case, 60, [CAMERA]), LOW_RATE)


def test_heights_over_an_object_are_measured_from_the_ground_around_it(assert_rate):
    def case(draw):
        start, grade = draw.between(4, 8), draw.between(-0.08, 0.08)
        flat = compact_box(draw, (start + 2, 20), (0.15, 1), longest=2.5)
        z = tuple(np.subtract(flat.z, grade * start))
        box = Block(flat.x, flat.y, z, Label.OBJECT, (grade, 0), flat.heading_deg)
        view = draw.view([*slopes(start, (80, grade)), box])
        if np.count_nonzero(on_box := view.classes == Label.OBJECT) < 5:
            return None
        x, _, z = view.places[on_box].T
        errors = segment(view.points).heights[on_box] - (z - grade * (x - start))
        return np.median(abs(errors)) < 0.1  # The lowest object to be found.

    assert_rate(sweep(case, 100, SPINNING), 0.95)


def test_a_larger_threshold_never_adds_outliers(assert_rate):
    def case(draw):
        ground = slopes(draw.between(4, 12), (draw.between(3, 15), draw.between(-0.15, 0.15)))
        lawn = grass((-30, -3), WIDE, draw.between(0.05, 0.3))
        points = draw.view([*ground, *lawn, compact_box(draw, (1, 4), (0.05, 0.6))]).points
        masks = [segment(points, distance_threshold=t).outliers for t in (0.02, 0.1, 0.15, 0.3, 1)]
        return not (np.diff(np.int8(masks), axis=0) > 0).any() and masks[0].sum() > masks[-1].sum()

    assert_rate(sweep(case, 24), 1)
