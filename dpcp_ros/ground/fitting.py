"""PSGM fits to the open ground of one sample."""

import math
from typing import NamedTuple

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.descent import descent_of
from dpcp_ros.ground.frame import frame_of
from dpcp_ros.ground.search_model import SearchModel
from dpcp_ros.kernels.types import Coefficients, Floats, Kernels, Vector
from dpcp_ros.kernels.types.plane import Openness


class Columns(NamedTuple):
    """A sample cut into columns along one normal. Each array is (3, N), from near to far."""

    normal: Vector
    opened: Floats
    """The lowest point of each column in which nothing stands."""
    shut: Floats
    """The lowest point of each other column."""
    floor: Floats
    """All points at the bottom of the open columns. They are densest around the vehicle."""
    close: Floats
    """The part of the floor within the fitter's `size`."""

    def range_of(self, share: float) -> float:
        """Return the range within which a `share` of the open columns lie."""
        count = self.opened.shape[1]
        return math.hypot(*self.opened[:, int(share * count)].tolist()) if count else 0.0


class Fitter:
    """Fits planes whose normals point up, and counts the PSGM iterations."""

    def __init__(
        self, sample: Floats, up: Vector, config: GroundConfig, model: SearchModel, kernels: Kernels
    ) -> None:
        self.sample, self.up = sample, up
        self.config, self.model, self.kernels = config, model, kernels
        self.size = min(model.size, config.max_range)
        self.iterations = 0
        self._descent = descent_of(config)
        side = math.ceil(model.fineness * (sample.shape[1] + 1) ** 0.25)
        growth = model.flat / model.doubling
        self._openness = Openness(
            side, self.size, model.flat, growth, model.reach, model.band, model.overhead
        )
        self._columns: list[Columns] = []

    def columns(self, normal: Vector) -> Columns:
        """Return columns that stand about along `normal`."""
        turn = self.model.turn
        if math.dist(self.up, normal) < turn:
            normal = self.up  # So that warm and cold starts see the same columns.
        for columns in self._columns:
            if math.dist(columns.normal, normal) < turn:
                return columns
        room = np.empty((3, *self.sample.shape), dtype=np.float32)
        opened, shut, floor = room[0], room[1], room[2]
        i, j, k, close = self.kernels.open_columns(
            self.sample, frame_of((*normal, 0.0), 1.0), self._openness, opened, shut, floor
        )
        columns = Columns(normal, opened[:, :i], shut[:, :j], floor[:, :k], floor[:, :close])
        self._columns.append(columns)
        return columns

    def fit(self, xyz: Floats, start: Coefficients, below: float, above: float) -> Coefficients:
        """Return the plane of the points (3, N) from `below` under `start` to `above` over it."""
        (a, b, c, d), iterations = self.kernels.fit_plane(
            xyz, start, below, above, self._descent, self.model.thickness
        )
        self.iterations += iterations
        x, y, z = self.up
        return (a, b, c, d) if a * x + b * y + c * z >= 0 else (-a, -b, -c, -d)

    def count(self, xyz: Floats, plane: Coefficients, band: float) -> int:
        """Return how many of the points (3, N) lie within `band` of a plane."""
        return self.kernels.count_layers(xyz, plane, band, band)[0]

    def share(self, count: int) -> float:
        """Return `count` as a share of the sample."""
        return count / max(int(self.sample.shape[1]), 1)
