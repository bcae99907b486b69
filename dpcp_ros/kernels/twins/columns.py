"""Twin of c/columns.h and c/keys.h: sorting points into columns, and keeping three heights."""

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.kernels.twins.geometry import apply, read, slot_of
from dpcp_ros.kernels.twins.psgm import ONE
from dpcp_ros.kernels.types import Floats, Frame, Points, Shorts
from dpcp_ros.kernels.types.terrain import BANDS, COLUMNS, PLACES, RAYS, SLAB, TABLE, Spans

Integers = NDArray[np.int32]
UNSEEN = np.uint32(2**32 - 1)
SIGN = np.int32(-(2**31))


@np.errstate(all="ignore")
def bin_points(points: Points, frame: Frame, columns: Shorts, heights: Floats) -> Integers:
    """Fill `columns` and `heights` (N,) in a frame, and return each point's place in its band.

    Bands are even in r / (r + 1), so they widen with the range r and reach any distance. An invalid
    point's height is NaN.
    """
    xyz, valid = read(points)
    xyz[0, ~valid] = np.nan
    u, v, exact = (apply(row, xyz) for row in frame)
    ranges = np.sqrt(u * u + v * v)
    places = np.fmin(ranges / (ranges + ONE) * np.float32(BANDS * PLACES), BANDS * PLACES - 1)
    band, place = np.divmod(places.astype(np.int32), np.int32(PLACES))
    columns[:] = np.where(ranges < np.inf, band * RAYS + slot_of(u, v, ranges, RAYS // 4), COLUMNS)
    heights[:] = np.where(ranges < np.inf, exact, np.nan)
    return np.asarray(place)


@np.errstate(all="ignore")
def span_columns(
    columns: Shorts, heights: Floats, reach: float, spans: Spans, places: Integers | int = 0
) -> None:
    """Fill `spans` with each column's middle, and with its extremes within `reach` of that.

    So a canopy or a deep reflection does not make a column look upright. For one pass to do that,
    heights are cut into slabs of `reach`, in two ways that overlap by half, and the top is that of
    the lowest slab from zero up. A height's last bits hold its point's place, and so its range.
    """
    scale, most = np.float32(SLAB) / np.float32(reach), np.float32(2**30)
    levels = np.fmax(np.fmin(heights * scale, most), -most).astype(np.int32) & -PLACES | places
    index, tables = columns.astype(np.intp), np.full((4, TABLE), UNSEEN)
    orders = (
        levels << 1 ^ levels >> 31,
        levels ^ SIGN,
        levels ^ np.int32(SLAB - 1),
        (levels + np.int32(SLAB // 2)) ^ np.int32(SLAB - 1),
    )
    for table, keys in zip(tables, orders, strict=True):
        np.minimum.at(table, index, keys.view(np.uint32))

    nearest, lowest, top, shifted = tables[:, :COLUMNS].reshape(4, BANDS, RAYS)
    middle = (nearest >> 1).view(np.int32) ^ -(nearest & 1).view(np.int32)
    bottom = _within_reach(lowest.view(np.int32) ^ SIGN, middle, -1)
    tops = np.array([top, shifted]).view(np.int32) ^ np.int32(SLAB - 1)
    tops[1] -= SLAB // 2
    extremes = np.array([middle, bottom, _within_reach(tops, middle, 1).max(axis=0)])
    bits = (extremes.astype(np.float32) * (np.float32(reach) / np.float32(SLAB))).view(np.int32)
    placed = (bits & -PLACES | extremes & PLACES - 1).view(np.float32)
    spans.heights[:BANDS, :3] = np.where(nearest != UNSEEN, placed, np.inf).swapaxes(0, 1)
    spans.heights[:BANDS, 3], spans.is_used[:] = 0, (nearest != UNSEEN).any(axis=1)


def _within_reach(levels: Integers, middle: Integers, direction: int) -> Integers:
    """Return the levels that lie up to one slab beyond the middle, and else the middle."""
    return np.where(((levels - middle) * direction).view(np.uint32) <= SLAB, levels, middle)
