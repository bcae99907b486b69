"""Twins of c/columns.c: the terrain's loops over every point, into columns and back out."""

import numpy as np

from dpcp_ros.kernels.twins.geometry import apply, read, slot_of
from dpcp_ros.kernels.twins.psgm import ONE
from dpcp_ros.kernels.types import (
    BANDS,
    COLUMNS,
    RINGS,
    SECTORS,
    SLOTS,
    Floats,
    Frame,
    Mask,
    Points,
    Shorts,
    Spans,
)


def bin_points(points: Points, frame: Frame, columns: Shorts, heights: Floats) -> None:
    """Fill `columns` and `heights` (N,) in a frame. An invalid point's height is NaN.

    Bands are even in r / (r + 1), so they widen with the range r and reach any distance.
    """
    xyz, valid = read(points)
    xyz[0, ~valid] = np.nan
    u, v, heights[:] = (apply(row, xyz) for row in frame)
    with np.errstate(all="ignore"):
        ranges = np.sqrt(u * u + v * v)
        band = np.fmin(ranges / (ranges + ONE) * np.float32(RINGS * BANDS), RINGS * BANDS - 1)
    slot = slot_of(u, v, ranges, SECTORS * SLOTS // 4)
    row = band.astype(np.int32) * SLOTS + slot % SLOTS
    columns[:] = np.where(ranges < np.inf, row * SECTORS + slot // SLOTS, COLUMNS)


def span_columns(columns: Shorts, heights: Floats, reach: float, spans: Spans) -> None:
    """Fill `spans` with each column's middle, and its extremes within `reach` of that.

    So a canopy or a deep reflection does not make a column look upright.
    """
    middles, extents = spans
    index = columns.astype(np.intp)
    one, rest = np.uint32(1), np.uint32(31)
    # With its sign rotated to the end, a float orders as an integer by its distance from zero.
    bits = heights.view(np.uint32)
    keys = np.full(len(middles), np.float32(np.inf).view(np.uint32) << one, dtype=np.uint32)
    np.minimum.at(keys, index, bits << one | bits >> rest)
    middles[:] = (keys >> one | keys << rest).view(np.float32)
    extents[:, 0], extents[:, 1] = middles, -middles
    with np.errstate(all="ignore"):
        near = np.flatnonzero(abs(heights - middles[index]) <= np.float32(reach))
    np.minimum.at(extents[:, 0], index[near], heights[near])
    np.minimum.at(extents[:, 1], index[near], -heights[near])


def label_columns(
    columns: Shorts, surface: Floats, depth: float, heights: Floats, inliers: Mask
) -> None:
    """Measure `heights` (N,) from the ground, in place, and fill `inliers` (N,).

    `surface` (TABLE, 2) holds each column's ground and how far above it an inlier may lie.
    """
    ground, ceiling = surface.take(columns, axis=0).T
    with np.errstate(all="ignore"):
        heights -= ground
    inliers[:] = (heights >= np.float32(-depth)) & (heights <= ceiling)
