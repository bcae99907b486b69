"""Twins of c/columns.c: the terrain's loops over every point, into columns and back out."""

import numpy as np

from dpcp_ros.kernels.twins.geometry import apply, read, slot_of
from dpcp_ros.kernels.twins.psgm import ONE
from dpcp_ros.kernels.types import Bytes, Floats, Frame, Mask, Points, Shorts
from dpcp_ros.kernels.types.terrain import BANDS, COLUMNS, PLACES, RAYS, Kind, Spans


def bin_points(points: Points, frame: Frame, columns: Shorts, heights: Floats) -> None:
    """Fill `columns` and `heights` (N,) in a frame. An invalid point's height is NaN.

    Bands are even in r / (r + 1), so they widen with the range r and reach any distance. A height's
    last bits hold the point's place in its band, so the lowest point of a column keeps its range.
    """
    xyz, valid = read(points)
    xyz[0, ~valid] = np.nan
    u, v, exact = (apply(row, xyz) for row in frame)
    with np.errstate(all="ignore"):
        ranges = np.sqrt(u * u + v * v)
        places = np.fmin(ranges / (ranges + ONE) * np.float32(BANDS * PLACES), BANDS * PLACES - 1)
    band, place = np.divmod(places.astype(np.uint32), np.uint32(PLACES))
    bits = exact.view(np.uint32) & ~np.uint32(PLACES - 1) | place
    columns[:] = np.where(ranges < np.inf, band * RAYS + slot_of(u, v, ranges, RAYS // 4), COLUMNS)
    heights[:] = np.where(ranges < np.inf, bits.view(np.float32), np.nan)


def span_columns(columns: Shorts, heights: Floats, reach: float, spans: Spans) -> None:
    """Fill `spans` with each column's middle, and its extremes within `reach` of that.

    So a canopy or a deep reflection does not make a column look upright.
    """
    middles, extents = spans[:2]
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
    columns: Shorts,
    surface: Floats,
    depth: float,
    heights: Floats,
    inliers: Mask,
    kinds: Bytes | None = None,
    clearance: float = np.inf,
) -> None:
    """Measure `heights` (N,) from the ground, in place, and fill `inliers` and `kinds` (N,).

    `surface` (TABLE, 2) is what `lay_ceilings` filled.
    """
    ground, ceiling = surface.take(columns, axis=0).T
    with np.errstate(all="ignore"):
        heights -= ground
    is_under = heights < np.float32(-depth)
    inliers[:] = ~is_under & (heights <= abs(ceiling))
    if kinds is not None:
        rules = {
            Kind.UNDERGROUND: is_under,
            Kind.EDGE: inliers & (ceiling < 0),
            Kind.GROUND: inliers,
            Kind.OVERHEAD: heights > np.float32(clearance),
            Kind.INVALID: np.isnan(heights),
        }
        kinds[:] = np.select(list(rules.values()), list(rules), Kind.OBSTACLE)
