import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.io.simulation import Block, Label, SimulatedDrive, rotation
from test.ground.sweeps import slopes
from test.scenes import FLAT, HEIGHT, LIDARS, OBSTACLES, degrees_between, is_right, scan

POINTS, _ = scan(OBSTACLES["wall"], "32 beams")


def test_along_a_drive_it_halves_the_iterations_and_reaches_the_same_plane():
    segmenter, warm_total, cold_total = GroundSegmenter(), 0, 0
    for index, each in enumerate(SimulatedDrive(frames=25)):
        warm = segmenter.segment(each.points, stamp=each.stamp)
        cold = GroundSegmenter().segment(each.points)
        assert (warm.warm_started, cold.warm_started) == (index > 0, False)
        assert degrees_between(warm.plane, cold.plane) < 0.2
        assert abs(warm.plane.d - cold.plane.d) < 0.02
        warm_total, cold_total = warm_total + warm.iterations, cold_total + cold.iterations
    assert warm_total <= cold_total / 2


@pytest.mark.parametrize(
    ("second", "is_warm"),
    [
        ({"stamp": 10.1, "frame_id": "a"}, True),
        ({"stamp": 10.0, "frame_id": "a"}, True),
        ({"frame_id": "a"}, True),
        ({"stamp": 9.9, "frame_id": "a"}, False),
        ({"stamp": 15.0, "frame_id": "a"}, False),
        ({"stamp": float("nan"), "frame_id": "a"}, False),
        ({"stamp": 10.1, "frame_id": "b"}, False),
    ],
)
def test_it_is_dropped_when_time_or_the_frame_jumps(second, is_warm):
    segmenter = GroundSegmenter()
    segmenter.segment(POINTS, stamp=10.0, frame_id="a")
    result = segmenter.segment(POINTS, **second)
    assert result.plane is not None
    assert result.warm_started is is_warm


@pytest.mark.parametrize(
    "interrupt",
    [
        GroundSegmenter.reset,
        lambda segmenter: segmenter.segment(POINTS[:2]),
        lambda segmenter: setattr(segmenter, "config", GroundConfig(up=(0, 0.1, 1))),
    ],
    ids=["reset", "no plane", "another up"],
)
def test_it_is_dropped_for_one_scan(interrupt):
    segmenter = GroundSegmenter()
    segmenter.segment(POINTS)
    interrupt(segmenter)
    assert [segmenter.segment(POINTS).warm_started for _ in range(2)] == [False, True]


def test_it_outlives_a_new_threshold():
    segmenter = GroundSegmenter()
    segmenter.segment(POINTS)
    segmenter.config = GroundConfig(distance_threshold=0.1)
    assert segmenter.segment(POINTS).warm_started


@pytest.mark.parametrize(
    ("pitch", "height"), [(3, HEIGHT), (-3, HEIGHT), (12, HEIGHT), (40, 1), (0, 0.7), (0, 3)]
)
def test_a_sudden_move_is_followed_in_the_same_scan(pitch, height):
    segmenter, turn = GroundSegmenter(), rotation(pitch_deg=pitch)
    segmenter.segment(POINTS)
    plane = segmenter.segment(scan(OBSTACLES["wall"], "32 beams", turn, height)[0]).plane
    assert degrees_between(plane, turn[2]) < 0.1
    assert plane.d == pytest.approx(height, abs=0.01)


def test_a_deck_that_was_taken_for_ground_gives_way_to_the_real_one():
    deck = Block((3, 16), (-6, 6), (0, 0.8), Label.OBJECT)
    segmenter = GroundSegmenter()
    points, _ = scan([deck])
    assert segmenter.segment(points).plane is None  # Its front reaches down, and gives it away.
    top = points[points[:, 2] > 0.77 - HEIGHT]
    assert segmenter.segment(top).plane.d == pytest.approx(HEIGHT - 0.8, abs=0.02)
    result = segmenter.segment(scan([*FLAT, deck])[0])
    assert not result.warm_started
    np.testing.assert_allclose(result.plane, (0, 0, 1, HEIGHT), atol=0.01)


@pytest.mark.parametrize(("pitch", "is_warm"), [(2, True), (8, False)])
def test_a_start_that_had_to_turn_far_is_not_trusted(pitch, is_warm):
    points, _ = scan(FLAT, "32 beams", height=0.5)
    segmenter, turn = GroundSegmenter(), rotation(pitch_deg=pitch)
    segmenter.segment(points)
    result = segmenter.segment(points @ turn)
    assert result.warm_started is is_warm
    assert degrees_between(result.plane, turn[2]) < 0.1


@pytest.mark.parametrize(("share", "is_warm"), [(0.3, True), (0.03, False)])
def test_it_is_checked_by_a_cold_start_once_most_of_its_ground_is_gone(share, is_warm):
    random = np.random.default_rng(0)
    ceiling = random.uniform((-15, -15, 2), (15, 15, 2.01), (40000, 3))
    floor = POINTS[random.choice(len(POINTS), round(share * len(ceiling)), replace=False)]
    segmenter = GroundSegmenter()
    segmenter.segment(POINTS)
    result = segmenter.segment(np.vstack([floor, ceiling]))
    assert result.warm_started is is_warm
    assert result.plane.d == pytest.approx(HEIGHT, abs=0.02)


@pytest.mark.parametrize("lowered", [0, HEIGHT], ids=["sensor", "base_link"])
@pytest.mark.parametrize("grade", [0.06, 0.1, 0.15])
@pytest.mark.parametrize("lidar", ["64 beams", "32 beams", "16 beams"])
def test_past_the_foot_of_a_ramp_the_plane_is_the_ramp(lidar, grade, lowered, assert_rate):
    segmenter, scene, right = GroundSegmenter(), slopes(0, (40, grade)), {}
    for seed, x in enumerate(np.arange(-4, 6, 0.5)):
        rear, front = grade * np.maximum([x - 0.7, x + 0.7], 0)
        turn = rotation(pitch_deg=-np.degrees(np.arctan((front - rear) / 1.4)))
        position = (x, 0, (rear + front) / 2) + HEIGHT * turn[:, 2]
        points = LIDARS[lidar].scan(scene, position, turn, seed=seed)[0][:, :3]
        result = segmenter.segment(points, origin=(0, 0, -lowered))
        assert result.obstacles[np.linalg.norm(points, axis=1) < 12].mean() < 0.01, x
        if x >= 3:
            right[x] = is_right(result.plane, (0, 0, 1, HEIGHT))
    assert_rate(right, 1)
