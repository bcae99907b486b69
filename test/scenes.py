"""Scenes with known ground truth, and the sensors that scan them."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.io.simulation import Block, Label, Lidar
from dpcp_ros.parameters.files import read_parameters

DEPTH_PRESET = read_parameters(Path(__file__).parents[1] / "config/indoor_depth_camera.yaml")
HEIGHT = 1.73
WIDE = (-90, 90)
LIDARS = {
    "64 beams": Lidar(columns=1440),
    "32 beams": Lidar(beams=32, elevation_deg=(-30.7, 10.7), columns=1080),
    "16 beams": Lidar(beams=16, elevation_deg=(-15, 15), columns=1440),
}


def road(x=WIDE, y=WIDE, top=0.0, slope=(0.0, 0.0)):
    return Block(x, y, (top - 0.01, top), Label.ROAD, slope)


def car(x, y, ground=0.0):
    return [
        Block((x, x + 4.4), (y, y + 1.8), (ground + 0.25, ground + 0.9), Label.CAR),
        Block((x + 1, x + 3.4), (y + 0.1, y + 1.7), (ground + 0.9, ground + 1.45), Label.CAR),
    ]


def ramp(start, grade):
    return [road(x=(-90, start)), road(x=(start, 90), top=-grade * start, slope=(grade, 0))]


FLAT = [road()]
TERRAINS = {
    "flat": FLAT,
    "ramp up": ramp(8, 0.1),
    "far ramp up": ramp(20, 0.1),
    "ramp down": ramp(6, -0.1),
    "crest": [
        road(x=(-90, 5)),
        road(x=(5, 20), top=-0.4, slope=(0.08, 0)),
        road(x=(20, 26), top=1.2),
        road(x=(26, 90), top=2.5, slope=(-0.05, 0)),
    ],
    "banked": [
        road(y=(-4, 4)),
        road(y=(4, 90), top=-0.4, slope=(0, 0.1)),
        road(y=(-90, -4), top=0.24, slope=(0, 0.06)),
    ],
}
OBSTACLES = {
    "car with no ground around": [
        *(road(x=x) for x in [(-90, 7), (26, 90)]),
        *(road(x=(7, 26), y=y) for y in [(-90, -6), (6, 90)]),
        *car(12, -0.9),
    ],
    "car down a ramp": [*ramp(6, -0.1), *car(20, 2, ground=-1.4)],
    "wall": [*FLAT, Block((12, 12.3), (-30, 30), (0, 4), Label.BUILDING)],
    "flat roof": [*FLAT, Block((8, 30), (-10, 10), (0, 1.0), Label.BUILDING)],
    "canopy": [*FLAT, Block((-40, 40), (-40, 40), (3, 3.2), Label.BUILDING)],
}


def scan(scene, lidar="64 beams", orientation=None, height=HEIGHT, seed=0):
    """Return the points (N, 3) in the sensor's frame, and which of them are ground."""
    sensor = LIDARS.get(lidar, lidar)
    points, labels = sensor.scan(scene, (0, 0, height), orientation, seed=seed)
    return points[:, :3], labels == Label.ROAD


def scan_with_truth(sensor, scene, pose, random):
    """Return the points (N, 3), their labels, and where they lie in the scene without noise."""
    exact, labels = replace(sensor, noise=0).scan(scene, *pose, seed=random.integers(2**32))
    exact = np.ascontiguousarray(exact[:, :3].T)

    def turned(matrix):  # Not @, whose threads take longer to start than the product takes.
        return np.einsum("ij,jn->in", np.float32(matrix), exact)

    errors = sensor.spread(turned(sensor.axes[:1])[0]) * random.standard_normal(exact.shape[1])
    points = exact * np.float32(1 + errors / np.linalg.norm(exact, axis=0))
    places = turned(pose.orientation @ sensor.axes) + np.float32(pose.position)[:, None]
    return points.T, labels, places.T


def segment(points, **settings):
    return GroundSegmenter(GroundConfig(**settings)).segment(points)


def reflections(points, ground, share=0.05):
    """Return echoes from under the road: rays to ground points that run on 0.4-2 m deeper."""
    random = np.random.default_rng(1)
    chosen = points[ground & (random.random(len(points)) < share)]
    depth = random.uniform(0.4, 2, (len(chosen), 1))
    return (chosen * (1 + depth / HEIGHT)).astype(np.float32)


def degrees_between(first, second):
    a, b = np.asarray(first[:3]), np.asarray(second[:3])
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), a @ b))


def is_right(plane, truth, degrees=2, metres=0.05):
    if plane is None:
        return False
    return bool(degrees_between(plane, truth) <= degrees and abs(plane[3] - truth[3]) <= metres)
