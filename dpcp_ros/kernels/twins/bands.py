"""Twin of c/grid.h: what the terrain's kernels share. Arrays are (..., RAYS)."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from dpcp_ros.kernels.types import Floats, Ticks
from dpcp_ros.kernels.types.terrain import (
    BANDS,
    HIGHEST,
    PLACES,
    RAYS,
    TALLEST,
    TICKS,
    Grid,
    Rules,
    Spans,
)

TALL, LOW, FLIGHT = 0, 1, 2
"""A column's mark: something stands in it, it may be ground, or it is part of stairs or a bank."""
BRINK = 4
"""Added to the mark of the last ground before a drop."""
GAP = np.int16(-(2**15))
"""The height of an empty column."""
ZERO, INFINITY = np.float32(0), np.float32(np.inf)
RAYS_PER_RADIAN = np.float32(RAYS / (2 * np.pi))


def in_float32(rules: Rules) -> Rules:
    """Round the rules as C does."""
    return Rules._make(np.array(rules, dtype=np.float32))


def maps_of(spans: Spans) -> Floats:
    """Return a view of the middles, bottoms, tops and edges, each (BANDS, RAYS)."""
    return spans.heights[:BANDS].swapaxes(0, 1)


def radii_of(grid: Grid) -> Floats:
    """Return the range of each band's middle."""
    return np.asarray(grid.edges[:-1] + np.diff(grid.edges) / np.float32(2))


def ranges_of(heights: Floats, grid: Grid) -> Floats:
    """Return the range of the point that each height (BANDS, RAYS) belongs to."""
    places = (heights.view(np.uint32) % np.uint32(PLACES)).astype(np.float32)
    parts = np.diff(grid.edges)[:, None] / np.float32(PLACES)
    return np.asarray(grid.edges[:-1, None] + parts / np.float32(2) + parts * places)


def step_in(roughness: Floats, rules: Rules) -> Floats:
    """Return the tallest step on ground of this roughness. Grass bends."""
    return np.asarray(
        rules.step + smaller(rules.grass * larger(roughness - rules.smooth, ZERO), rules.weeds)
    )


def smaller(a: ArrayLike, b: ArrayLike) -> Floats:
    """Return the minimum, or `b` where `a` is NaN, as the processor does."""
    return cast(Floats, np.fmin(a, b))


def larger(a: ArrayLike, b: ArrayLike) -> Floats:
    """Return the maximum, or `b` where `a` is NaN, as the processor does."""
    return cast(Floats, np.fmax(a, b))


def level_of(metres: ArrayLike, most: int = HIGHEST) -> Ticks:
    """Return heights over the plane in ticks."""
    ticks = np.asarray(metres, dtype=np.float32) * np.float32(TICKS)
    return np.asarray(np.fmax(np.fmin(ticks, most), -most), dtype=np.int16)


def rise_of(metres: ArrayLike) -> Ticks:
    """Return heights over the ground in ticks."""
    return level_of(metres, TALLEST)


def rays_in(metres: float, radius: float) -> int:
    """Return how many rays make up `metres` at this range."""
    return int(np.fmin(np.float32(metres) / radius * RAYS_PER_RADIAN, RAYS // 4))
