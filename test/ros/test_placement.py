"""What the node makes of TF's answers, with no tf2."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dpcp_ros import Plane
from dpcp_ros.io.simulation import rotation
from dpcp_ros.parameters.node import NodeSettings
from dpcp_ros.ros.mount import LONG_TIME, MountCheck
from dpcp_ros.ros.placement import (
    LATEST,
    Locator,
    NoTransform,
    Placement,
    Rewinds,
    Transform,
    pose_of,
)

SECOND = 10**9
BASE = NodeSettings(base_frame="base_link")
GRAVITY = NodeSettings(gravity_frame="odom")
BOTH = NodeSettings(base_frame="base_link", gravity_frame="odom")


def pose(seed):
    return pose_of(
        np.random.default_rng(seed).normal(0, 5, 3), Rotation.random(None, seed).as_quat()
    )


class Table(dict):
    """A lookup in the poses of frames in `lidar`, by frame and stamp."""

    def __call__(self, target, source, stamp_ns):
        known = self.get(source, {}) if target == "lidar" else {}
        stamp_ns = max(known, default=0) if stamp_ns == LATEST else stamp_ns
        if stamp_ns not in known:
            raise NoTransform(f"{source} is unknown")
        return Transform(known[stamp_ns], stamp_ns)


@pytest.fixture
def table():
    return Table(
        base_link={SECOND: pose(1), 2 * SECOND: pose(2)},
        odom={SECOND: pose(3), 2 * SECOND: pose(4)},
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_pose_is_scipys_even_for_a_quaternion_of_the_wrong_length(seed):
    turn = Rotation.random(None, seed)
    expected = np.block([[turn.as_matrix(), np.c_[[1, 2, 3]]], [np.eye(4)[3]]])
    np.testing.assert_allclose(pose_of((1, 2, 3), turn.as_quat() * 1.004), expected, atol=1e-12)


def test_with_no_frames_nothing_is_looked_up():
    assert Locator(None).place("lidar", SECOND, NodeSettings()) == Placement()


@pytest.mark.parametrize("frame", ["lidar", "/lidar"])
@pytest.mark.parametrize(("settings", "upright"), [(BASE, 1), (GRAVITY, 3), (BOTH, 3)])
def test_the_frames_give_up_and_the_vehicle_at_the_stamp(table, frame, settings, upright):
    placement = Locator(table).place(frame, SECOND, settings)
    np.testing.assert_array_equal(placement.up, pose(upright) @ (0, 0, 1, 0) @ np.eye(4, 3))
    assert (placement.fallbacks, placement.is_doubtful) == ((), False)
    if settings.base_frame:
        np.testing.assert_array_equal(placement.base, pose(1))
        np.testing.assert_array_equal(placement.origin, (pose(1) @ (0, 0, 0, 1))[:3])
    else:
        assert placement.base is placement.origin is None


@pytest.mark.parametrize(("age", "is_doubtful"), [(0.1, False), (0.5, True), (-1.5, True)])
def test_a_late_transform_falls_back_on_the_latest(table, age, is_doubtful):
    placement = Locator(table).place("lidar", round((2 + age) * SECOND), BASE)
    np.testing.assert_array_equal(placement.base, pose(2))
    (fallback,) = placement.fallbacks
    assert f"the latest of base_link, {abs(age):.3f} s" in fallback
    assert placement.is_doubtful == is_doubtful


def test_a_missing_frame_falls_back_on_the_other_and_then_on_up(table):
    del table["odom"]
    placement = Locator(table).place("lidar", SECOND, BOTH)
    np.testing.assert_array_equal(placement.up, pose(1)[:3, 2])
    assert placement.is_doubtful
    assert "using the z of base_link (odom is unknown)" in placement.fallbacks[0]
    placement = Locator(table).place("lidar", SECOND, GRAVITY)
    assert (placement.up, placement.is_doubtful) == (None, True)
    assert "using up (odom is unknown)" in placement.fallbacks[0]


def test_a_missing_base_is_doubtful_though_gravity_is_barely_late(table):
    del table["base_link"]
    placement = Locator(table).place("lidar", 2 * SECOND + 1, BOTH)
    np.testing.assert_array_equal(placement.up, pose(4)[:3, 2])
    assert (placement.base, placement.is_doubtful, len(placement.fallbacks)) == (None, True, 2)


def test_the_last_transform_outlives_a_cleared_buffer_but_not_a_new_frame(table):
    locator = Locator(table)
    locator.place("lidar", SECOND, BASE)
    table.clear()
    np.testing.assert_array_equal(locator.place("lidar", 3 * SECOND, BASE).base, pose(1))
    assert locator.place("camera", 3 * SECOND, BASE).base is None


def test_a_loop_is_noticed_once_and_disorder_is_not_a_loop():
    rewinds = Rewinds()
    lap = [("base_link", 100), ("wheel", 7), ("base_link", 99.5), ("base_link", 130), ("wheel", 37)]
    seen = [rewinds.starts_over(frame, round(stamp * SECOND)) for frame, stamp in lap * 2]
    assert seen == [False] * 5 + [True] + [False] * 4


def tilt_after(pitches, rolls=0, scans_a_second=10, seed=0):
    """The answer after the ground has been at these angles to the base, one for each second."""
    check, base = MountCheck(), pose(seed)
    for second, (pitch, roll) in enumerate(np.broadcast(pitches, rolls)):
        normal = base[:3, :3] @ rotation(pitch_deg=pitch, roll_deg=roll)[:, 2]
        for _ in range(scans_a_second):
            check.note(Plane(*normal, 1.7), base, second)
    return check.lasting_tilt()


@pytest.mark.parametrize("seed", range(10))
def test_a_knocked_mount_shows_after_a_long_time_and_goes_once_it_is_mended(seed):
    random = np.random.default_rng(seed)
    bumps, bearing = random.normal(0, 0.7, (2, 2 * LONG_TIME)), random.uniform(0, 2 * np.pi)
    knocked = bumps + 4 * np.array([[np.cos(bearing)], [np.sin(bearing)]])
    assert tilt_after(*knocked, seed=seed) == pytest.approx(4, abs=0.6)
    assert tilt_after(*knocked[:, : LONG_TIME - 1], seed=seed) is None
    assert tilt_after(*np.hstack([knocked, bumps[:, :10]]), seed=seed) is None


@pytest.mark.parametrize(
    "pitches",
    [
        pytest.param([1.5] * 60, id="a load"),
        pytest.param([0] * 40 + [8] * 20, id="the foot of a ramp"),
        pytest.param([10, -10] * 30, id="a gait"),
    ],
)
def test_passing_and_small_tilts_are_not_a_knocked_mount(pitches):
    assert tilt_after(pitches) is None
