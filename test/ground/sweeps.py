"""Seeded sweeps: one scene after another, each seen from a random mount at a random heading."""

from dataclasses import dataclass
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from dpcp_ros.evaluation.metrics import CLASS_BITS, GROUND_CLASSES, top_rows
from dpcp_ros.io.simulation import Block, Label, Lidar, rotation
from dpcp_ros.io.simulation.outdoors import bank
from dpcp_ros.io.simulation.poses import Pose
from dpcp_ros.io.simulation.sensors import DepthCamera, Dome, Sensor
from test.scenes import car, road, scan_with_truth


class Mount(NamedTuple):
    """A sensor, and the spans from which its height and its pitch are drawn."""

    sensor: Sensor
    heights: tuple[float, float]
    pitches_deg: tuple[float, float] = (-2, 2)
    yaws_deg: tuple[float, float] = (0, 360)

    def blind_range(self, height):
        """Return where the lowest beam of a level LiDAR meets the ground."""
        return height / np.tan(np.radians(-self.sensor.elevation_deg[0]))


SIXTEEN = Mount(Lidar(beams=16, elevation_deg=(-15, 15), columns=1200), (0.4, 1.8))
THIRTY_TWO = Mount(Lidar(beams=32, elevation_deg=(-30.7, 10.7), columns=900), (0.8, 2.2))
SIXTY_FOUR = Mount(Lidar(columns=720), (1.4, 2.2))
DOME = Mount(Dome(), (0.3, 0.7))
CAMERA = Mount(DepthCamera(width=212, height=120), (0.3, 1.0), (10, 35), (-20, 20))
SPINNING = (SIXTEEN, THIRTY_TWO, SIXTY_FOUR)
MOUNTS = (*SPINNING, DOME)


@dataclass(frozen=True, eq=False)
class View:
    """A scan with its ground truth."""

    points: np.ndarray  # (N, 3), in the sensor's frame.
    classes: np.ndarray  # (N,) of Label.
    places: np.ndarray  # (N, 3), in the scene and without noise.
    plane: tuple  # The scene's z = 0 as (a, b, c, d), in the sensor's frame.

    @property
    def ground(self):
        return np.isin(self.classes, GROUND_CLASSES)

    def within(self, metres):
        return np.hypot(self.places[:, 0], self.places[:, 1]) < metres

    def top_of(self, block):
        """Return the rows that decide whether the scene's one object is found, or None."""
        rows = np.flatnonzero(self.classes == Label.OBJECT)
        return top_rows(rows, self.places[rows, 2] - block.z[0], block.z[1] - block.z[0])


class Draw:
    """The random choices of one case. The sensor stands over the scene's origin."""

    def __init__(self, seed, mounts):
        self.random = np.random.default_rng(seed)
        self.mount = mounts[seed % len(mounts)]
        self.height = self.between(*self.mount.heights)
        self._turn = rotation(
            pitch_deg=self.between(*self.mount.pitches_deg),
            yaw_deg=self.between(*self.mount.yaws_deg),
        )

    def between(self, low, high):
        return float(self.random.uniform(low, high))

    def box(self, distance, length, width, height):
        """Return a box at a random heading, whose nearest side is about `distance` ahead."""
        heading = self.between(0, 180)
        sine, cosine = abs(np.sin(np.radians(heading))), abs(np.cos(np.radians(heading)))
        x = distance + (length * cosine + width * sine) / 2
        spans = (x - length / 2, x + length / 2), (-width / 2, width / 2), (0, height)
        return Block(*spans, Label.OBJECT, heading_deg=heading)

    def view(self, scene):
        sensor, pose = self.mount.sensor, Pose(np.array([0, 0, self.height]), self._turn)
        points, labels, places = scan_with_truth(sensor, scene, pose, self.random)
        return View(
            points, labels & CLASS_BITS, places, (*(self._turn @ sensor.axes)[2], self.height)
        )


def sweep(case, number, mounts=MOUNTS):
    """Return {seed: case(draw)} for the first `number` seeds that show what the case judges.

    A case returns None if the sensor misses that. It must decide so before it segments the scan.
    """
    outcomes = ((seed, case(Draw(seed, mounts))) for seed in count())
    return dict(islice((each for each in outcomes if each[1] is not None), number))


def steps(start, rise, tread, number):
    """Return level ground, and from x = `start` on, steps to a landing. They may go down."""
    ends = [-90, *(start + tread * np.arange(number)), 90]
    bottom = min(rise * number, 0) - 1
    return [
        Block((ends[k], ends[k + 1]), (-90, 90), (bottom, k * rise), Label.ROAD)
        for k in range(number + 1)
    ]


def slopes(start, *stretches):
    """Return level ground, and from x = `start` on, stretches of (length, grade) to a level."""
    blocks, level = [road(x=(-90, start))], 0.0
    for length, grade in (*stretches, (90, 0)):
        blocks.append(road(x=(start, start + length), top=level - grade * start, slope=(grade, 0)))
        start, level = start + length, level + grade * length
    return blocks


def traffic(draw):
    """Return six cars, on both sides of the sensor."""
    places = draw.random.uniform((-25, 2), (25, 12), (6, 2))
    return [block for k, (x, y) in enumerate(places) for block in car(x, y if k % 2 else -y - 1.8)]


def banks(draw):
    """Return a bank on either side of the sensor."""
    return [
        block
        for side in (1, -1)
        for block in bank(side * draw.between(2.5, 8), draw.between(0.5, 2.5), draw.between(20, 45))
    ]
