"""The terrain follows the ground and leaves out what is large, on any sensor and in any frame."""

from functools import cache
from itertools import cycle

import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.evaluation.metrics import Counts, count
from dpcp_ros.ground.cloud import Cloud
from dpcp_ros.ground.pose import Pose
from dpcp_ros.ground.terrain import Terrain, TerrainModel
from dpcp_ros.io.simulation import SimulatedDrive, rotation
from dpcp_ros.kernels import BACKEND, BACKENDS
from test.scenes import (
    FLAT,
    HEIGHT,
    LIDARS,
    OBSTACLES,
    TERRAINS,
    ramp,
    reflections,
    scan,
    segment,
)

FRAMES = {
    "sensor": lambda points: points,
    "tilted": lambda points: points @ rotation(roll_deg=10, pitch_deg=25),
    "base_link": lambda points: points + np.array([1.2, 0, HEIGHT]),
}

on_every_sensor = pytest.mark.parametrize("lidar", LIDARS)
in_every_frame = pytest.mark.parametrize("frame", FRAMES)


@cache
def scanned(name, lidar):
    return scan((TERRAINS | OBSTACLES)[name], lidar)


@in_every_frame
@on_every_sensor
@pytest.mark.parametrize("name", TERRAINS)
def test_terrain_is_ground(name, lidar, frame):
    points, _ = scanned(name, lidar)
    inliers = segment(FRAMES[frame](points)).inliers
    assert inliers[np.linalg.norm(points, axis=1) < 30].mean() > 0.99
    assert inliers.mean() > 0.95


@in_every_frame
@on_every_sensor
@pytest.mark.parametrize("name", OBSTACLES)
def test_an_obstacle_is_not_ground(name, lidar, frame):
    points, ground = scanned(name, lidar)
    inliers = segment(FRAMES[frame](points)).inliers
    # What is within the threshold of the road may count as road. The cars float above that.
    obstacle = ~ground if "car" in name else ~ground & (points[:, 2] + HEIGHT > 0.18)
    assert obstacle.any() or (name, lidar) == ("canopy", "64 beams")
    assert inliers[obstacle].sum() <= obstacle.sum() // 1000  # Noise can part a point from a wall.
    assert inliers[ground].mean() > 0.98


@in_every_frame
@on_every_sensor
@pytest.mark.parametrize("name", ["flat", "ramp up", "ramp down"])
def test_reflections_change_nothing(name, lidar, frame):
    points, ground = scanned(name, lidar)
    echoes = reflections(points, ground & (np.linalg.norm(points, axis=1) < 20), 0.03)
    dry = segment(FRAMES[frame](points)).inliers
    wet = segment(FRAMES[frame](np.vstack([points, echoes]))).inliers
    assert (wet[: len(points)] != dry).mean() < 0.002
    assert wet[len(points) :].mean() < 0.03  # On a downward ramp, some land on the road.


@pytest.mark.parametrize(("lidar", "least_f1"), [("64 beams", 99.3), ("16 beams", 96.5)])
def test_every_scan_of_the_simulated_drive(lidar, least_f1, assert_rate):
    scans = zip(SimulatedDrive(lidar=LIDARS[lidar]), cycle(FRAMES.values()))
    counts = [count(segment(move(each.points)).inliers, each.labels) for each, move in scans]
    assert sum(counts, Counts()).scores().road_users_as_ground < 2.5
    assert_rate({k: each.scores().f1 > least_f1 for k, each in enumerate(counts)}, 1)


def test_heights_are_measured_from_the_local_ground():
    points, ground = scanned("car down a ramp", "64 beams")
    truth = points[:, 2] + HEIGHT + 0.1 * np.maximum(points[:, 0] - 6, 0)
    errors = abs(segment(points).heights - truth)
    assert np.percentile(errors[ground], 95) < 0.05
    assert errors[~ground].max() < 0.15


@pytest.mark.parametrize("pitch_deg", [0.3, 2, 5])
def test_heights_stay_right_when_the_sensor_pitches_between_two_scans(pitch_deg):
    """The second scan is binned on the first one's plane, and again if that is too far off."""
    points, segmenter = scan(FLAT)[0], GroundSegmenter()
    segmenter.segment(points)
    result = segmenter.segment(points @ rotation(pitch_deg=pitch_deg))
    assert result.warm_started
    assert result.inliers.mean() > 0.999
    assert np.percentile(abs(result.heights), 99) < 0.03


def test_one_plane_cannot_follow_a_ramp():
    points, _ = scanned("ramp up", "64 beams")
    assert segment(points, surface="plane").inliers.mean() < 0.9


@pytest.mark.parametrize(
    "setting",
    [
        {"step_rule": "diminishing"},
        {"step_rule": "backtracking"},
        {"step_size": 0.01},
        {"step_decay": 0.9},
        {"step_hold": 0},
        {"step_period": 5},
        {"max_iterations": 2},
        {"tolerance": 0.05},
    ],
    ids=str,
)
def test_the_step_settings_reach_the_cells(setting):
    """The plane under the vehicle is held fixed, since the settings move it too."""
    points, kernels = scanned("crest", "32 beams")[0], BACKENDS[BACKEND]

    def corners(config):
        cloud = Cloud(points, Pose.of(config, None, None, None), config, kernels)
        return Terrain(config, TerrainModel(), kernels).label(cloud, (0, 0, 1, HEIGHT))[1].corners

    assert np.array_equal(corners(GroundConfig()), corners(GroundConfig()))
    assert not np.array_equal(corners(GroundConfig()), corners(GroundConfig(**setting)))


def test_psgm_brings_the_cells_nearer_to_the_ground():
    points, _ = scanned("crest", "64 beams")
    models = TerrainModel(), TerrainModel(iterations=0)
    fitted, started = (abs(GroundSegmenter(model=m).segment(points).heights).mean() for m in models)
    assert fitted < started


@pytest.mark.parametrize("limit_deg", [3, 10, 20])
def test_no_cell_is_steeper_than_the_slope_limit(limit_deg):
    points, _ = scan(ramp(6, np.tan(np.radians(limit_deg + 3))))
    result = segment(points, max_slope_deg=limit_deg)
    first, second, third, _ = result.cells.corners.swapaxes(0, 1)
    normals = np.cross(second - first, third - first)
    cosines = abs(normals @ result.plane[:3]) / np.linalg.norm(normals, axis=1)
    assert limit_deg / 2 < np.degrees(np.arccos(cosines.min())) < limit_deg + 0.01
