"""A spinning LiDAR that casts its rays at a scene of blocks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Span = tuple[float, float]


class Label(IntEnum):
    """The SemanticKITTI classes that scenes are made of."""

    CAR = 10
    PERSON = 30
    ROAD = 40
    SIDEWALK = 48
    BUILDING = 50
    POLE = 80
    OBJECT = 99


@dataclass(frozen=True)
class Block:
    """An upright box, in metres, sheared so that it can lie on a slope.

    It holds the points with (x, y) in its footprint and z - slope . (x, y) in `z`. The footprint is
    `x` by `y`, turned counterclockwise about its middle by `heading_deg`.
    """

    x: Span
    y: Span
    z: Span
    label: Label
    slope: tuple[float, float] = (0.0, 0.0)
    heading_deg: float = 0.0

    def corners(self) -> NDArray[np.float64]:
        """Return the eight corners, shape (8, 3)."""
        corners = np.array(list(product(self.x, self.y, self.z)), dtype=np.float64)
        corners[:, 0], corners[:, 1] = self._turned(corners[:, 0], corners[:, 1], self.heading_deg)
        corners[:, 2] += corners[:, :2] @ self.slope
        return corners

    def gaps(self, places: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return how far each place (N, 2 or more) is from the footprint, in x and y; 0 inside."""
        x, y = self._turned(places[:, 0], places[:, 1], -self.heading_deg)
        return np.asarray(np.hypot(x - np.clip(x, *self.x), y - np.clip(y, *self.y)))

    def distances(
        self, origin: NDArray[np.float64], rays: NDArray[np.float32]
    ) -> NDArray[np.float32]:
        """Return how far each unit ray (3, ...) runs before it enters; infinity for a miss."""
        slope_x, slope_y = self.slope
        starts = (
            *self._turned(origin[0], origin[1], -self.heading_deg),
            origin[2] - slope_x * origin[0] - slope_y * origin[1],
        )
        headings = (
            *turned(rays[0], rays[1], -self.heading_deg),
            rays[2] - slope_x * rays[0] - slope_y * rays[1],
        )
        enter: NDArray[np.float32] = np.zeros_like(rays[0])
        leave = np.full_like(enter, np.inf)
        for span, start, heading in zip((self.x, self.y, self.z), starts, headings, strict=True):
            with np.errstate(divide="ignore", invalid="ignore"):
                first, second = (float(side - start) / heading for side in span)
            np.fmax(enter, np.minimum(first, second), out=enter)
            np.fmin(leave, np.maximum(first, second), out=leave)
        enter[(enter > leave) | (enter == 0)] = np.inf
        return enter

    def _turned(self, x: Any, y: Any, degrees: float) -> tuple[Any, Any]:
        """Turn places about the middle of the footprint."""
        if not degrees:
            return x, y
        middle_x, middle_y = sum(self.x) / 2, sum(self.y) / 2
        x, y = turned(x - middle_x, y - middle_y, degrees)
        return x + middle_x, y + middle_y


def turned(x: Any, y: Any, degrees: float) -> tuple[Any, Any]:
    """Turn numbers or arrays counterclockwise about the origin."""
    if not degrees:
        return x, y
    sin, cos = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
    return cos * x - sin * y, sin * x + cos * y


def rotation(*, roll_deg: float = 0.0, pitch_deg: float = 0.0) -> NDArray[np.float64]:
    """Return the matrix that turns a sensor's axes into the world's. Positive pitch looks down."""
    roll, pitch = math.radians(roll_deg), math.radians(pitch_deg)
    sin_r, cos_r, sin_p, cos_p = math.sin(roll), math.cos(roll), math.sin(pitch), math.cos(pitch)
    about_x = np.array([[1, 0, 0], [0, cos_r, -sin_r], [0, sin_r, cos_r]])
    about_y = np.array([[cos_p, 0, sin_p], [0, 1, 0], [-sin_p, 0, cos_p]])
    return np.asarray(about_y @ about_x, dtype=np.float64)


@dataclass(frozen=True, kw_only=True)
class Lidar:
    """A spinning LiDAR with evenly spaced beams. The defaults are close to KITTI's sensor."""

    beams: int = 64
    elevation_deg: Span = (-24.8, 2.0)
    columns: int = 1920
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
        """Return the points (N, 4: x, y, z, intensity) in the sensor's frame, and their labels."""
        origin = np.asarray(position, dtype=np.float64)
        turn = np.eye(3) if orientation is None else orientation
        rays = np.einsum("ij,jcb->icb", turn.astype(np.float32), self._rays)
        ranges = np.full((self.columns, self.beams), self.reach, dtype=np.float32)
        labels = np.zeros(ranges.shape, dtype=np.uint32)
        for block in scene:
            for columns in self._facing((block.corners() - origin) @ turn):
                distances = block.distances(origin, rays[:, columns])
                nearer = distances < ranges[columns]
                np.copyto(ranges[columns], distances, where=nearer)
                labels[columns][nearer] = block.label

        hit = labels.T > 0  # Beam after beam, as KITTI stores its scans.
        measured = ranges.T[hit]
        measured += self.noise * np.random.default_rng(seed).standard_normal(len(measured))
        coordinates = [axis.T[hit] * measured for axis in self._rays]
        return np.column_stack([*coordinates, 1 - measured / self.reach]), labels.T[hit]

    @cached_property
    def _rays(self) -> NDArray[np.float32]:
        """Unit rays in the sensor's frame, shape (3, columns, beams)."""
        azimuth = np.linspace(-np.pi, np.pi, self.columns, endpoint=False)[:, None]
        elevation = np.radians(np.linspace(*self.elevation_deg, self.beams))
        level = np.cos(elevation)
        axes = (np.cos(azimuth) * level, np.sin(azimuth) * level, np.sin(elevation))
        return np.array(np.broadcast_arrays(*axes), dtype=np.float32)

    def _facing(self, corners: NDArray[np.float64]) -> list[slice]:
        """Return the runs of columns that can see a block, from its corners in the sensor frame."""
        turns = np.arctan2(corners[:, 1], corners[:, 0]) / (2 * np.pi) + 0.5
        turns = turns[0] + (turns - turns[0] + 0.5) % 1 - 0.5
        if np.ptp(turns) >= 0.5:  # The block surrounds the spin axis.
            return [slice(None)]
        first = math.floor(turns.min() * self.columns) % self.columns
        end = first + math.ceil(np.ptp(turns) * self.columns) + 2
        wrapped = [slice(0, end - self.columns)] if end > self.columns else []
        return [slice(first, end), *wrapped]
