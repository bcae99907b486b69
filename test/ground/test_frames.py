"""Clouds in any frame, with `up` and `origin`, and clouds that lack them."""

import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter, InputError, Status
from dpcp_ros.io.simulation import SimulatedDrive, rotation
from test.scenes import HEIGHT, LIDARS, OBSTACLES, TERRAINS, degrees_between, scan, segment

POINTS, _ = scan(OBSTACLES["wall"], "32 beams")


def random_frame(random):
    """Return the turn and the place of a sensor that is up to 2 km from its cloud's origin."""
    roll, pitch, yaw = random.uniform(-180, 180, 3)
    return rotation(roll_deg=roll, pitch_deg=pitch, yaw_deg=yaw), random.uniform(-1150, 1150, 3)


@pytest.mark.parametrize("surface", ["terrain", "plane"])
def test_the_plane_comes_back_in_the_clouds_frame_and_the_warm_start_survives(surface):
    random, config = np.random.default_rng(0), GroundConfig(surface=surface)
    still, moving = GroundSegmenter(config), GroundSegmenter(config)
    for index, each in enumerate(SimulatedDrive(frames=12, lidar=LIDARS["32 beams"])):
        turn, origin = random_frame(random)
        points = each.points @ turn.T + origin
        usual = still.segment(each.points, stamp=each.stamp)
        result = moving.segment(points, stamp=each.stamp, up=3 * turn[:, 2], origin=origin)
        assert result.warm_started == (index > 0)
        assert degrees_between(result.plane, turn @ usual.plane[:3]) < 0.2
        assert origin @ result.plane[:3] + result.plane.d == pytest.approx(usual.plane.d, abs=0.02)
        assert (result.kinds == usual.kinds).mean() > 0.98


def test_the_warm_start_is_dropped_when_up_turns_right_over():
    segmenter = GroundSegmenter()
    segmenter.segment(POINTS, up=(0, 0, 1))
    result = segmenter.segment(POINTS * (1, -1, -1), up=(0, 0, -1))
    assert not result.warm_started
    np.testing.assert_allclose(result.plane, (0, 0, -1, HEIGHT), atol=0.01)


def test_the_cells_lie_on_the_ground_in_the_clouds_frame():
    points, random = scan(TERRAINS["ramp up"])[0], np.random.default_rng(0)
    for turn, origin in (random_frame(random) for _ in range(4)):
        result = GroundSegmenter().segment(points @ turn.T + origin, up=turn[:, 2], origin=origin)
        assert result.cells.corners.shape[1:] == (4, 3)
        assert len(result.cells.corners) > 500
        x, _, z = ((result.cells.corners.reshape(-1, 3) - origin) @ turn).T
        assert np.percentile(abs(z + HEIGHT - 0.1 * np.maximum(x - 8, 0)), 90) < 0.1


@pytest.mark.parametrize("lidar", LIDARS)
@pytest.mark.parametrize(
    ("scale", "offset", "status"),
    [
        (1000, 0, Status.TOO_LARGE),
        (1, (200, 0, 0), Status.FAR_FROM_ORIGIN),
        (1, (4e5, 5e6, 300), Status.FAR_FROM_ORIGIN),
    ],
    ids=["millimetres", "odom", "UTM"],
)
def test_the_status_names_why_a_cloud_is_out_of_range(lidar, scale, offset, status):
    result = segment(scan(OBSTACLES["wall"], lidar)[0] * np.float64(scale) + offset)
    assert (result.plane, result.status) == (None, status)
    assert result.obstacles.all()


def test_a_cloud_that_only_lies_beyond_max_range_is_not_blamed_on_its_frame():
    result = segment(POINTS, min_range=0.1, max_range=2)
    assert result.status is Status.TOO_FEW_POINTS


def test_a_cloud_in_range_is_not_blamed_on_its_frame():
    assert segment(POINTS[:10]).status is Status.TOO_FEW_POINTS
    assert segment(POINTS, min_range=70).status not in (Status.TOO_LARGE, Status.FAR_FROM_ORIGIN)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("up", (0, 0, 0)),
        ("up", (0, 1)),
        ("origin", (0, np.nan, 0)),
        ("origin", "here"),
        ("body_pose", np.eye(3)),
    ],
)
def test_a_bad_pose_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        GroundSegmenter().segment(POINTS, **{name: value})
