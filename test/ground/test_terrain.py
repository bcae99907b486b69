"""Planted terrain is ground and planted obstacles are not, on any sensor and in any frame."""

from functools import cache

import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.evaluation.metrics import Counts, count
from dpcp_ros.io.simulation import SimulatedDrive, rotation
from test.scenes import HEIGHT, LIDARS, OBSTACLES, TERRAINS, reflections, scan

FRAMES = {
    "sensor": lambda points: points,
    "tilted": lambda points: points @ rotation(roll_deg=10, pitch_deg=25),
    "base_link": lambda points: points + np.array([1.2, 0, HEIGHT]),
}
# From the usual height, no beam of the sparser sensors meets a low box at 15 m.
LOW_BOX_HEIGHTS = {"64 beams": HEIGHT, "32 beams": 1.65, "16 beams": 1.55}

on_every_sensor = pytest.mark.parametrize("lidar", LIDARS)
in_every_frame = pytest.mark.parametrize("frame", FRAMES)


@cache
def scanned(name, lidar):
    height = LOW_BOX_HEIGHTS[lidar] if "box" in name else HEIGHT
    return *scan((TERRAINS | OBSTACLES)[name], lidar, height=height), height


def segment(points, **settings):
    return GroundSegmenter(GroundConfig(**settings)).segment(points)


@in_every_frame
@on_every_sensor
@pytest.mark.parametrize("name", TERRAINS)
def test_terrain_is_ground(name, lidar, frame):
    points, *_ = scanned(name, lidar)
    inliers = segment(FRAMES[frame](points)).inliers
    assert inliers[np.linalg.norm(points, axis=1) < 30].mean() > 0.99
    assert inliers.mean() > 0.95


@in_every_frame
@on_every_sensor
@pytest.mark.parametrize("name", OBSTACLES)
def test_an_obstacle_is_not_ground(name, lidar, frame):
    points, ground, height = scanned(name, lidar)
    inliers = segment(FRAMES[frame](points)).inliers
    # What is within the threshold of the road may count as road. The cars float above that.
    obstacle = ~ground if "car" in name else ~ground & (points[:, 2] + height > 0.18)
    assert obstacle.any() or (name, lidar) == ("canopy", "64 beams")
    assert inliers[obstacle].sum() <= obstacle.sum() // 1000  # Noise can part a point from a wall.
    assert inliers[ground].mean() > 0.98


@in_every_frame
@on_every_sensor
@pytest.mark.parametrize("name", ["flat", "ramp up", "ramp down"])
def test_reflections_change_nothing(name, lidar, frame):
    points, ground, _ = scanned(name, lidar)
    echoes = reflections(points, ground & (np.linalg.norm(points, axis=1) < 20), 0.03)
    dry = segment(FRAMES[frame](points)).inliers
    wet = segment(FRAMES[frame](np.vstack([points, echoes]))).inliers
    assert (wet[: len(points)] != dry).mean() < 0.002
    assert wet[len(points) :].mean() < 0.03  # On a downward ramp, some land on the road.


@in_every_frame
@pytest.mark.parametrize(("lidar", "least_f1"), [("64 beams", 99.3), ("16 beams", 96.5)])
def test_the_simulated_drive(lidar, least_f1, frame):
    drive = SimulatedDrive(lidar=LIDARS[lidar])
    counts = [
        count(segment(FRAMES[frame](each.points)).inliers, each.labels)
        for each in map(drive.scan, range(0, 100, 15))
    ]
    assert min(each.scores().f1 for each in counts) > least_f1
    assert sum(counts, Counts()).scores().road_users_as_ground < 2.5


def test_heights_are_measured_from_the_local_ground():
    points, ground, _ = scanned("car down a ramp", "64 beams")
    truth = points[:, 2] + HEIGHT + 0.1 * np.maximum(points[:, 0] - 6, 0)
    errors = abs(segment(points).heights - truth)
    assert np.percentile(errors[ground], 95) < 0.05
    assert errors[~ground].max() < 0.15


def test_one_plane_cannot_follow_a_ramp():
    points, *_ = scanned("ramp up", "64 beams")
    assert segment(points, surface="plane").inliers.mean() < 0.9


def test_a_larger_threshold_only_adds_inliers():
    points = SimulatedDrive().scan(5).points
    masks = [segment(points, distance_threshold=t).inliers for t in (0.01, 0.05, 0.15, 0.5)]
    assert (np.diff(masks, axis=0) == (np.diff(np.int8(masks), axis=0) > 0)).all()
    assert (np.diff(np.sum(masks, axis=1)) > 0).all()


def test_the_step_settings_reach_the_cells():
    points, *_ = scanned("crest", "64 beams")
    beyond = points[:, 0] > 8
    usual, stalled = (abs(segment(points, max_iterations=n).heights[beyond]) for n in (100, 1))
    assert usual.mean() < stalled.mean()


@in_every_frame
def test_the_cells_lie_on_the_ground(frame):
    points, *_ = scanned("ramp up", "64 beams")
    move = FRAMES[frame]
    corners = segment(move(points)).cells.corners
    assert corners.shape[1:] == (4, 3)
    assert len(corners) > 500
    origin = move(np.zeros((1, 3)))
    x, _, z = ((corners.reshape(-1, 3) - origin) @ (move(np.eye(3)) - origin).T).T
    assert np.percentile(abs(z + HEIGHT - 0.1 * np.maximum(x - 8, 0)), 90) < 0.1
