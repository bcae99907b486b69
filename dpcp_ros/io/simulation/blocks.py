"""The blocks that scenes are built of, and where a ray meets one."""

import math
from dataclasses import dataclass
from enum import IntEnum
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

Span = tuple[float, float]

FAR = 120.0  # Metres: beyond any sensor's reach.
INSTANCE_SHIFT = 16
"""As in SemanticKITTI, a point's label holds its class below this bit, and its instance above."""


class Label(IntEnum):
    """The SemanticKITTI classes that scenes are made of."""

    NOISE = 1
    CAR = 10
    PERSON = 30
    ROAD = 40
    SIDEWALK = 48
    BUILDING = 50
    TERRAIN = 72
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
    instance: int = 0
    """The number of the object that it is a part of, or 0."""
    free_path: float = 0.0
    """The mean metres that a ray runs inside it before it returns, as in grass. 0 is solid."""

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
        self,
        origin: NDArray[np.float64],
        rays: NDArray[np.float32],
        random: np.random.Generator | None = None,
    ) -> NDArray[np.float32]:
        """Return how far each unit ray (3, ...) runs before it returns; infinity for a miss."""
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
        if self.free_path:
            enter += np.random.default_rng(random).exponential(self.free_path, enter.shape)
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
