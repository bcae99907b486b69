"""Twin of c/rays.c: what lies ahead of each column along its ray."""

import numpy as np

from dpcp_ros.kernels.twins.bands import (
    INFINITY,
    ZERO,
    in_float32,
    larger,
    maps_of,
    ranges_of,
    smaller,
)
from dpcp_ros.kernels.types.terrain import RAYS, Grid, Rules, Spans


@np.errstate(all="ignore")
def look_ahead(spans: Spans, grid: Grid, rules: Rules) -> None:
    """Go inward along each ray, and fill `spans.ahead`. Empty the columns that are overhead.

    For each column that is the height and the range of the next return, how high the ground climbs
    from there in steps that the vehicle can take, and its mean slope over about a stride. Also mark
    where the ground drops away.
    """
    rules, (middles, lows, tops, edges) = in_float32(rules), maps_of(spans)
    low_ranges, top_ranges = ranges_of(lows, grid), ranges_of(tops, grid)
    walls = tops - lows > larger(rules.slope * abs(top_ranges - low_ranges), rules.step)
    height, distance = np.full((2, RAYS), INFINITY)
    (slope, trend), summit = np.zeros((2, RAYS), dtype=np.float32), -height
    for band in np.flatnonzero(spans.is_used)[::-1]:
        low, top, is_wall = lows[band], tops[band], walls[band]
        gap, rise = distance - top_ranges[band], height - top
        is_seen = low < larger(height, rules.slope / 2 * low_ranges[band]) + rules.reach

        # A ramp, traced back from the next two returns, meets this column. Lower ground does not.
        fall = low - (height - smaller(slope, ZERO) * gap)
        is_edge = (fall > larger(rules.sight * gap, rules.step)) & (abs(slope) < rules.slope)
        goes_on = (gap < rules.stride) & (abs(rise) <= rules.step)
        highest = np.where(goes_on, larger(summit - rules.grade * gap, top), top)
        summit = np.where(is_seen, np.where(is_wall, -INFINITY, highest), summit)

        # One return adds no more than a steep road would: two beams on a car's side are no ramp.
        is_road = (gap < INFINITY) & (abs(rise) <= rules.step + rules.sight * gap) & ~is_wall
        way = distance - low_ranges[band]
        gain = smaller(height - low, rules.steepest * way)
        mean = np.where(is_road, (trend * rules.stride + gain) / (rules.stride + way), ZERO)
        trend = np.where(is_seen, mean, trend)

        middles[band, ~is_seen] = INFINITY
        spans.ahead[band] = height, distance, summit, trend
        edges[band] = is_edge & is_seen & ~is_wall
        slope = np.where(is_seen, np.where(gap < INFINITY, rise / gap, ZERO), slope)
        height = np.where(is_seen, low, height)
        distance = np.where(is_seen, low_ranges[band], distance)
