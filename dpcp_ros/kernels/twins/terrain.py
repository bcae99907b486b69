"""Twin of c/terrain.c: the walk outward. Heights are above the plane under the vehicle."""

from typing import NamedTuple

import numpy as np

from dpcp_ros.kernels.twins.bands import (
    BRINK,
    FLIGHT,
    GAP,
    INFINITY,
    LOW,
    TALL,
    ZERO,
    in_float32,
    larger,
    level_of,
    maps_of,
    radii_of,
    ranges_of,
    rise_of,
    smaller,
    step_in,
)
from dpcp_ros.kernels.twins.cells import Planes, fit_cells, take_nearest
from dpcp_ros.kernels.twins.circle import cut_narrow, measure_apart
from dpcp_ros.kernels.types import Descent, Floats, Mask, Ticks, Vector
from dpcp_ros.kernels.types.terrain import DEPTH, PLACES, SECTORS, SLOTS, TICKS, Grid, Rules, Spans


class Lines(NamedTuple):
    """Each cell's plane along each of its rays, and its anchor."""

    offset: Floats
    slope: Floats
    x: Floats
    y: Floats
    z: Floats

    @classmethod
    def of(cls, planes: Planes, directions: Floats) -> "Lines":
        x, y, z, slope_x, slope_y = np.repeat(planes, SLOTS, axis=1)
        slope = slope_x * directions[0] + slope_y * directions[1]
        return cls(z - slope_x * x - slope_y * y, slope, x, y, z)

    def at(self, ranges: Floats | float) -> Floats:
        return np.asarray(self.offset + self.slope * ranges)


class Band(NamedTuple):
    """The columns of one band: three heights with their ranges, and what lies ahead."""

    middle: Floats
    low: Floats
    top: Floats
    middle_range: Floats
    low_range: Floats
    top_range: Floats
    next_height: Floats
    next_range: Floats
    summit: Floats
    trend: Floats
    is_edge: Floats
    part: Floats
    """How exactly those ranges are known."""


@np.errstate(all="ignore")
def walk_rings(
    spans: Spans,
    grid: Grid,
    rules: Rules,
    descent: Descent,
    surface: Ticks,
    cells: Floats,
    start: Vector = (0.0, 0.0, 0.0),
) -> None:
    """Follow the ground outward through the columns of `spans`, from a height and two slopes.

    Fill `surface` (BANDS, 4, RAYS) with each column's ground, the height over it of a top that may
    be ground (else zero, or GAP in an empty column), and its mark. Fill `cells` (RINGS, 6, SECTORS)
    with each cell's Planes, and a 1 if it has a plane of its own.
    """
    rules, (*maps, edges), radii = in_float32(rules), maps_of(spans), radii_of(grid)
    table = [*maps, *(ranges_of(each, grid) for each in maps), *spans.ahead.swapaxes(0, 1), edges]
    table.append(np.diff(grid.edges) / np.float32(PLACES))
    x, y = grid.directions[:, SLOTS // 2 :: SLOTS] * rules.lever
    z, slope_x, slope_y = (np.full(SECTORS, each, dtype=np.float32) for each in start)
    planes = Planes(x, y, z + slope_x * x + slope_y * y, slope_x, slope_y)
    trail = np.array(np.broadcast_arrays(rules.lever, np.repeat(planes.z, SLOTS), INFINITY))
    seen = np.flatnonzero(spans.is_used)
    for ring in np.unique(seen // DEPTH):
        bands = {at: Band._make(each[at] for each in table) for at in seen[seen // DEPTH == ring]}
        inner, middle, outer = grid.edges[ring * DEPTH :: DEPTH // 2][:3]
        steps = np.repeat(step_in(spans.roughness[ring], rules), SLOTS)
        planes = take_nearest(planes, grid.directions, middle)
        lines, seeds = Lines.of(planes, grid.directions), []
        for at, band in bands.items():
            seed, surface[at, 2] = _seeds(band, radii[at], grid, rules, lines, steps, trail)
            seeds.append(seed)
        lift = (outer - inner) * rules.lift
        planes, accepted = fit_cells(np.stack(seeds, axis=1), planes, lift, rules, descent)
        cells[ring], lines = (*planes, accepted), Lines.of(planes, grid.directions)
        for at, band in bands.items():
            _lay_ground(band, radii[at], lines, larger(steps, rules.threshold), surface[at])
            surface[at, 2] += BRINK * _is_drop(band, lines, rules)


def _bases(
    band: Band, radius: float, rules: Rules, lines: Lines, trail: Floats
) -> tuple[Floats, Floats, Floats, Mask]:
    """Return the heights that may be ground and their ranges.

    Also return how far wide things rise over the plane, and which columns hold a reflection.
    """
    expected, is_seen = lines.at(radius), band.middle < INFINITY
    is_middle = abs(band.middle - expected) < abs(band.low - expected)  # Else it is a reflection.
    base = np.where(is_middle, band.middle, band.low)
    ranges = np.where(is_middle, band.middle_range, band.low_range)
    own = base - lines.slope * (ranges - radius)
    profile = smaller(np.where(is_seen, own, _guess(band, radius, rules, lines, trail)), INFINITY)
    # Lower ground is as low in the next rays. A reflection is not.
    is_echo = (measure_apart(profile) > rules.step) & (expected - profile > rules.step)
    wide = cut_narrow(level_of(np.where(is_echo, INFINITY, profile)), rules.widest, radius)
    return base, ranges, larger(wide * np.float32(1 / TICKS) - expected, ZERO), is_echo


def _guess(band: Band, radius: float, rules: Rules, lines: Lines, trail: Floats) -> Floats:
    """Return the height of empty columns. A beam that meets a box lands short of its neighbours."""
    last_range, last, crest = trail
    ahead, behind = band.next_range - radius, radius - last_range
    onward = (band.next_height - last) / (behind + ahead)
    in_the_open = last + behind * np.where(ahead < INFINITY, onward, lines.slope)
    is_open = (crest == INFINITY) & (ahead > rules.stride)
    return np.where(is_open, in_the_open, band.next_height - lines.slope * ahead)


def _seeds(
    band: Band, radius: float, grid: Grid, rules: Rules, lines: Lines, steps: Floats, trail: Floats
) -> tuple[Floats, Floats]:
    """Return a band's seeds (3, RAYS) and marks, and move the `trail` on.

    That holds the range and the height of each ray's last ground, and the top of any face since.
    """
    (base, ranges, widely, is_echo), top = _bases(band, radius, rules, lines, trail), band.top
    (last_range, last, crest), expected = trail, lines.at(ranges)
    gap, rise = larger(ranges - last_range, ZERO), base - expected
    is_seen, is_near = band.middle < INFINITY, gap < rules.stride

    # A face is steep, and too tall to climb. A shelf is what lies on top of one.
    foot = smaller(np.where(is_near, larger(last, expected), expected), base)
    steep = larger(rules.slope * (abs(band.top_range - ranges) + band.part), rules.noise)
    is_face = is_seen & (top - foot > steps) & (top - base > steep)
    is_shelf = base > crest - rules.step

    # Ground is reached by a step from the last ground on its ray, or lies near its cell's plane.
    next_rise = band.next_height - top
    onward = next_rise / (band.next_range - band.top_range)
    is_followed = band.next_range - ranges < rules.stride
    goes_on = is_followed & (onward < rules.slope)
    is_walled = is_followed & ~goes_on & (next_rise > rules.step)
    is_slope = goes_on & (next_rise < rules.rise)  # Two beams on a car are no slope.
    climb = larger(larger(np.where(is_slope, onward, ZERO), lines.slope), ZERO)
    most = smaller(rules.step + climb * gap, rules.rise + larger(lines.slope, ZERO) * gap)
    is_climbed = is_near & ~is_shelf & (base - last <= most)
    is_climbed &= last - base < rules.step + rules.grade * gap
    # A ramp may have begun in the blind ring, if its slope explains most of the climb.
    is_first = (crest == INFINITY) & (last_range <= rules.lever)
    trend = rules.unseen * (band.trend - rules.bend)
    is_climbed |= is_first & (base > last) & (base - last <= rules.step + trend * gap)
    x, y = ranges * grid.directions
    distance = np.sqrt((x - lines.x) * (x - lines.x) + (y - lines.y) * (y - lines.y))
    # Ground that has risen goes on rising. The top of a platform does not, nor a wall's foot.
    grade = larger(smaller(np.where(is_walled, ZERO, onward), rules.grade), rules.bend)
    down = larger(rules.rise + rules.grade * distance, rules.steepest * distance)
    up = rules.step + np.where(is_shelf, ZERO, grade * smaller(distance, gap))
    known = np.where(is_shelf, lines.z, larger(expected, lines.z))
    is_expected = base - known < smaller(up, rules.rise)
    is_expected &= smaller(expected, lines.z) - base < down

    # What is narrow does not lift the ground, unless it climbs on as stairs do. Nor does a point
    # just before a wall, which may be on the wall.
    is_seed = is_seen & ~is_face & ~is_echo & (is_climbed | is_expected)
    is_flight = is_seed & is_climbed & (larger(band.summit, base) - expected > rules.rise)
    lift = np.where(is_walled, ZERO, np.where(is_flight, rise, widely))
    rise = np.where(is_seed, smaller(rise, lift), INFINITY)
    marks = np.where(is_face | (is_shelf & ~is_seed), TALL, np.where(is_flight, FLIGHT, LOW))

    higher = np.where(crest < INFINITY, larger(crest, top), top)
    trail[2] = np.where(is_face, higher, np.where(is_seed, INFINITY, crest))
    np.copyto(trail[:2], [ranges, smaller(top, base + rules.step)], where=is_seed)
    return np.array([x, y, rise]), marks


def _lay_ground(band: Band, radius: float, lines: Lines, highest: Floats, relief: Ticks) -> None:
    """Take a column's ground under its top point, so that a slope cannot lift a point above it."""
    is_seen, marks = band.middle < INFINITY, relief[2]
    ground = lines.at(np.where(is_seen, band.top_range, radius))
    tops = band.top - ground
    is_low = is_seen & (tops <= highest) & (marks != TALL)
    relief[0], relief[1] = level_of(ground), np.where(is_seen, rise_of(tops) * is_low, GAP)
    relief[2] = np.where(marks == FLIGHT, FLIGHT, np.where(is_low, LOW, TALL))


def _is_drop(band: Band, lines: Lines, rules: Rules) -> Mask:
    """Tell a drop from the foot of a ramp, and from a reflection, which is alone in its ray."""
    fall = lines.at(band.next_range) - band.next_height
    is_wide = measure_apart(band.next_height) < rules.step
    return np.asarray((band.is_edge > 0) & (fall > rules.step) & is_wide)
