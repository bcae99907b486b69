"""One PSGM fit to a band of points, and the choice of the lowest ones."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.descent import descent_of
from dpcp_ros.ground.frame import cosine_to, frame_of
from dpcp_ros.kernels.types import Coefficients, Floats, Kernels

# A fit's step is step_size times half its band's width, which is how far the plane may have to go.
WIDEST_STEP = 2.0


class Band(NamedTuple):
    """The points of one fit: from `below` under the plane so far to `above` over it."""

    below: float = math.inf
    above: float = math.inf


class Fitter:
    """Fits planes whose normals point up, to points (3, N), and counts the PSGM iterations."""

    def __init__(self, config: GroundConfig, kernels: Kernels) -> None:
        self.config = config
        self.kernels = kernels
        self.iterations = 0

    def fit(self, xyz: Floats, start: Coefficients, band: Band) -> Coefficients:
        """Return the plane of the points in a band around `start`."""
        config = self.config
        descent = descent_of(config, min(sum(band) / 2, WIDEST_STEP))
        below, above = band.below * config.scale, band.above * config.scale
        plane, iterations = self.kernels.fit_plane(xyz, start, below, above, descent)
        self.iterations += iterations
        a, b, c, d = plane
        return plane if cosine_to(config.up, plane) >= 0 else (-a, -b, -c, -d)

    def fit_lowest(self, xyz: Floats, plane: Coefficients, bands: Iterable[Band]) -> Coefficients:
        """Fit each band in turn, to the points that are lowest along the normal so far."""
        for band in bands:
            plane = self.fit(self.lowest(xyz, plane), plane, band)
        return plane

    def lowest(self, xyz: Floats, plane: Coefficients) -> Floats:
        """Return the lowest point of each grid cell: few outliers, and an even density."""
        room = np.empty(xyz.shape, dtype=np.float32)
        frame = frame_of(plane, self.config.max_range)
        return room[:, : self.kernels.keep_lowest(xyz, frame, room)]
