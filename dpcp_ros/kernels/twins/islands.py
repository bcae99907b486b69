"""Twin of c/islands.c: a ground point lies no higher than the terrain around it.

What tells a pallet from a pavement of the same height is that the pavement goes on.
"""

import numpy as np

from dpcp_ros.kernels.twins.bands import (
    BRINK,
    FLIGHT,
    GAP,
    TALL,
    in_float32,
    larger,
    radii_of,
    rays_in,
    rise_of,
    step_in,
)
from dpcp_ros.kernels.twins.circle import beside, cut_narrow, filtered
from dpcp_ros.kernels.twins.psgm import ONE
from dpcp_ros.kernels.types import Floats, Ticks
from dpcp_ros.kernels.types.terrain import (
    BANDS,
    COLUMNS,
    DEPTH,
    HIGHEST,
    RAYS,
    SLOTS,
    Grid,
    Rules,
    Spans,
)


@np.errstate(all="ignore")
def lay_ceilings(spans: Spans, grid: Grid, rules: Rules, relief: Ticks, surface: Ticks) -> None:
    """Fill `surface` (TABLE, 2) with each column's ground, and how far over it ground may lie.

    That ceiling is negative at the edge of a drop. `relief` is what `walk_rings` filled; its gaps
    are closed, and its last row gets the height of the terrain.
    """
    rules, seen = in_float32(rules), np.flatnonzero(spans.is_used)
    radii, (ground, tops, marks, _) = radii_of(grid)[seen], relief[seen].swapaxes(0, 1)
    relief[seen, 1] = tops = _filled(tops, radii, rules)
    relief[seen, 3] = terrain = _terrain(ground, tops, grid.edges[seen], radii, rules)
    is_brink, marks, radii = marks >= BRINK, marks % BRINK, radii[:, None]

    # A kerb runs through a column at a slant, so the column may be as high as the next rays.
    levels = ground + np.minimum(terrain, rise_of(rules.step))
    levels = np.maximum(*beside(np.where(marks == TALL, np.int16(-HIGHEST), levels), 1))
    kerbs = np.maximum(levels, ground) - ground - rise_of(rules.slack * radii)

    roughness = np.repeat(spans.roughness[seen // DEPTH], SLOTS, axis=1)
    highest = rise_of(larger(step_in(roughness, rules), rules.threshold))
    least = rules.threshold * rules.margin
    ceilings = np.maximum(np.minimum(kerbs, rise_of(rules.kerb)), np.minimum(terrain, highest))

    # Rough ground has a wider margin, but not under what stands out even from that.
    plain = np.where(marks == TALL, rise_of(least), rise_of(least * (ONE + radii / rules.doubling)))
    rough = np.maximum(plain, rise_of(rules.scatter * roughness))
    margins = np.where(tops > ceilings + rough, plain, rough)
    ceilings += np.maximum(margins, np.where(marks == FLIGHT, highest, np.int16(1)))

    columns = surface[:COLUMNS].reshape(BANDS, RAYS, 2)
    columns[seen] = np.stack([ground, np.where(is_brink, -ceilings, ceilings)], axis=-1)


def _filled(tops: Ticks, radii: Floats, rules: Rules) -> Ticks:
    """Fill each gap with the lower of its two ends along the ray, or across the rays if higher."""
    filled, across = np.minimum(_carried(tops), _carried(tops[::-1])[::-1]), tops.copy()
    reaches = np.array([min(rays_in(rules.sparse, radius), SLOTS) for radius in radii])
    for reach in np.unique(reaches):
        highest = filtered(across[reaches == reach], reach, least=False)
        across[reaches == reach] = filtered(highest, reach, least=True)
    return np.where(tops == GAP, np.maximum(across, filled), filled)


def _carried(tops: Ticks) -> Ticks:
    """Fill each gap along a ray with the value before it, or with zero."""
    padded = np.vstack([np.zeros(RAYS, dtype=np.int16), tops])
    rows = np.where(padded == GAP, 0, np.arange(len(padded))[:, None])
    return np.take_along_axis(padded, np.maximum.accumulate(rows), axis=0)[1:]


def _terrain(ground: Ticks, tops: Ticks, starts: Floats, radii: Floats, rules: Rules) -> Ticks:
    """Return the part of the tops that is long, across the rays or along them, or joins such."""
    reaches = [min(rays_in(rules.joint, radius), SLOTS // 2) for radius in radii]
    heights = ground + tops
    is_widened = np.array([rays_in(rules.sparse, radius) > 0 for radius in radii], dtype=bool)
    widened = np.maximum(np.maximum(*beside(heights, 1)), heights)
    terrain = np.where(is_widened[:, None], widened, heights) - ground
    ends = np.searchsorted(starts, radii + rules.deepest) + 1
    ripple = rise_of(rules.ripple * rules.threshold)

    def adjoin(band: int, other: int) -> None:
        near = filtered(terrain[other], reaches[band], least=False) + ripple
        terrain[band] = np.maximum(terrain[band], np.minimum(tops[band], near))

    for band, radius in enumerate(radii):
        width = rules.longest * (ONE + radius / rules.doubling)
        across = cut_narrow(heights[band], width, radius) - ground[band]
        along = terrain[band : ends[band]].min(axis=0) if ends[band] <= len(radii) else 0
        terrain[band] = np.maximum(across, along).clip(min=0)
        if band:
            adjoin(band, band - 1)
    for band in reversed(range(len(radii) - 1)):
        adjoin(band, band + 1)
    return np.asarray(terrain)
