"""Twin of c/terrain.c: the walk outward, with one PSGM fit for each cell.

A ring is handled at once: arrays are (CELL_COLUMNS, SECTORS) by column and (SECTORS,) by cell.
Heights are above the plane under the vehicle.
"""

from typing import NamedTuple

import numpy as np

from dpcp_ros.kernels.twins.psgm import ONE, descend, signed_sum, sum_rows, unit
from dpcp_ros.kernels.types import (
    BANDS,
    CELL_COLUMNS,
    COLUMNS,
    RINGS,
    SECTORS,
    SLOTS,
    Descent,
    Floats,
    Grid,
    Mask,
    Rules,
    Spans,
)

FEWEST_SEEDS = 3
RAISED_SLOTS = 7  # Raised ground reaches across this many of a cell's slots. A box does not.
SUNK_SLOTS = 6  # Sunk ground fills this many. Stray reflections do not.
ROUGH_COLUMNS = 8  # Fewer say nothing about a cell's roughness.
ROUGH_SPAN = np.float32(2.5)  # Times `upright`. A taller column is no tuft of grass.
# A cell is at most this many times as rough as its smoother neighbour. A box is then not grass.
ROUGH_RATIO = np.float32(3)
ROUGH_UPRIGHT = np.float32(3)  # On rough ground, upright things are taller by this many spans.
FOOT_ABOVE_BASE = np.float32(0.6)  # Times the foot's tolerance: the most over its column's base.
LIFT = np.float32(0.7)  # The fourth coordinate of a cell's points, in ring widths.

ZERO = np.float32(0)
OWN = np.arange(SECTORS)
LEFT, RIGHT = np.roll(OWN, 1), np.roll(OWN, -1)


class Planes(NamedTuple):
    """A plane for each sector: an anchor where the ground was last seen, and two slopes."""

    x: Floats
    y: Floats
    z: Floats
    slope_x: Floats
    slope_y: Floats

    def at(self, x: Floats, y: Floats) -> Floats:
        return np.asarray(self.z + self.slope_x * (x - self.x) + self.slope_y * (y - self.y))


class Ring(NamedTuple):
    """The columns of one ring."""

    x: Floats
    y: Floats
    base: Floats
    """The height that may be ground; infinity in an empty column."""
    top: Floats


def walk_rings(
    spans: Spans, grid: Grid, rules: Rules, descent: Descent, surface: Floats, cells: Floats
) -> None:
    """Follow the ground outward through the columns of `spans`.

    Fill `surface` (TABLE, 2) with each column's ground and ceiling, and `cells` (RINGS, 6, SECTORS)
    with each cell's Planes and a 1 if it has a plane of its own. An empty ring is left as it was.
    """
    rules = Rules._make(np.array(rules, dtype=np.float32))
    by_ring = np.array([spans.middles, spans.extents[:, 0], -spans.extents[:, 1]])
    by_ring = by_ring[:, :COLUMNS].reshape(3, RINGS, CELL_COLUMNS, SECTORS)
    outputs = surface[:COLUMNS].reshape(RINGS, CELL_COLUMNS, SECTORS, 2)
    heading_x, heading_y = grid.directions[:, SLOTS // 2]
    level = np.zeros(SECTORS, dtype=np.float32)
    planes = Planes(heading_x * rules.lever, heading_y * rules.lever, level, level, level)
    with np.errstate(all="ignore"):
        for index in np.flatnonzero((by_ring[0] < np.inf).any(axis=(1, 2))):
            radii, (middle, bottom, top) = grid.radii[index], by_ring[:, index]
            planes = _nearest(planes, heading_x * radii[BANDS // 2], heading_y * radii[BANDS // 2])
            x, y = (radii[:, None, None] * grid.directions[:, None]).reshape(2, -1, SECTORS)
            expected = planes.at(x, y)
            base = np.where(abs(middle - expected) < abs(bottom - expected), middle, bottom)
            ring = Ring(x, y, base, top)

            seeds = _seeds(ring, planes, expected, rules)
            lift = (radii[1] - radii[0]) * np.float32(BANDS) * LIFT
            fitted = _fit(ring, seeds, planes, expected, lift, rules, descent)
            steepness = fitted.slope_x * fitted.slope_x + fitted.slope_y * fitted.slope_y
            accepted = (seeds.sum(axis=0) >= FEWEST_SEEDS) & (steepness < rules.slope * rules.slope)
            planes = Planes._make(np.where(accepted, fitted, planes))

            cells[index] = *planes, accepted
            outputs[index, ..., 0] = ground = planes.at(x, y)
            outputs[index, ..., 1] = _ceilings(ring, ground, radii.repeat(SLOTS)[:, None], rules)


def _nearest(planes: Planes, x: Floats, y: Floats) -> Planes:
    """Give each cell the plane of whichever inner neighbour saw ground nearest to (x, y)."""
    options = np.array([OWN, LEFT, RIGHT])
    dx, dy = planes.x[options] - x, planes.y[options] - y
    return Planes._make(np.array(planes)[:, options[(dx * dx + dy * dy).argmin(axis=0), OWN]])


def _seeds(ring: Ring, planes: Planes, expected: Floats, rules: Rules) -> Mask:
    """Return the flat columns that the ground can have reached, on its slope or level."""
    dx, dy = ring.x - planes.x, ring.y - planes.y
    gate = rules.gate + rules.grade * np.sqrt(dx * dx + dy * dy)
    above = ring.base - np.maximum(expected, planes.z)
    below = np.minimum(expected, planes.z) - ring.base
    is_flat = ring.top - ring.base <= rules.upright
    seeds: Mask = is_flat & (above < np.minimum(gate, rules.rise)) & (below < gate)

    raised, sunk = seeds & (above > rules.kerb), seeds & (below > rules.dip)
    raised_slots = _slots(raised)
    reach = SLOTS - raised_slots.argmax(axis=0) - raised_slots[::-1].argmax(axis=0)
    seeds &= ~(raised & (reach < RAISED_SLOTS)) & ~(sunk & (_slots(sunk).sum(axis=0) < SUNK_SLOTS))
    return seeds


def _slots(columns: Mask) -> Mask:
    """Return which slots (SLOTS, SECTORS) have any of the marked columns."""
    return np.asarray(columns.reshape(BANDS, SLOTS, SECTORS).any(axis=0))


def _fit(
    ring: Ring,
    seeds: Mask,
    planes: Planes,
    expected: Floats,
    lift: np.float32,
    rules: Rules,
    descent: Descent,
) -> Planes:
    """Fit each cell's plane to its seeds' departures from the neighbour's plane.

    The neighbour's anchor is one more point: it fixes the slope across a single scan line.
    """
    weights = np.vstack([seeds, np.ones(SECTORS, dtype=bool)]).astype(np.float32)
    count = sum_rows(weights)
    points = np.where(seeds, [ring.x, ring.y, ring.base - expected], ZERO)
    x, y, z = centre = sum_rows(points) * (ONE / np.maximum(count - ONE, ONE))
    data = np.full((4, CELL_COLUMNS + 1, SECTORS), lift, dtype=np.float32)
    data[:3, :-1], data[0, -1], data[1, -1], data[2, -1] = points, planes.x, planes.y, ZERO
    data[:3] -= centre[:, None]
    data = unit(data) * weights

    # Start from the neighbour's plane, turned about its anchor to pass through the seeds.
    dx, dy = x - planes.x, y - planes.y
    turn = -z / (dx * dx + dy * dy + rules.lever * rules.lever)
    start = unit(np.array([turn * dx, turn * dy, np.ones_like(z), np.zeros_like(z)]))
    share = ONE / count
    (a, b, c, d), _ = descend(lambda normals: signed_sum(data, normals) * share, start, descent)
    height = planes.at(x, y) + z - d * lift / c
    return Planes(x, y, height, planes.slope_x - a / c, planes.slope_y - b / c)


def _ceilings(ring: Ring, ground: Floats, ranges: Floats, rules: Rules) -> Floats:
    """Return how far above the ground an inlier may lie in each column."""
    span = ring.top - ring.base
    is_low = span < rules.upright * ROUGH_SPAN
    count = sum_rows(is_low.astype(np.float32))
    rough = np.where(count >= ROUGH_COLUMNS, sum_rows(np.where(is_low, span, ZERO)) / count, ZERO)
    rough = np.minimum(rough, ROUGH_RATIO * np.minimum(rough[LEFT], rough[RIGHT]))

    is_upright = span > rules.upright
    is_upright &= ring.top - ground > rules.upright + ROUGH_UPRIGHT * rough
    foot = rules.threshold * rules.foot
    tight = np.minimum(ring.base - ground + foot * FOOT_ABOVE_BASE, foot)
    loose = ONE + ranges / rules.doubling_range + rough / rules.doubling_roughness
    return np.where(is_upright, tight, rules.threshold * loose)
