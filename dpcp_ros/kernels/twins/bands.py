"""Twin of c/grid.h: what the terrain's kernels share. Arrays are (..., RAYS)."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.kernels.types import Floats
from dpcp_ros.kernels.types.terrain import BANDS, COLUMNS, PLACES, RAYS, Grid, Rules, Spans

TALL, LOW, FLIGHT = 0, 1, 2
"""A column's mark: something stands in it, it may be ground, or it is part of stairs or a bank."""
ZERO, INFINITY = np.float32(0), np.float32(np.inf)
RAYS_PER_RADIAN = np.float32(RAYS / (2 * np.pi))


def in_float32(rules: Rules) -> Rules:
    """Round the rules as C does."""
    return Rules._make(np.array(rules, dtype=np.float32))


def maps_of(spans: Spans) -> tuple[Floats, Floats, Floats]:
    """Return the middles, which are a view, the bottoms and the tops, each (BANDS, RAYS)."""
    middles, extents = spans.middles[:COLUMNS], spans.extents[:COLUMNS].reshape(BANDS, RAYS, 2)
    return middles.reshape(BANDS, RAYS), extents[..., 0], -extents[..., 1]


def seen_bands(spans: Spans) -> NDArray[np.intp]:
    """Return the bands that hold a point. The kernels pass over the others."""
    return np.flatnonzero((spans.middles[:COLUMNS].reshape(BANDS, RAYS) < INFINITY).any(axis=1))


def radii_of(grid: Grid) -> Floats:
    """Return the range of each band's middle."""
    return np.asarray(grid.edges[:-1] + np.diff(grid.edges) / np.float32(2))


def ranges_of(heights: Floats, grid: Grid) -> Floats:
    """Return the range of the point that each height (BANDS, RAYS) belongs to."""
    places = (heights.view(np.uint32) % np.uint32(PLACES)).astype(np.float32) + np.float32(0.5)
    widths = np.diff(grid.edges) / np.float32(PLACES)
    return np.asarray(grid.edges[:-1, None] + widths[:, None] * places)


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


def beside(band: Floats, shift: int) -> tuple[Floats, Floats]:
    """Return the values `shift` rays to the left and to the right, around the circle."""
    padded = np.concatenate([band[..., RAYS - shift :], band, band[..., :shift]], axis=-1)
    return padded[..., :RAYS], padded[..., 2 * shift :]


def filtered(band: Floats, reach: int, *, least: bool) -> Floats:
    """Return the least, or the greatest, value within `reach` rays of each."""
    choose, covered = np.minimum if least else np.maximum, 0
    while covered < reach:
        shift = min(reach - covered, 2 * covered + 1)
        band, covered = choose(choose(*beside(band, shift)), band), covered + shift
    return band


def rays_in(metres: float, radius: float) -> int:
    """Return how many rays make up `metres` at this range."""
    return int(np.fmin(np.float32(metres) / radius * RAYS_PER_RADIAN, RAYS // 4))


def cut_narrow(band: Floats, width: float, radius: float) -> Floats:
    """Cut off whatever is narrower than `width` metres: an opening. Slopes and steps stay."""
    reach = rays_in(width / 2, radius) + 1
    return filtered(filtered(band, reach, least=True), reach, least=False)
