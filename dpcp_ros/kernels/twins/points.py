"""Twins of c/points.c: sampling, labelling and splitting a cloud as the caller gave it."""

import numpy as np

from dpcp_ros.kernels.twins.geometry import less, read
from dpcp_ros.kernels.types import Bytes, Coefficients, Floats, Mask, Points, Shorts, Vector


def sample(
    points: Points, ranks: Shorts, cut: int, out: Floats, origin: Vector = (0.0, 0.0, 0.0)
) -> int:
    """Copy the points with a rank below `cut`, less `origin`, into `out` (3, room); count them."""
    chosen = np.flatnonzero(ranks < cut)[: out.shape[1]]
    out[:, : len(chosen)] = less(points[chosen], origin)
    return len(chosen)


def label_plane(
    points: Points, plane: Coefficients, within: float, heights: Floats, inliers: Mask
) -> None:
    """Fill `heights` and `inliers` (N,) by the distance to one plane, taken in float64."""
    a, b, c, d = plane
    with np.errstate(all="ignore"):
        x, y, z = (points[:, axis].astype(np.float64) for axis in range(3))
        exact = np.where(read(points)[1], x * a + y * b + z * c + d, np.nan)
        heights[:] = exact
    inliers[:] = abs(exact) <= within


def copy_records(records: Bytes, keep: Mask, out: Bytes) -> None:
    """Copy the rows of `records` (N, step) that `keep` marks into `out` (kept x step,)."""
    np.compress(keep, records, axis=0, out=out.reshape(-1, records.shape[1]))
