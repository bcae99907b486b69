"""Twins of c/points.c: reading, sampling, labelling and splitting a cloud as the caller gave it."""

import numpy as np

from dpcp_ros.kernels.types import Bytes, Coefficients, Floats, Mask, Points

LIMIT = 1e9  # Metres. Clamping to it keeps every later square finite in float32.
MIXERS = np.array([0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D], dtype=np.uint32)  # Odd, with mixed bits.


def unpack(points: Points, xyz: Floats, valid: Mask) -> None:
    """Fill `xyz` (3, N) with the coordinates, NaN where `valid` (N,) comes out false."""
    columns = np.ascontiguousarray(points[:, :3].T)
    with np.errstate(all="ignore"):
        np.clip(columns, -LIMIT, LIMIT, out=xyz, casting="same_kind")
        valid[:] = np.isfinite(columns).all(axis=0) & (xyz != 0).any(axis=0)
    xyz[:, np.flatnonzero(~valid)] = np.nan


def label_plane(
    points: Points,
    valid: Mask,
    plane: Coefficients,
    threshold: float,
    heights: Floats,
    inliers: Mask,
) -> None:
    """Fill `heights` and `inliers` (N,) by the distance to one plane, taken in float64."""
    a, b, c, d = plane
    with np.errstate(all="ignore"):
        x, y, z = (points[:, axis].astype(np.float64) for axis in range(3))
        exact = np.where(valid, x * a + y * b + z * c + d, np.nan)
        heights[:] = exact
    inliers[:] = abs(exact) <= threshold


def sample(xyz: Floats, near: float, far: float, wanted: int, out: Floats) -> int:
    """Copy about `wanted` points of a band of ranges into `out` (3, room); return how many.

    A hash of its coordinates decides for each point. So the choice cannot fall in step with a
    sensor's beams, and depends neither on the order of the points nor on invalid ones.
    """
    x, y, z = xyz
    squared = x * x + y * y + z * z
    in_band = (squared >= np.float32(near * near)) & (squared <= np.float32(far * far))
    mixed = sum(axis.view(np.uint32) * mixer for axis, mixer in zip(xyz, MIXERS, strict=True))
    mixed = (mixed ^ (mixed >> np.uint32(15))) * MIXERS[1]
    candidates = int(np.count_nonzero(in_band))
    cut = wanted * 2**32 // candidates if candidates > wanted else 2**32 - 1
    chosen = np.flatnonzero(in_band & (mixed <= np.uint32(cut)))[: out.shape[1]]
    out[:, : len(chosen)] = xyz[:, chosen]
    return len(chosen)


def copy_records(records: Bytes, keep: Mask, out: Bytes) -> None:
    """Copy the rows of `records` (N, step) that `keep` marks into `out` (kept x step,)."""
    np.compress(keep, records, axis=0, out=out.reshape(-1, records.shape[1]))
