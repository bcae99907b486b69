"""Twins of c/shape.c: what a sample looks like around a plane."""

import math

import numpy as np

from dpcp_ros.kernels.twins.geometry import apply, slot_of
from dpcp_ros.kernels.types import Coefficients, Floats, Frame


def count_layers(
    xyz: Floats, plane: Coefficients, inner: float, outer: float
) -> tuple[int, int, int]:
    """Count the points (3, N) within `inner` of a plane, within `outer`, and farther under it."""
    heights, reach = apply(plane, xyz), np.float32(outer)
    layers = (abs(heights) <= np.float32(inner), abs(heights) <= reach, heights < -reach)
    on, around, under = (int(np.count_nonzero(layer)) for layer in layers)
    return on, around, under


def measure_spread(
    xyz: Floats, frame: Frame, band: float, step: float, quarter: int
) -> tuple[float, float, float]:
    """Return the width, depth and one-sidedness of the points within `band` of the frame's plane.

    The width is their standard deviation in the narrowest direction. For the depth, a turn is cut
    into 4 x `quarter` wedges: of the points whose wedge holds several ranges, it is the part where
    they lie more than `step` apart. The one-sidedness is the range of their centre over their
    mean range: 0 all around the origin, and 1 on a ray. All are zero if no wedge has two ranges.
    """
    along, across, heights = (apply(row, xyz) for row in frame)
    with np.errstate(all="ignore"):
        ranges = np.sqrt(along * along + across * across)
    is_on = (abs(heights) <= np.float32(band)) & (ranges < np.inf)
    along, across, ranges = along[is_on], across[is_on], ranges[is_on]
    wedges = slot_of(along, across, ranges, quarter)
    counts = np.bincount(wedges, minlength=4 * quarter)
    nearest, farthest = np.full(len(counts), np.inf, np.float32), np.zeros(len(counts), np.float32)
    np.minimum.at(nearest, wedges, ranges)
    np.maximum.at(farthest, wedges, ranges)
    if not (shared := int(counts[farthest > nearest].sum())):
        return 0.0, 0.0, 0.0
    deep = int(counts[farthest - nearest > np.float32(step)].sum())

    x, y = along.astype(np.float64), across.astype(np.float64)
    terms = np.array([x, y, x * x, x * y, y * y, ranges])
    su, sv, *squares, total_range = terms.cumsum(axis=1)[:, -1].tolist()
    u, v, uu, uv, vv = (total / len(x) for total in (su, sv, *squares))
    uu, uv, vv = uu - u * u, uv - u * v, vv - v * v
    least = (uu + vv - math.sqrt((uu - vv) * (uu - vv) + 4 * uv * uv)) / 2
    return math.sqrt(max(least, 0)), deep / shared, math.sqrt(su * su + sv * sv) / total_range
