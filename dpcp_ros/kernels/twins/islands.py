"""Twin of c/islands.c: a ground point lies no higher than the terrain around it.

What tells a pallet from a pavement of the same height is that the pavement goes on.
"""

import numpy as np

from dpcp_ros.kernels.twins.bands import (
    FLIGHT,
    TALL,
    ZERO,
    beside,
    cut_narrow,
    filtered,
    in_float32,
    larger,
    radii_of,
    rays_in,
    seen_bands,
    smaller,
    step_in,
)
from dpcp_ros.kernels.twins.psgm import ONE
from dpcp_ros.kernels.types import Floats
from dpcp_ros.kernels.types.terrain import BANDS, COLUMNS, DEPTH, RAYS, SLOTS, Grid, Rules, Spans


@np.errstate(all="ignore")
def lay_ceilings(spans: Spans, grid: Grid, rules: Rules, relief: Floats, surface: Floats) -> None:
    """Fill `surface` (TABLE, 2) with each column's ground, and how far over it ground may lie.

    That ceiling is negative at the edge of a drop. `relief` is what `walk_rings` filled; its gaps
    are closed, and its last row gets the height of the terrain.
    """
    rules, seen = in_float32(rules), seen_bands(spans)
    radii, (ground, tops, marks, _) = radii_of(grid)[seen], relief[seen].swapaxes(0, 1)
    relief[seen, 1] = tops = _filled(tops, radii, rules)
    relief[seen, 3] = terrain = _terrain(ground, tops, grid.edges[seen], radii, rules)

    roughness = np.repeat(spans.roughness[seen // DEPTH], SLOTS, axis=1)
    scatter, highest = rules.scatter * roughness, larger(step_in(roughness, rules), rules.threshold)
    foot = rules.threshold * rules.margin
    least = foot * (ONE + radii[:, None] / rules.doubling)
    margins = np.where(marks == TALL, larger(scatter, foot) * rules.foot, larger(scatter, least))
    margins = np.where(marks == FLIGHT, larger(highest, margins), margins)
    ceilings = smaller(terrain, highest) + margins

    is_edge = spans.ahead[seen, 3] > 0
    columns = surface[:COLUMNS].reshape(BANDS, RAYS, 2)
    columns[seen] = np.stack([ground, np.where(is_edge, -ceilings, ceilings)], axis=-1)


def _filled(tops: Floats, radii: Floats, rules: Rules) -> Floats:
    """Fill each gap with the lower of its two ends along the ray, or across the rays if higher."""
    filled, across = smaller(_carried(tops), _carried(tops[::-1])[::-1]), larger(tops, -np.inf)
    reaches = np.array([min(rays_in(rules.sparse, radius), SLOTS) for radius in radii])
    for reach in np.unique(reaches):
        highest = filtered(across[reaches == reach], reach, least=False)
        across[reaches == reach] = filtered(highest, reach, least=True)
    return np.where(np.isnan(tops), larger(across, filled), filled)


def _carried(tops: Floats) -> Floats:
    """Fill each gap along a ray with the value before it, or with zero."""
    padded = np.vstack([np.zeros(RAYS, dtype=np.float32), tops])
    rows = np.where(np.isnan(padded), 0, np.arange(len(padded))[:, None])
    return np.take_along_axis(padded, np.maximum.accumulate(rows), axis=0)[1:]


def _terrain(ground: Floats, tops: Floats, starts: Floats, radii: Floats, rules: Rules) -> Floats:
    """Return the part of the tops that is long, across the rays or along them, or joins such."""
    reaches = [min(rays_in(rules.joint, radius), SLOTS // 2) for radius in radii]
    heights = ground + tops
    is_widened = np.array([rays_in(2 * rules.joint, radius) > 0 for radius in radii], dtype=bool)
    widened = larger(larger(*beside(heights, 1)), heights)
    terrain = np.where(is_widened[:, None], widened, heights) - ground
    ends = np.searchsorted(starts, radii + rules.longest) + 1

    def adjoin(band: int, other: int) -> None:
        near = filtered(terrain[other], reaches[band], least=False)
        terrain[band] = larger(terrain[band], smaller(tops[band], near))

    for band, radius in enumerate(radii):
        across = (
            cut_narrow(heights[band], rules.longest * (ONE + radius / rules.doubling), radius)
            - ground[band]
        )
        terrain[band] = larger(larger(across, terrain[band : ends[band]].min(axis=0)), ZERO)
        if band:
            adjoin(band, band - 1)
    for band in reversed(range(len(radii) - 1)):
        adjoin(band, band + 1)
    return np.asarray(terrain)
