"""PSGM fits to the open ground of one sample."""

import math
from typing import NamedTuple

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.descent import descent_of
from dpcp_ros.ground.frame import cosine_to, frame_of
from dpcp_ros.ground.search_model import SearchModel
from dpcp_ros.kernels.types import Coefficients, Floats, Kernels, Vector
from dpcp_ros.kernels.types.plane import Openness


class Columns(NamedTuple):
    """A sample cut into columns along one normal. Each array is (3, N)."""

    normal: Vector
    opened: Floats
    """The lowest point of each column in which nothing stands."""
    shut: Floats
    """The lowest point of each other column."""
    floor: Floats
    """All points at the bottom of the open columns. They are densest around the vehicle."""


class Fitter:
    """Fits planes whose normals point up, and counts the PSGM iterations."""

    def __init__(
        self, sample: Floats, up: Vector, config: GroundConfig, model: SearchModel, kernels: Kernels
    ) -> None:
        self.sample, self.up = sample, up
        self.config, self.model, self.kernels = config, model, kernels
        self.size = min(model.size, config.max_range)
        self.iterations = 0
        self._columns: list[Columns] = []

    def columns(self, plane: Coefficients) -> Columns:
        """Return columns that stand about upright on `plane`."""
        model, (a, b, c, _) = self.model, plane
        if math.dist(self.up, (a, b, c)) < model.turn:
            a, b, c = self.up  # So that warm and cold starts see the same columns.
        for columns in self._columns:
            if math.dist(columns.normal, (a, b, c)) < model.turn:
                return columns
        rules = Openness(
            self.size,
            model.flat,
            model.flat / model.doubling,
            model.reach,
            model.band,
            model.overhead,
        )
        opened, shut, floor = np.empty((3, *self.sample.shape), dtype=np.float32)
        i, j, k = self.kernels.open_columns(
            self.sample, frame_of((a, b, c, 0.0), 1.0), rules, opened, shut, floor
        )
        self._columns.append(Columns((a, b, c), opened[:, :i], shut[:, :j], floor[:, :k]))
        return self._columns[-1]

    def fit(self, xyz: Floats, start: Coefficients, below: float, above: float) -> Coefficients:
        """Return the plane of the points (3, N) from `below` under `start` to `above` over it."""
        step = min(self.model.stride * (below + above) / 2 / self.size, 2.0)
        # Rounding to a power of two lets the schedules be cached.
        descent = descent_of(self.config, 2.0 ** round(math.log2(step)))
        if below > self.model.flat:  # A finer fit follows.
            descent = descent._replace(
                tolerance=descent.tolerance * min(below / self.model.band, 20)
            )
        plane, iterations = self.kernels.fit_plane(xyz, start, below, above, descent)
        self.iterations += iterations
        a, b, c, d = plane
        return plane if cosine_to(self.up, plane) >= 0 else (-a, -b, -c, -d)


def range_of(xyz: Floats, share: float) -> float:
    """Return the range within which a `share` of the points (3, N) lie."""
    if not xyz.shape[1]:
        return 0.0
    squared, rank = np.einsum("in,in->n", xyz, xyz), int(share * xyz.shape[1])
    squared.partition(rank)
    return math.sqrt(squared[rank])


def within(xyz: Floats, radius: float) -> Floats:
    """Return the points (3, N) that lie within `radius` of the origin."""
    return xyz.compress(np.einsum("in,in->n", xyz, xyz) <= radius**2, axis=1)


def nearest(xyz: Floats, share: float) -> Floats:
    """Return the `share` of the points (3, N) that is nearest to the origin."""
    return within(xyz, range_of(xyz, share))


def farthest(xyz: Floats, share: float) -> Floats:
    """Return the `share` of the points (3, N) that is farthest from the origin."""
    return xyz.compress(np.einsum("in,in->n", xyz, xyz) > range_of(xyz, 1 - share) ** 2, axis=1)


def heights_of(xyz: Floats, plane: Coefficients) -> Floats:
    """Return the height of each point (3, N) above a plane."""
    return np.asarray(np.einsum("i,in->n", np.array(plane[:3], np.float32), xyz) + plane[3])
