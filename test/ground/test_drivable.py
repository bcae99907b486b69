"""What the vehicle can climb stays ground, and `max_step` and `max_slope_deg` say what that is."""

import numpy as np
import pytest

from dpcp_ros.io.simulation.outdoors import grass
from test.ground.sweeps import SIXTEEN, SPINNING, slopes, steps, sweep
from test.scenes import FLAT, WIDE, segment

FEWEST_POINTS = 30


def ground_share(draw, scene, x=WIDE, z=WIDE, **settings):
    """Return the share of ground among the points within 30 m that lie in the spans `x` and `z`."""
    view = draw.view(scene)
    along, _, up = view.places.T
    judged = view.within(30) & (x[0] < along) & (along < x[1]) & (z[0] < up) & (up < z[1])
    if np.count_nonzero(judged) < FEWEST_POINTS:
        return None
    return segment(view.points, **settings).inliers[judged].mean()


def kerb(draw):
    start = draw.between(1.5, 12)
    return ground_share(draw, steps(start, draw.between(0.05, 0.18), 0, 1), (start - 1, start + 3))


def speed_bump(draw):
    start, length, height = draw.between(2, 15), draw.between(0.9, 4), draw.between(0.04, 0.12)
    grades = np.diff(height * (1 - np.linspace(-1, 1, 9) ** 2)) / (length / 8)
    scene = slopes(start, *((length / 8, grade) for grade in grades))
    return ground_share(draw, scene, (start, start + length))


def ramp(draw, direction):
    start, length = draw.between(3, 15), draw.between(4, 15)
    scene = slopes(start, (length, direction * draw.between(0.04, 0.2)))
    return ground_share(draw, scene, (start - 2, start + length + 5))


def bank(draw):
    start, height, grade = draw.between(3, 10), draw.between(0.5, 3), draw.between(0.2, 0.45)
    return ground_share(draw, slopes(start, (height / grade, grade)), (start - 1, 90))


def lawn(draw):
    start = draw.between(-30, 5)
    scene = [*FLAT, *grass((start, 90), WIDE, draw.between(0.05, 0.2))]
    return ground_share(draw, scene, (start, 90))


@pytest.mark.parametrize("case", [kerb, speed_bump, bank, lawn])
def test_it_stays_ground(case, assert_rate):
    assert_rate(sweep(case, 60), 0.99)


@pytest.mark.parametrize("mounts", [[SIXTEEN], SPINNING[1:]], ids=["16 beams", "more beams"])
@pytest.mark.parametrize("direction", [1, -1], ids=["up", "down"])
def test_a_ramp_stays_ground_with_its_foot_and_its_crest(direction, mounts, assert_rate):
    assert_rate(sweep(lambda draw: ramp(draw, direction), 40, mounts), 0.99)


@pytest.mark.parametrize("direction", [1, -1], ids=["up", "down"])
def test_a_ramp_that_begins_in_the_blind_ring_stays_ground(direction, assert_rate):
    def case(draw):
        start, grade = draw.between(0, 2), direction * draw.between(0.04, 0.2)
        return ground_share(draw, slopes(start, (draw.between(10, 30), grade)), (-10, 10))

    assert_rate(sweep(case, 80), 0.99)


def stairs(draw, **settings):
    start, rise, tread = draw.between(2, 6), draw.between(0.15, 0.19), draw.between(0.27, 0.33)
    return ground_share(draw, steps(start, rise, tread, 8), z=(0.1, 8 * rise - 0.01), **settings)


def high_kerb(draw, **settings):
    start, rise = draw.between(2, 8), draw.between(0.15, 0.2)
    scene = steps(start, rise, 0, 1)
    return ground_share(draw, scene, (start - 0.1, start + 0.1), (0.6 * rise, 1), **settings)


def steep_slope(draw, **settings):
    start, grade = draw.between(2, 8), np.tan(np.radians(draw.between(25, 45)))
    return ground_share(draw, slopes(start, (3 / grade, grade)), z=(0.3, 2.99), **settings)


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        (stairs, {"max_step": 0.25, "max_slope_deg": 45}),
        (high_kerb, {"max_step": 0.25}),
        (steep_slope, {"max_slope_deg": 50}),
    ],
    ids=["stairs", "kerb", "slope"],
)
def test_within_the_vehicles_limits_it_is_ground(case, settings, assert_rate):
    assert_rate(sweep(lambda draw: case(draw, **settings), 40), 0.9)


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        (stairs, {"max_step": 0.1}),
        (high_kerb, {"max_step": 0.1}),
        (steep_slope, {"max_slope_deg": 15}),
    ],
    ids=["stairs", "kerb", "slope"],
)
def test_beyond_the_vehicles_limits_it_is_not_ground(case, settings, assert_rate):
    shares = sweep(lambda draw: case(draw, **settings), 40)
    assert_rate({seed: 1 - share for seed, share in shares.items()}, 0.8)
