"""Twins of c/rays.c: what lies ahead of each column along its ray, and how rough each cell is."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from dpcp_ros.kernels.twins.bands import (
    INFINITY,
    RAYS_PER_RADIAN,
    ZERO,
    beside,
    in_float32,
    larger,
    maps_of,
    ranges_of,
    seen_bands,
    smaller,
)
from dpcp_ros.kernels.types import Floats
from dpcp_ros.kernels.types.terrain import DEPTH, RAYS, RINGS, SECTORS, SLOTS, Grid, Rules, Spans


@np.errstate(all="ignore")
def look_ahead(spans: Spans, grid: Grid, rules: Rules) -> None:
    """Go inward along each ray, and fill `spans.ahead`. Empty the columns that are overhead.

    For each column that is the height and the range of the next return, how high the ground climbs
    from there in steps that the vehicle can take, and whether the ground drops away.
    """
    rules, (middles, lows, tops) = in_float32(rules), maps_of(spans)
    low_ranges, top_ranges = ranges_of(lows, grid), ranges_of(tops, grid)
    walls = tops - lows > larger(rules.slope * abs(top_ranges - low_ranges), rules.step)
    height, distance = np.full((2, RAYS), INFINITY)
    slope, summit = np.zeros(RAYS, dtype=np.float32), -height
    for band in seen_bands(spans)[::-1]:
        low, top, is_wall = lows[band], tops[band], walls[band]
        gap, rise = distance - top_ranges[band], height - top
        is_seen = low < larger(height, rules.slope / 2 * low_ranges[band]) + rules.reach

        # A ramp, traced back from the next two returns, meets this column. Lower ground does not.
        fall = low - (height - smaller(slope, ZERO) * gap)
        is_edge = (fall > larger(rules.sight * gap, rules.step)) & (abs(slope) < rules.slope)
        goes_on = (gap < rules.stride) & (abs(rise) <= rules.step)
        highest = np.where(goes_on, larger(summit - rules.grade * gap, top), top)
        summit = np.where(is_seen, np.where(is_wall, -INFINITY, highest), summit)

        middles[band, ~is_seen] = INFINITY
        spans.ahead[band] = height, distance, summit, is_edge & is_seen & ~is_wall
        slope = np.where(is_seen, np.where(gap < INFINITY, rise / gap, ZERO), slope)
        height = np.where(is_seen, low, height)
        distance = np.where(is_seen, low_ranges[band], distance)


@np.errstate(all="ignore")
def measure_roughness(spans: Spans, grid: Grid, rules: Rules) -> None:
    """Fill `spans.roughness` with how much a column's top differs from both of its neighbours'.

    The side of a box differs from one neighbour only, and a cell counts as rough only as far as
    the cells around it are. So an object does not make its own surroundings look like grass.
    """
    rules, (middles, lows, tops) = in_float32(rules), maps_of(spans)
    is_used = (tops - lows < rules.tuft) & (middles < INFINITY).any(axis=1, keepdims=True)
    tops = np.where(is_used, tops, np.float32(np.nan))
    left, right = (abs(tops - side) for side in beside(tops, 1))
    is_counted = (left < rules.tuft) & (right < rules.tuft)
    terms = np.array([np.where(is_counted, smaller(left, right), ZERO), is_counted], np.float32)
    by_ray = terms.reshape(2, RINGS, DEPTH, SECTORS, SLOTS).cumsum(axis=2)[:, :, -1]
    sums, counts = by_ray.cumsum(axis=-1)[..., -1]
    own = sums / (counts + rules.doubt)

    borders = grid.edges[::DEPTH]
    widths = grid.edges[DEPTH // 2 :: DEPTH] * (np.float32(SLOTS) / RAYS_PER_RADIAN)
    wide, deep = (np.fmin(rules.field / size, SECTORS // 4) for size in (widths, np.diff(borders)))
    field = larger(_shared(own, wide, across=True), _shared(own, deep, across=False))
    pairs = (_shared(own, np.zeros(RINGS), across=across) for across in (True, False))
    spans.roughness[:] = smaller(own, smaller(field, smaller(*pairs)) * rules.patchiness)


def _shared(own: Floats, lengths: ArrayLike, *, across: bool) -> Floats:
    """Return the roughness that all cells of a row have, for the best row through each cell.

    A row runs across the rays or along them, and has two cells more than its ring's length.
    """
    mores, most = np.asarray(lengths, dtype=np.intp) + 1, np.zeros_like(own)
    for more in np.unique(mores):
        table = np.pad(own.T, ((more,), (0,)), "wrap") if across else np.pad(own, ((more,), (0,)))
        least = sliding_window_view(table, more + 1, axis=0).min(axis=-1)
        best = sliding_window_view(least, more + 1, axis=0).max(axis=-1)
        most[mores == more] = (best.T if across else best)[mores == more]
    return most
