"""Whether a plane can be the ground: by the open columns on it, and by what lies under it."""

import math
from typing import NamedTuple

from dpcp_ros.ground.fitting import Columns, Fitter, range_of
from dpcp_ros.ground.frame import frame_of, tilt_of
from dpcp_ros.ground.result import Status
from dpcp_ros.kernels.types import Coefficients
from dpcp_ros.kernels.types.plane import FULL_WEIGHT, MOST_WEDGES, Weighing, Weights

HALF_TURN = 2 / math.pi  # The length of the mean of directions that fill half a turn.


class Verdict(NamedTuple):
    """What a sample says of a plane."""

    plane: Coefficients
    status: Status
    support: float = 0.0
    """The weight of the open columns on the plane, less what speaks against it."""
    confidence: float = 0.0
    """The share of the sample on it, likewise reduced. It does not depend on the sample's size."""


def judge(plane: Coefficients, columns: Columns, fitter: Fitter) -> Verdict:
    """Judge a plane by `columns` that stand upright on it."""
    model, kernels, opened = fitter.model, fitter.kernels, columns.opened
    near = max(range_of(opened, model.near), model.near * fitter.size)
    rules = Weighing(model.band, model.band / model.doubling, model.shell, near)
    weights = Weights._make(kernels.weigh_columns(opened, columns.shut, frame_of(plane, 1), rules))
    if not weights.on:
        return Verdict(plane, Status.NO_SUPPORT)

    # A surface is thin, and a cut through clutter is as full beside the plane as on it.
    core, on, _ = kernels.count_layers(opened, plane, model.band * model.core, model.band)
    thinness = weights.on / weights.around * math.sqrt(core / max(on, 1))
    # Lower open ground is usual beside a dyke or a dock, if the plane surrounds the vehicle.
    side = math.hypot(weights.along, weights.across) / weights.on
    under = (weights.shut_under + side**4 * weights.open_under) / weights.on
    # A patch far to one side says as little about the ground here as one with things under it.
    remote = side**2 * max(near / fitter.size - 1, 0)
    share = kernels.count_layers(columns.floor, plane, model.flat, 0)[0] / fitter.sample.shape[1]
    tilt = tilt_of(plane, fitter.up)
    if (
        weights.columns * thinness**2 < model.fewest
        or weights.undercut > model.undercut * weights.wedges
        or share < model.sunken * (under + remote) + least_share(plane, fitter)
        or _is_overhead(plane, share, thinness, columns, fitter)
    ):
        return Verdict(plane, Status.NO_SUPPORT)
    if not _is_spread(plane, weights.columns, columns, fitter):
        return Verdict(plane, Status.NO_SPREAD)

    trust = thinness * (1 - model.one_sided * side) * (1 - tilt / (math.pi / 2)) ** 2 / (1 + under)
    status = Status.TOO_TILTED if tilt > math.radians(fitter.config.max_tilt_deg) else Status.OK
    # Much ground on all sides is under the vehicle. Little ground convinces only if it is thin.
    bonus = thinness if share < model.clear else 2 if side < HALF_TURN else 1
    return Verdict(plane, status, bonus * trust * weights.on / FULL_WEIGHT, trust * share)


def least_share(plane: Coefficients, fitter: Fitter) -> float:
    """Return the share of the sample that a plane needs for its tilt alone."""
    return fitter.model.steep * math.sin(tilt_of(plane, fitter.up)) ** 4


def _is_overhead(
    plane: Coefficients, share: float, thinness: float, columns: Columns, fitter: Fitter
) -> bool:
    """Tell a ceiling or treetops from the ground of a cloud in base_link, which is at d = 0."""
    model, height = fitter.model, plane[3]
    if height > model.flat:
        return False
    if height > -model.flat:
        return share < min(1 - thinness, model.clear)
    _, on, under = fitter.kernels.count_layers(columns.opened, plane, 0, model.reach)
    return height < -model.overhead or share < model.clear or under > model.clear * on


def _is_spread(plane: Coefficients, count: int, columns: Columns, fitter: Fitter) -> bool:
    """Tell whether `count` columns cover an area. A cut through walls is a line."""
    model = fitter.model
    least = model.spread * fitter.size
    # One level beam lies in a plane through the origin, whatever it meets.
    step = least if plane[3] > model.band else model.reach
    quarter = max(min(count // 2, MOST_WEDGES) // 4, 1)  # Two columns to a wedge, or more.
    frame = frame_of(plane, 1)
    width, depth, _ = fitter.kernels.measure_spread(
        columns.opened, frame, model.flat, step, quarter
    )
    return width >= least and depth >= model.depth
