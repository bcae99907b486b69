"""Twins of c/openness.c: the columns in which nothing stands, and what they say of a plane."""

import numpy as np

from dpcp_ros.kernels.twins.geometry import apply, clamp, slot_of
from dpcp_ros.kernels.twins.psgm import ONE
from dpcp_ros.kernels.types import Floats, Frame
from dpcp_ros.kernels.types.plane import FULL_WEIGHT, GRID, WEDGES, Openness, Weighing, Weights

AROUND = np.add.outer([-GRID, 0, GRID], [-1, 0, 1]).reshape(-1, 1)  # A cell and its neighbours.


@np.errstate(all="ignore")
def open_columns(
    xyz: Floats, frame: Frame, rules: Openness, opened: Floats, shut: Floats, floor: Floats
) -> tuple[int, int, int]:
    """Cut the points (3, N) into upright columns, and fill three outputs; return their sizes.

    A column is shut if something stands in it. Noise scatters a wall's points into the next
    columns, so those are shut too, unless they are as low as its foot. `opened` and `shut` get the
    lowest point of each column, and `floor` all the points at the bottom of the open ones.
    """
    rules = Openness._make(np.array(rules, dtype=np.float32))
    u, v, heights = (apply(row, xyz) for row in frame)
    ranges = np.sqrt(u * u + v * v)
    shrink, middle = ONE / (ranges + rules.size), np.float32(GRID / 2)
    row, column = (clamp((a * shrink + ONE) * middle, 0, GRID - 1).astype(np.intp) for a in (u, v))
    cells = row * GRID + column
    lowest = np.full((GRID + 3) * GRID, np.inf, dtype=np.float32)  # Extra rows lie off the grid.
    np.minimum.at(lowest, cells, np.fmin(heights, np.inf))
    bottoms = lowest[cells]
    rises = heights - bottoms

    flat = rules.flat + rules.flat_growth * ranges
    stands = (rises > flat) & (rises < rules.reach)
    standing = np.unique(cells[stands])
    around = standing + AROUND
    is_shut = np.zeros(len(lowest), dtype=bool)
    is_shut[standing] = is_shut[around[lowest[around] > lowest[standing] + rules.band]] = True
    is_shut, is_low = is_shut[cells], bottoms < np.float32(frame[2][3]) + rules.overhead
    ties = np.flatnonzero(is_low & (rises == 0))
    first = np.sort(ties[np.unique(cells[ties], return_index=True)[1]])
    on_floor = np.flatnonzero(is_low & ~is_shut & (rises <= flat))
    chosen = first[~is_shut[first]], first[is_shut[first]], on_floor
    for out, rows in zip((opened, shut, floor), chosen, strict=True):
        out[:, : len(rows)] = xyz[:, rows]
    return len(chosen[0]), len(chosen[1]), len(on_floor)


@np.errstate(all="ignore")
def weigh_columns(opened: Floats, shut: Floats, frame: Frame, rules: Weighing) -> tuple[int, ...]:
    """Return the Weights of the columns' lowest points (3, N) against the plane of a frame."""
    rules = Weighing._make(np.array(rules, dtype=np.float32))
    u, v, heights = (apply(row, np.hstack([opened, shut])) for row in frame)
    is_open, ranges = np.arange(len(u)) < opened.shape[1], np.sqrt(u * u + v * v)
    bands, far = rules.band + rules.band_growth * ranges, ranges / rules.near
    nearness = ONE / (ONE + far * far)
    weights = clamp(nearness * nearness, 0, 1) * np.float32(FULL_WEIGHT)
    on, under = is_open & (abs(heights) < bands), heights < -bands * rules.shell
    around = is_open & (abs(heights) < bands * rules.shell)

    terms = [weights[chosen] for chosen in (on, around, under & is_open, under & ~is_open)]
    terms += [(clamp(axis / ranges, -1, 1) * weights)[on] for axis in (u, v)]
    wedges = slot_of(u, v, ranges, WEDGES // 4)
    nearest_on, nearest_under = np.full((2, WEDGES), np.inf, dtype=np.float32)
    np.fmin.at(nearest_on, wedges[on], ranges[on])
    np.fmin.at(nearest_under, wedges[under], ranges[under])
    seen = nearest_on < np.inf
    undercut = seen & (nearest_under < nearest_on + rules.band)
    return Weights._make(int(each.astype(np.int64).sum()) for each in (on, *terms, seen, undercut))
