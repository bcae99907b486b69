"""Twins of c/columns.c: the terrain's loops over every point, into columns and back out."""

import numpy as np

from dpcp_ros.kernels.twins.plane import apply
from dpcp_ros.kernels.twins.psgm import ONE
from dpcp_ros.kernels.types import BANDS, COLUMNS, RINGS, SECTORS, SLOTS, Columns, Floats, Mask

QUARTER = SECTORS * SLOTS // 4  # Slots in a quarter turn.


def bin_points(xyz: Floats, frame: Floats, columns: Columns, heights: Floats) -> None:
    """Fill `columns` and `heights` (N,) from `xyz` (3, N) in `frame` (3, 4).

    Bands are even in r / (r + 1), so they widen with range and reach any distance. Slots are even
    in (|v| - |u|) / r, which rises with the azimuth in each quarter and needs no arctangent.
    """
    u, v, heights[:] = (apply(row, xyz) for row in frame)
    with np.errstate(all="ignore"):
        ranges = np.sqrt(u * u + v * v)
        turn = np.fmin(np.fmax((abs(v) - abs(u)) / ranges, -ONE), ONE)
        band = (ranges / (ranges + ONE) * np.float32(RINGS * BANDS)).astype(np.int32)
    half = np.float32(QUARTER / 2)
    slot = np.minimum((turn * half + half).astype(np.int32), QUARTER - 1)
    slot = np.where(u < 0, 2 * QUARTER - 1 - slot, slot)
    slot = np.where(v < 0, 4 * QUARTER - 1 - slot, slot)
    row = np.minimum(band, RINGS * BANDS - 1) * SLOTS + slot % SLOTS
    columns[:] = np.where(ranges < np.inf, row * SECTORS + slot // SLOTS, COLUMNS)


def span_columns(columns: Columns, heights: Floats, reach: float, spans: Floats) -> None:
    """Fill `spans` (3, TABLE) with each column's middle, bottom and top; infinity if it is empty.

    The middle is the height nearest to zero. The others are the extremes within `reach` of it, so
    that a canopy or a deep reflection does not make a column look upright.
    """
    middle, bottom, top = spans
    index = columns.astype(np.intp)
    one, rest = np.uint32(1), np.uint32(31)
    # With its sign rotated to the end, a float orders as an integer by its distance from zero.
    bits = heights.view(np.uint32)
    keys = np.full(len(middle), np.float32(np.inf).view(np.uint32) << one, dtype=np.uint32)
    np.minimum.at(keys, index, bits << one | bits >> rest)
    spans[:] = (keys >> one | keys << rest).view(np.float32)
    with np.errstate(all="ignore"):
        near = np.flatnonzero(abs(heights - middle[index]) <= np.float32(reach))
    np.minimum.at(bottom, index[near], heights[near])
    np.maximum.at(top, index[near], heights[near])


def label_columns(
    columns: Columns, surface: Floats, depth: float, heights: Floats, inliers: Mask
) -> None:
    """Measure `heights` (N,) from the ground, in place, and fill `inliers` (N,).

    `surface` (TABLE, 2) holds each column's ground and how far above it an inlier may lie.
    """
    ground, ceiling = surface.take(columns, axis=0).T
    with np.errstate(all="ignore"):
        heights -= ground
    inliers[:] = (heights >= np.float32(-depth)) & (heights <= ceiling)
