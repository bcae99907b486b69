"""Twins of c/openness.c: the columns in which nothing stands, and what they say of a plane."""

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.kernels.twins.geometry import apply, clamp, slot_of
from dpcp_ros.kernels.twins.psgm import ONE
from dpcp_ros.kernels.types import Floats, Frame
from dpcp_ros.kernels.types.plane import CIRCLES, FULL_WEIGHT, WEDGES, Openness, Weighing, Weights


@np.errstate(all="ignore")
def open_columns(
    xyz: Floats, frame: Frame, rules: Openness, opened: Floats, shut: Floats, floor: Floats
) -> tuple[int, int, int, int]:
    """Cut the points (3, N) into upright columns, and fill three outputs from near to far.

    A column is shut if something stands in it. Noise scatters a wall's points into the next
    columns, so those are shut too, unless they are as low as its foot. `opened` and `shut` get the
    lowest point of each column, and `floor` the points of the open ones up to half of `flat`.
    Return their sizes, and how much of the floor lies within the rules' `size`.
    """
    side, (size, flat, flat_growth, reach, band, overhead) = rules[0], np.array(rules[1:], "f4")
    u, v, heights = (apply(row, xyz) for row in frame)
    ranges = np.sqrt(u * u + v * v)
    shrink = ONE / (ranges + size)
    row, column = (_part_of((axis * shrink + ONE) * np.float32(0.5), side) for axis in (u, v))
    cells, circles = row * side + column, _part_of(ranges * shrink, CIRCLES)
    lowest = np.full((side + 2) * side + 2, np.inf, dtype=np.float32)  # The end lies off the grid.
    np.minimum.at(lowest, cells, np.fmin(heights, np.inf))
    bottoms = lowest[cells]
    rises, flats = heights - bottoms, flat + flat_growth * ranges

    is_shut = np.zeros(len(lowest), dtype=bool)
    is_shut[cells[(rises > flats) & (rises < reach)]] = True
    standing = np.flatnonzero(is_shut)
    around = standing + np.add.outer([-side, 0, side], [-1, 0, 1]).reshape(-1, 1)
    is_shut[around[lowest[around] > lowest[standing] + band]] = True
    is_shut = is_shut[cells]
    is_low = (2 * rises <= flats) & (bottoms < np.float32(frame[2][3]) + overhead)
    ties = np.flatnonzero(is_low & (rises == 0))
    first = np.sort(ties[np.unique(cells[ties], return_index=True)[1]])
    on_floor = np.flatnonzero(is_low & ~is_shut)
    chosen = first[~is_shut[first]], first[is_shut[first]], on_floor
    for out, rows in zip((opened, shut, floor), chosen, strict=True):
        out[:, : len(rows)] = xyz[:, rows[circles[rows].astype(np.uint8).argsort(kind="stable")]]
    close = int(np.count_nonzero(circles[on_floor] < CIRCLES // 2))
    return len(chosen[0]), len(chosen[1]), len(on_floor), close


def _part_of(shares: Floats, count: int) -> NDArray[np.intp]:
    """Cut the span from 0 to 1 into `count` parts."""
    return clamp(shares * np.float32(count), 0, count - 1).astype(np.intp)


@np.errstate(all="ignore")
def weigh_columns(opened: Floats, shut: Floats, frame: Frame, rules: Weighing) -> tuple[int, ...]:
    """Return the Weights of the columns' lowest points (3, N) against the plane of a frame."""
    rules = Weighing._make(np.array(rules, dtype=np.float32))
    u, v, heights = (apply(row, np.hstack([opened, shut])) for row in frame)
    is_open, squares = np.arange(len(u)) < opened.shape[1], u * u + v * v
    by_size, by_near = _weight_at(squares, rules.size), _weight_at(squares, rules.near)
    ranges, gaps = np.sqrt(squares), abs(heights)
    limits = rules.band + rules.band_growth * ranges
    within, under, deep = gaps < limits, heights < -limits, heights < -limits * rules.shell
    on, layers = (
        within & is_open,
        (gaps * rules.shell < limits, within, gaps < limits * rules.shell),
    )

    terms = [on, within & ~is_open, *(by_size[layer & is_open] for layer in layers)]
    terms += [by_size[under & ~is_open], by_near[on], by_near[under & is_open]]
    terms += [(clamp(axis / ranges, -1, 1) * by_near)[on] for axis in (u, v)]
    wedges = slot_of(u, v, ranges, WEDGES // 4)
    nearest_on, nearest_under = np.full((2, WEDGES), np.inf, dtype=np.float32)
    np.fmin.at(nearest_on, wedges[on], ranges[on])
    np.fmin.at(nearest_under, wedges[deep], ranges[deep])
    seen = nearest_on < np.inf
    undercut = seen & (nearest_under < nearest_on + rules.band)
    return Weights._make(int(each.astype(np.int64).sum()) for each in (*terms, seen, undercut))


def _weight_at(squared_ranges: Floats, reach: float) -> Floats:
    nearness = reach * reach / (reach * reach + squared_ranges)
    return np.asarray(np.fmax(nearness * nearness, 0) * np.float32(FULL_WEIGHT))
