"""Rough planes for a cold start."""

import math
from collections.abc import Iterator

import numpy as np

from dpcp_ros.ground.fitting import Fitter
from dpcp_ros.ground.frame import frame_of
from dpcp_ros.kernels.types import Coefficients, Floats, Vector


def level_starts(fitter: Fitter) -> Iterator[Coefficients]:
    """Yield the plane of the nearest open ground, and then those of three sets of low points.

    In a traffic jam the road is the low part of the near half. Indoors the floor is often the far
    half, behind the tops of furniture, or it is where the feet of the walls are.
    """
    columns = fitter.columns(fitter.up)
    near = columns.opened[:, : int(fitter.model.near * columns.opened.shape[1])]
    yield fitter.fit(near, _through(near, fitter.up), math.inf, math.inf)
    for lows in (*_halves(columns.opened), np.hstack([columns.opened, columns.shut])):
        yield _lowest(lows, fitter)


def sector_starts(fitter: Fitter) -> Iterator[Coefficients]:
    """Yield the plane of the low points ahead, behind and on either side.

    A dome that leans sees the floor in one direction, and furniture in the others.
    """
    opened = fitter.columns(fitter.up).opened
    level = np.array(frame_of((*fitter.up, 0.0), 1.0))[:2, :3]
    along, across = np.einsum("ij,jn->in", level, opened)
    for axis, other in ((along, across), (across, along)):
        for inside in (axis > abs(other), axis < -abs(other)):
            if np.count_nonzero(inside) >= fitter.model.fewest:
                yield _lowest(opened.compress(inside, axis=1), fitter)


def _halves(xyz: Floats) -> tuple[Floats, Floats]:
    middle = xyz.shape[1] // 2
    return xyz[:, :middle], xyz[:, middle:]


def _through(xyz: Floats, normal: Vector) -> Coefficients:
    """Return the plane with this normal that has half of the points (3, N) above it."""
    heights = np.sort(np.einsum("i,in->n", np.array(normal, np.float32), xyz))
    return (*normal, -float(heights[len(heights) // 2]) if len(heights) else 0.0)


def _lowest(xyz: Floats, fitter: Fitter) -> Coefficients:
    """Outliers lie above the ground, so cutting from the top leads down to it."""
    plane = _through(xyz, fitter.up)
    for _ in range(fitter.model.rounds):
        plane = fitter.fit(xyz, plane, math.inf, fitter.model.band / 2)
    return plane
