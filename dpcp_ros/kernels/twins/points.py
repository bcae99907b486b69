"""Twins of c/points.c: sampling, labelling and splitting a cloud as the caller gave it."""

import numpy as np

from dpcp_ros.kernels.twins.geometry import apply, read
from dpcp_ros.kernels.twins.psgm import dot
from dpcp_ros.kernels.types import Bytes, Coefficients, Floats, Frame, Mask, Points, Shorts, Vector
from dpcp_ros.kernels.types.points import UNRANKED

MIXERS = np.array([0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D], dtype=np.uint32)  # Odd, with mixed bits.


@np.errstate(all="ignore")
def read_points(
    points: Points, origin: Vector, near: float, far: float, xyz: Floats, valid: Mask, ranks: Shorts
) -> int:
    """Copy the points less `origin` into `xyz` (3, N), and fill `valid` and `ranks` (N,).

    A valid point from `near` to `far` is ranked by a hash of its coordinates. So a sample does not
    alias with a sensor's beams, and depends neither on the order nor on invalid points. Return how
    many points have a rank.
    """
    xyz[:] = points[:, :3].T - np.array(origin, dtype=points.dtype)[:, None]
    xyz[0, ~read(points)[1]] = np.nan
    valid[:], squared = read(xyz.T)[1], dot(xyz, xyz)
    in_band = valid & (squared >= np.float32(near * near)) & (squared <= np.float32(far * far))
    x, y, z = (axis.view(np.uint32) * mixer for axis, mixer in zip(xyz, MIXERS, strict=True))
    mixed = x + y + z
    mixed = (mixed ^ (mixed >> np.uint32(15))) * MIXERS[1]
    ranks[:] = np.where(in_band, mixed >> np.uint32(16), UNRANKED)
    return int(np.count_nonzero(ranks != UNRANKED))


def hide_box(box: Frame, xyz: Floats, inside: Mask, ranks: Shorts) -> int:
    """Mark the points from -1 to 1 in the frame `box`, and make them invalid and unranked.

    Return how many points still have a rank.
    """
    inside[:] = np.all([abs(apply(row, xyz)) < 1 for row in box], axis=0) & read(xyz.T)[1]
    xyz[0, inside], ranks[inside] = np.nan, UNRANKED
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
