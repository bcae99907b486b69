"""The plane outdoors: from any height, in falling snow, and between banks."""

import numpy as np

from dpcp_ros.io.simulation.outdoors import falling_snow
from test.ground.sweeps import MOUNTS, SPINNING, banks, sweep, traffic
from test.scenes import FLAT, is_right, segment


def has_its_plane(draw, scene):
    view = draw.view([*FLAT, *scene])
    if np.count_nonzero(abs(view.places[:, 2]) < 0.001) < 150:
        return None
    return is_right(segment(view.points).plane, view.plane, metres=0.1)


def test_a_sensor_may_be_from_a_tenth_of_a_metre_to_eight_metres_up(assert_rate):
    def case(draw):
        draw.height = 0.1 * 80 ** draw.between(0, 1)
        return has_its_plane(draw, traffic(draw))

    assert_rate(sweep(case, 120, MOUNTS), 0.99)


def test_the_plane_is_the_road_between_banks(assert_rate):
    assert_rate(sweep(lambda draw: has_its_plane(draw, banks(draw)), 100, SPINNING), 0.99)


def test_the_plane_is_the_road_between_banks_in_falling_snow(assert_rate):
    def case(draw):
        return has_its_plane(draw, [*banks(draw), *falling_snow(draw.between(0.05, 0.3))])

    assert_rate(sweep(case, 100, SPINNING), 0.99)
