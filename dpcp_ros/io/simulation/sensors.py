"""Sensors that cast their rays at a scene of blocks."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.io.simulation.blocks import INSTANCE_SHIFT, Block, Span

Rays = NDArray[np.float32]
"""Unit rays (3, columns, rows), with x forward and z up. The azimuth rises with the column."""

GOLDEN_RATIO = (1 + math.sqrt(5)) / 2  # Its multiples fill a period evenly, and never repeat.


@dataclass(frozen=True, kw_only=True)
class Sensor(ABC):
    """What all sensors share. They differ in their rays, their noise and their axes."""

    axes: ClassVar[NDArray[np.float64]] = np.eye(3)
    """Turns the axes of its clouds into those of its mount, which has x forward and z up."""

    reach: float = 100.0
    """Metres beyond which nothing returns."""
    noise: float = 0.02
    """Standard deviation of a range, in metres."""

    def scan(
        self,
        scene: Iterable[Block],
        position: ArrayLike,
        orientation: NDArray[np.float64] | None = None,
        *,
        seed: int = 0,
    ) -> tuple[NDArray[np.float32], NDArray[np.uint32]]:
        """Return the points (N, 4: x, y, z, intensity) in the sensor's frame, and their labels.

        `orientation` turns the mount's axes into the world's.
        """
        origin = np.asarray(position, dtype=np.float64)
        turn = np.eye(3) if orientation is None else orientation
        own_rays, random = self._rays(seed), np.random.default_rng(seed)
        rays = np.einsum("ij,jcb->icb", turn.astype(np.float32), own_rays)
        azimuths = np.arctan2(own_rays[1, :, 0], own_rays[0, :, 0], dtype=np.float64)
        ranges = np.full(rays.shape[1:], self.reach, dtype=np.float32)
        labels = np.zeros(ranges.shape, dtype=np.uint32)
        for block in scene:
            for columns in _facing((block.corners() - origin) @ turn, azimuths):
                distances = block.distances(origin, rays[:, columns], random)
                nearer = distances < ranges[columns]
                np.copyto(ranges[columns], distances, where=nearer)
                labels[columns][nearer] = block.label | block.instance << INSTANCE_SHIFT

        hit = labels.T > 0  # Beam after beam, as KITTI stores its scans.
        measured, directions = ranges.T[hit], [axis.T[hit] for axis in own_rays]
        measured += self.spread(measured * directions[0]) * random.standard_normal(len(measured))
        coordinates = self.axes.T.astype(np.float32) @ (directions * measured)
        return np.column_stack([*coordinates, 1 - measured / self.reach]), labels.T[hit]

    @abstractmethod
    def _rays(self, seed: int) -> Rays:
        """Return the rays of one scan."""

    def spread(self, depths: NDArray[np.float32]) -> NDArray[np.float32] | float:
        """Return the noise of the ranges of points that lie `depths` ahead."""
        return self.noise


@dataclass(frozen=True, kw_only=True)
class Lidar(Sensor):
    """A spinning LiDAR with evenly spaced beams. The defaults are close to KITTI's sensor."""

    beams: int = 64
    elevation_deg: Span = (-24.8, 2.0)
    columns: int = 1920

    def _rays(self, seed: int) -> Rays:
        return self._fan

    @cached_property
    def _fan(self) -> Rays:
        azimuths = np.linspace(-np.pi, np.pi, self.columns, endpoint=False)[:, None]
        return _towards(azimuths, np.radians(np.linspace(*self.elevation_deg, self.beams)))


@dataclass(frozen=True, kw_only=True)
class Dome(Sensor):
    """A LiDAR whose beam nods as it spins, so that no two seeds give the same rays.

    The defaults are close to the Livox Mid-360.
    """

    elevation_deg: Span = (-7.0, 52.0)
    turns: int = 40
    """In one scan."""
    columns: int = 500
    """Rays in one turn."""
    reach: float = 40.0

    def _rays(self, seed: int) -> Rays:
        start, phase = np.random.default_rng([seed, self.turns]).random(2)
        around = (np.arange(self.columns)[:, None] + start) / self.columns
        nods = phase + GOLDEN_RATIO * (around + np.arange(self.turns))
        elevations = np.interp(abs(2 * (nods % 1) - 1), (0, 1), self.elevation_deg)
        return _towards(np.pi * (2 * around - 1), np.radians(elevations))


@dataclass(frozen=True, kw_only=True)
class DepthCamera(Sensor):
    """A stereo depth camera. Its clouds have optical axes: x right, y down and z forward."""

    axes = np.array([[0.0, 0.0, 1.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]])

    width: int = 320
    height: int = 180
    view_deg: float = 87.0
    """From left to right. The pixels are square."""
    reach: float = 6.0
    noise: float = 0.002
    """Standard deviation of a range at a depth of 1 m. It grows with the square of the depth."""

    def _rays(self, seed: int) -> Rays:
        pixel = 2 * math.tan(math.radians(self.view_deg) / 2) / self.width
        left, up = (pixel * (np.arange(n) - (n - 1) / 2) for n in (self.width, self.height))
        return _towards(np.arctan(left)[:, None], np.arctan2(up, np.hypot(1, left)[:, None]))

    def spread(self, depths: NDArray[np.float32]) -> NDArray[np.float32]:
        return np.asarray(self.noise * depths**2)


def _towards(azimuths: NDArray[np.float64], elevations: NDArray[np.float64]) -> Rays:
    level = np.cos(elevations)
    axes = (np.cos(azimuths) * level, np.sin(azimuths) * level, np.sin(elevations))
    return np.array(np.broadcast_arrays(*axes), dtype=np.float32)


def _facing(corners: NDArray[np.float64], azimuths: NDArray[np.float64]) -> list[slice]:
    """Return the runs of columns that can see a block, from its corners in the mount's frame."""
    angles = np.arctan2(corners[:, 1], corners[:, 0])
    angles = angles[0] + (angles - angles[0] + np.pi) % (2 * np.pi) - np.pi
    if np.ptp(angles) >= np.pi:  # The block surrounds the upright axis.
        return [slice(None)]
    ends = np.array([angles.min() - 1e-4, angles.max() + 1e-4])  # Wider than the rays' rounding.
    runs = np.searchsorted(azimuths, ends + 2 * np.pi * np.array([[-1], [0], [1]]))
    return [slice(first, end) for first, end in runs if first < end]
