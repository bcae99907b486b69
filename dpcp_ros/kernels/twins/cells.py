"""Twin of c/cells.h: one PSGM fit for each cell of a ring. Arrays are (..., SECTORS)."""

from typing import NamedTuple

import numpy as np

from dpcp_ros.kernels.twins.bands import INFINITY, ZERO, larger
from dpcp_ros.kernels.twins.psgm import ONE, descend, signed_sum, sum_rows, unit
from dpcp_ros.kernels.types import Descent, Floats, Mask
from dpcp_ros.kernels.types.terrain import SECTORS, SLOTS, Rules

OWN = np.arange(SECTORS)
NEIGHBOURS = np.array([OWN, np.roll(OWN, 1), np.roll(OWN, -1)])


class Planes(NamedTuple):
    """A plane for each sector: an anchor where the ground was last seen, and two slopes."""

    x: Floats
    y: Floats
    z: Floats
    slope_x: Floats
    slope_y: Floats


def take_nearest(planes: Planes, directions: Floats, radius: float) -> Planes:
    """Give each cell the plane of whichever inner neighbour saw ground nearest to it."""
    x, y = directions[:, SLOTS // 2 :: SLOTS] * radius
    dx, dy = x - planes.x[NEIGHBOURS], y - planes.y[NEIGHBOURS]
    return Planes._make(np.array(planes)[:, NEIGHBOURS[(dx * dx + dy * dy).argmin(axis=0), OWN]])


def fit_cells(
    seeds: Floats, planes: Planes, lift: float, rules: Rules, descent: Descent
) -> tuple[Planes, Mask]:
    """Fit each cell's plane to its seeds; return the planes, and which cells have their own.

    `seeds` (3, bands, RAYS) holds x, y and the rise over the neighbour's plane. That plane's anchor
    is one more point: it fixes the slope across a single scan line.
    """
    points = _deal(seeds)
    weights = np.vstack([points[2] < INFINITY, np.ones(SECTORS)]).astype(np.float32)
    points, count = np.where(points[2] < INFINITY, points, ZERO), sum_rows(weights)
    x, y, z = centre = sum_rows(points) * (ONE / np.maximum(count - ONE, ONE))
    data = np.full((4, *weights.shape), lift, dtype=np.float32)
    data[:3, :-1], data[0, -1], data[1, -1], data[2, -1] = points, planes.x, planes.y, ZERO
    data[:3] -= centre[:, None]
    data = unit(data) * weights

    # Start from the neighbour's plane, turned about its anchor to pass through the seeds.
    dx, dy = x - planes.x, y - planes.y
    turn = -z / (dx * dx + dy * dy + rules.lever * rules.lever)
    start = unit(np.array([turn * dx, turn * dy, np.ones_like(z), np.zeros_like(z)]))
    share = ONE / count
    (a, b, c, d), _ = descend(lambda normals: signed_sum(data, normals) * share, start, descent)

    climb = planes.slope_x * dx + planes.slope_y * dy + z - d * lift / c
    slope_x, slope_y = planes.slope_x - a / c, planes.slope_y - b / c
    accepted = (count > 2) & (slope_x * slope_x + slope_y * slope_y < rules.slope * rules.slope)
    accepted &= climb < larger(rules.slope * np.sqrt(dx * dx + dy * dy), rules.step)
    fitted = Planes(x, y, planes.z + climb, slope_x, slope_y)
    return Planes._make(np.where(accepted, fitted, planes)), accepted


def _deal(seeds: Floats) -> Floats:
    """Return the lower seed of each pair of rays, as (3, a cell's pairs, SECTORS)."""
    first, second = seeds[..., ::2], seeds[..., 1::2]
    lower = np.where(second[2] < first[2], second, first).reshape(3, -1, SECTORS, SLOTS // 2)
    return lower.transpose(0, 1, 3, 2).reshape(3, -1, SECTORS)
