"""Scans of seeded random rooms and corridors, with their ground truth."""

from dataclasses import dataclass, replace
from itertools import count, cycle, islice

import numpy as np

from dpcp_ros.evaluation.metrics import top_rows
from dpcp_ros.io.simulation import Label, Lidar, rotation
from dpcp_ros.io.simulation.blocks import INSTANCE_SHIFT
from dpcp_ros.io.simulation.poses import Pose, swayed
from dpcp_ros.io.simulation.room import Room, furnished_room
from dpcp_ros.io.simulation.sensors import DepthCamera, Dome
from test.scenes import scan_with_truth

LIDARS = {
    "dome": Dome(),
    "16 beams": Lidar(beams=16, elevation_deg=(-15, 15), columns=1800),
    "64 beams": Lidar(columns=1024),
    "64 wide beams": Lidar(elevation_deg=(-22.5, 22.5), columns=1024),
}
SENSORS = {**LIDARS, "depth camera": DepthCamera()}
HEIGHTS = (0.2, 1.1)
MOST_TILT_DEG = 10
FEWEST_FLOOR_POINTS = 150
PERIOD = 0.1


@dataclass(frozen=True, eq=False)
class RoomScan:
    points: np.ndarray  # (N, 3), in the sensor's frame.
    plane: tuple  # The floor as (a, b, c, d), in that frame.
    floor: np.ndarray  # (N,) bool.
    pieces: np.ndarray  # (N,): i + 1 on room.furniture[i], and 0 elsewhere.
    heights: np.ndarray  # (N,) above the floor, without the sensor's noise.
    room: Room
    sensor: str
    rest: Pose
    seed: int
    index: int

    @property
    def stamp(self):
        return self.index * PERIOD

    def next(self, **sway):
        """Return the scan 0.1 s later. `sway` takes the `degrees` and `metres` of `swayed`."""
        return _scan(self.room, self.sensor, self.rest, self.seed, self.index + 1, **sway)

    def without_floor(self):
        arrays = ("points", "floor", "pieces", "heights")
        return replace(self, **{name: getattr(self, name)[~self.floor] for name in arrays})

    def furniture(self):
        """Yield (piece, rows, top) for each piece in view. `top` is for `found`, or is None.

        A piece is as high as its highest point in view, since many sensors see only its lower part.
        """
        for number, piece in enumerate(self.room.furniture, 1):
            if len(rows := np.flatnonzero(self.pieces == number)):
                yield piece, rows, top_rows(rows, self.heights[rows], self.heights[rows].max())


def random_room(seed, sensor=None, *, corridor=None, height=None, pitch_deg=0):
    """Return the first scan of a room. The LiDARs take turns by seed, unless `sensor` names one.

    `pitch_deg` turns the sensor down, on top of its random tilt.
    """
    random = np.random.default_rng(seed)
    room = furnished_room(random, corridor=corridor)
    drawn, tilt, toward, yaw = random.uniform(
        (HEIGHTS[0], 0, 0, 0), (HEIGHTS[1], MOST_TILT_DEG, 360, 360)
    )
    leaning = rotation(pitch_deg=tilt, yaw_deg=toward) @ rotation(pitch_deg=pitch_deg, yaw_deg=yaw)
    rest = Pose(room.free_position(height or drawn, random), leaning)
    return _scan(room, sensor or list(LIDARS)[seed % len(LIDARS)], rest, seed, 0)


def rooms_with_floor(number, sensors=tuple(LIDARS), *, first_seed=0, **options):
    """Yield scans that show enough floor, the sensors taking turns. A dome often sees none."""
    seeds = count(first_seed)
    for sensor in islice(cycle(sensors), number):
        scans = (random_room(seed, sensor, **options) for seed in seeds)
        yield next(scan for scan in scans if scan.floor.sum() >= FEWEST_FLOOR_POINTS)


def _scan(room, name, rest, seed, index, **sway):
    sensor, pose = SENSORS[name], swayed(rest, index * PERIOD, seed=seed, **sway)
    random = np.random.default_rng([seed, index])
    points, labels, places = scan_with_truth(sensor, room.blocks(), pose, random)
    up, height = (pose.orientation @ sensor.axes)[2], float(pose.position[2])
    truth = (labels == Label.ROAD, labels >> INSTANCE_SHIFT, places[:, 2])
    return RoomScan(points, (*up.tolist(), height), *truth, room, name, rest, seed, index)
