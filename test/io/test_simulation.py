from itertools import permutations

import numpy as np
import pytest

from dpcp_ros.io.simulation import Block, Label, Lidar, SimulatedDrive, rotation, sensors
from dpcp_ros.io.simulation.furniture import DESIGNS
from dpcp_ros.io.simulation.outdoors import bank, falling_snow, grass
from dpcp_ros.io.simulation.poses import Pose, swayed
from dpcp_ros.io.simulation.room import CLEARANCE, furnished_room
from dpcp_ros.io.simulation.sensors import DepthCamera, Dome
from test.rooms import SENSORS, random_room, rooms_with_floor
from test.scenes import FLAT, degrees_between


@pytest.mark.parametrize("x", [8, -9])
def test_rays_end_on_the_nearest_block_however_the_sensor_is_turned(x):
    box = Block((x, x + 1), (-1, 1), (0, 2), Label.OBJECT)
    turn = rotation(roll_deg=20, pitch_deg=5)
    points, labels = Lidar(noise=0).scan([*FLAT, box], (0, 0, 1.5), turn)
    world = points[:, :3] @ turn.T + (0, 0, 1.5)
    road, on_box = world[labels == Label.ROAD], world[labels == Label.OBJECT]
    assert abs(road[:, 2]).max() < 1e-3
    assert len(on_box) > 100
    np.testing.assert_allclose(abs(on_box[:, 0]), 8, atol=1e-3)
    assert not ((road[:, 0] / x > 1) & (abs(road[:, 1]) < 0.9)).any()  # The box's shadow.


def test_the_drive_repeats_itself_at_10_hz_with_every_kind_of_thing():
    drive = SimulatedDrive(frames=2)
    (first, second), (again, _) = drive, drive
    np.testing.assert_array_equal(first.points, again.points)
    assert second.stamp - first.stamp == pytest.approx(0.1)
    assert set(first.labels.tolist()) == set(Label) - {Label.OBJECT, Label.NOISE, Label.TERRAIN}


@pytest.mark.parametrize("heading", [30, 115, -70])
def test_a_turned_block_looks_like_a_straight_one_to_a_sensor_turned_with_it(heading):
    lidar, turn = Lidar(beams=16, noise=0), rotation(yaw_deg=heading)
    middle, position = np.array([3.5, 1.2, 0]), np.array([-2, -1, 1.0])
    shape = ((2, 5), (1, 1.4), (0, 0.8), Label.OBJECT)
    straight, _ = lidar.scan([Block(*shape)], position)
    turned, _ = lidar.scan(
        [Block(*shape, heading_deg=heading)], middle + turn @ (position - middle), turn
    )
    assert len(straight) > 100
    np.testing.assert_allclose(turned, straight, atol=1e-3)


@pytest.mark.parametrize("sensor", SENSORS)
def test_skipping_the_columns_that_face_away_from_a_block_loses_no_point(sensor, monkeypatch):
    quick = random_room(5, sensor)
    monkeypatch.setattr(sensors, "_facing", lambda *_: [slice(None)])
    np.testing.assert_array_equal(quick.points, random_room(5, sensor).points)


def test_the_dome_fills_its_view_with_other_rays_on_each_scan():
    shell = furnished_room(np.random.default_rng(0), corridor=False).blocks()[:6]
    scans = [Dome(noise=0).scan(shell, (1, 1, 1), seed=seed)[0][:, :3] for seed in (0, 0, 1)]
    first, again, other = (
        np.degrees(np.arcsin(p[:, 2] / np.linalg.norm(p, axis=1))) for p in scans
    )
    np.testing.assert_array_equal(first, again)
    np.testing.assert_allclose(np.histogram(first, 10, (-7, 52))[0], 2000, rtol=0.05)
    assert np.median(abs(first - other)) > 1


def test_the_depth_camera_has_optical_axes_and_noise_that_grows_with_depth():
    for depth in (1, 3):
        wall = Block((depth, 9), (0, 9), (0, 9), Label.BUILDING)  # Ahead, to the left and above.
        x, y, z, _ = DepthCamera(view_deg=20).scan([wall], (0, 0, 0))[0].T
        assert len(z) == 320 * 180 / 4
        assert max(x.max(), y.max()) < 0
        assert np.degrees(np.arctan(-x / z)).max() == pytest.approx(10, abs=0.1)
        assert (z.mean(), z.std()) == pytest.approx((depth, 0.002 * depth**2), rel=0.03)


@pytest.mark.parametrize("foot", [4, -6])
def test_a_bank_rises_from_its_foot_to_its_crest_and_falls_again(foot):
    points, labels = Lidar(noise=0).scan([*FLAT, *bank(foot, 1, 45, crest=2)], (0, foot * 1.5, 9))
    _, y, z, _ = (points[labels == Label.TERRAIN] + (0, foot * 1.5, 9, 0)).T
    beyond = (y - foot) * np.sign(foot)
    assert np.ptp(beyond) > 3.9
    np.testing.assert_allclose(z, np.interp(beyond, (0, 1, 3, 4), (0, 1, 1, 0)), atol=1e-3)


def test_grass_returns_from_every_height_and_lets_some_rays_through():
    points, labels = Lidar(noise=0).scan([*FLAT, *grass((-9, 9), (-9, 9), 0.2)], (0, 0, 2))
    heights = points[labels == Label.TERRAIN, 2] + 2
    assert np.histogram(heights, 4, (-1e-3, 0.201))[0].min() > len(heights) / 10
    assert heights.max() < 0.201
    assert 0.2 < np.mean(labels[np.hypot(*points[:, :2].T) < 8] == Label.ROAD) < 0.8


def test_snow_stops_its_share_of_the_rays_near_the_sensor_and_anew_on_each_scan():
    lidar = Lidar(elevation_deg=(-1, 1), columns=360, noise=0)
    first, second = (lidar.scan(falling_snow(0.2), (0, 0, 2), seed=seed)[0] for seed in (0, 1))
    assert len(first) / (64 * 360) == pytest.approx(0.2, abs=0.03)
    assert np.median(np.linalg.norm(first[:, :3], axis=1)) < 4
    assert not set(map(bytes, first)) & set(map(bytes, second))


def test_a_sway_starts_at_rest_and_swings_smoothly_within_its_bounds():
    rest = Pose(np.array([1, 2, 0.5]), rotation(pitch_deg=30, yaw_deg=40))
    poses = [swayed(rest, time, degrees=5, metres=(0, 0, 0.05)) for time in np.arange(0, 5, 0.01)]
    tilts = [degrees_between(pose.orientation[:, 2], rest.orientation[:, 2]) for pose in poses]
    shifts = abs(np.array([pose.position for pose in poses]) - rest.position)
    assert tilts[0] == 0
    assert 5 < max(tilts) < 5 * 2**0.5
    assert abs(np.diff(tilts)).max() < 1
    np.testing.assert_allclose(shifts.max(axis=0), (0, 0, 0.05), atol=1e-3)


def test_rooms_vary_and_their_furniture_stands_apart_and_clear_of_the_sensor():
    kinds, to_wall, corridors = set(), [], 0
    for seed in range(30):
        random = np.random.default_rng(seed)
        room = furnished_room(random)
        position = room.free_position(0.6, random)
        to_wall.append(min(*position[:2], *(room.size - position)[:2]))
        corridors += room.size[1] < 3
        for piece in room.furniture:
            kinds.add(piece.kind)
            corners = np.concatenate([block.corners() for block in piece.blocks])
            assert piece.outline.gaps(corners).max() < 1e-9
            assert (corners[:, 2].min(), corners[:, 2].max()) == (0, piece.height)
            assert ((corners >= 0) & (corners <= room.size)).all()
            low = [block for block in piece.blocks if block.z[0] < 0.6]
            assert min(block.gaps(position[None])[0] for block in low) >= CLEARANCE
        for first, second in permutations(room.furniture, 2):
            assert first.outline.gaps(second.outline.corners()).min() > 0
    assert kinds == set(DESIGNS)
    assert CLEARANCE <= min(to_wall) < 0.35 < 2 < max(to_wall)
    assert 3 <= corridors <= 15


def test_a_room_scan_agrees_with_its_ground_truth():
    pieces = 0
    for first in rooms_with_floor(10, SENSORS):
        second = first.next()
        assert 0.2 <= first.plane[3] <= 1.1
        assert degrees_between(first.plane, SENSORS[first.sensor].axes[2]) <= 10
        assert 0 < degrees_between(first.plane, second.plane) < 5
        for scan in (first, second):
            errors = scan.points @ scan.plane[:3] + scan.plane[3] - scan.heights
            assert 1e-4 < errors.std() < 0.02
            assert abs(scan.heights[scan.floor]).max() < 1e-4
            assert scan.without_floor().heights.min() > -1e-4
            assert len(scan.without_floor().points) == np.sum(~scan.floor)
        world = first.points @ (first.rest.orientation @ SENSORS[first.sensor].axes).T
        for piece, rows, _ in first.furniture():
            assert np.median(piece.outline.gaps(world[rows] + first.rest.position)) < 0.1
            assert first.heights[rows].max() < piece.height + 1e-4
            pieces += 1
    assert pieces > 30
