"""Twins of the helpers in c/kernels.h and c/layout.h."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.kernels.twins.psgm import dot
from dpcp_ros.kernels.types import Coefficients, Floats, Mask, Points, Vector


def read(points: Points) -> tuple[Floats, Mask]:
    """Return the coordinates (3, N) in float32, and which points are finite and not the origin."""
    with np.errstate(all="ignore"):
        xyz = np.array(points[:, :3].T, dtype=np.float32, order="C")
    return xyz, np.isfinite(xyz).all(axis=0) & (xyz != 0).any(axis=0)


def less(points: Points, origin: Vector) -> Floats:
    """Return the points less `origin` as (3, N), subtracted in their own precision."""
    with np.errstate(all="ignore"):
        offset = np.array(origin, dtype=points.dtype)[:, None]
        return np.subtract(points[:, :3].T, offset, order="C").astype(np.float32, copy=False)


def apply(row: Coefficients, xyz: Floats) -> Floats:
    """Return one affine row of a frame at each point of `xyz` (3, N)."""
    factors = np.array(row, dtype=np.float32)
    with np.errstate(all="ignore"):
        return np.asarray(dot(xyz, factors[:3]) + factors[3])


def clamp(values: ArrayLike, low: float, high: float) -> Floats:
    """Limit values to a range. NaN becomes `low`."""
    return np.asarray(np.fmin(np.fmax(values, np.float32(low)), np.float32(high)))


def slot_of(u: Floats, v: Floats, ranges: Floats, quarter: int) -> NDArray[np.int32]:
    """Number the azimuth of each (u, v), with `quarter` slots to a quarter turn.

    Slots are even in (|v| - |u|) / range, which rises through a quarter and needs no arctangent.
    """
    with np.errstate(all="ignore"):
        turn = clamp((abs(v) - abs(u)) / ranges, -1, 1)
    half = np.float32(quarter / 2)
    slot = np.minimum((turn * half + half).astype(np.int32), quarter - 1)
    slot = np.where(u < 0, 2 * quarter - 1 - slot, slot)
    return np.where(v < 0, 4 * quarter - 1 - slot, slot)
