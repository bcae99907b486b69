"""Twins of c/points.c: sampling, labelling and splitting a cloud as the caller gave it."""

import numpy as np

from dpcp_ros.kernels.twins.geometry import read
from dpcp_ros.kernels.twins.psgm import dot
from dpcp_ros.kernels.types import UNRANKED, Bytes, Coefficients, Floats, Mask, Points, Shorts

MIXERS = np.array([0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D], dtype=np.uint32)  # Odd, with mixed bits.


def rank_points(points: Points, near: float, far: float, valid: Mask, ranks: Shorts) -> int:
    """Fill `valid` and `ranks` (N,); return how many points have a rank.

    A valid point in the band of ranges is ranked by a hash of its coordinates. So a sample cannot
    fall in step with a sensor's beams, and depends neither on the order nor on invalid points.
    """
    xyz, valid[:] = read(points)
    with np.errstate(all="ignore"):
        squared = dot(xyz, xyz)
    in_band = valid & (squared >= np.float32(near * near)) & (squared <= np.float32(far * far))
    x, y, z = xyz.view(np.uint32) * MIXERS[:, None]
    mixed = x + y + z
    mixed = (mixed ^ (mixed >> np.uint32(15))) * MIXERS[1]
    ranks[:] = np.where(in_band, mixed >> np.uint32(16), UNRANKED)
    return int(np.count_nonzero(ranks != UNRANKED))


def sample(points: Points, ranks: Shorts, cut: int, out: Floats) -> int:
    """Copy the points with a rank below `cut` into `out` (3, room); return how many."""
    chosen = np.flatnonzero(ranks < cut)[: out.shape[1]]
    out[:, : len(chosen)] = read(points[chosen])[0]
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
