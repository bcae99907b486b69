"""Twin of c/roughness.c: how rough each cell is."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from dpcp_ros.kernels.twins.bands import (
    GAP,
    RAYS_PER_RADIAN,
    in_float32,
    larger,
    level_of,
    maps_of,
    smaller,
)
from dpcp_ros.kernels.twins.circle import beside
from dpcp_ros.kernels.types import Floats
from dpcp_ros.kernels.types.terrain import DEPTH, RINGS, SECTORS, SLOTS, TICKS, Grid, Rules, Spans


@np.errstate(all="ignore")
def measure_roughness(spans: Spans, grid: Grid, rules: Rules) -> None:
    """Fill `spans.roughness` with how much a column's top differs from both of its neighbours'.

    The side of a box differs from one neighbour only, a slope lies between the two, and a cell
    counts as rough only as far as the cells around it are. So an object does not make its own
    surroundings look like grass.
    """
    rules, (_, lows, heights, _) = in_float32(rules), maps_of(spans)
    tops = np.where(abs(heights - lows) < rules.tuft, level_of(heights), GAP)
    left, right = (tops - side for side in beside(tops, 1))
    to_left, to_right, bend = abs(np.array([left, right, left + right])).view(np.uint16)
    is_counted = (np.maximum(to_left, to_right) < level_of(rules.tuft)) & (tops != GAP)
    bumps = np.minimum(np.minimum(to_left, to_right), bend // 2) * is_counted
    by_cell = np.array([bumps, is_counted]).reshape(2, RINGS, DEPTH, SECTORS, SLOTS)
    sums, counts = by_cell.sum(axis=(2, 4), dtype=np.uint16).astype(np.float32)
    own = sums / ((counts + rules.doubt) * np.float32(TICKS))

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
