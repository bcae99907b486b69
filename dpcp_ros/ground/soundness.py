"""Whether a plane can be the ground: by the open columns on it, and by what lies under it."""

import math
from typing import NamedTuple

from dpcp_ros.ground.fitting import Columns, Fitter
from dpcp_ros.ground.frame import frame_of, tilt_of
from dpcp_ros.ground.result import Status
from dpcp_ros.ground.search_model import SearchModel
from dpcp_ros.kernels.types import Coefficients, Frame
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


UNSUPPORTED = Verdict((0.0, 0.0, 1.0, 0.0), Status.NO_SUPPORT)


def judge(plane: Coefficients, columns: Columns, fitter: Fitter) -> Verdict:
    """Judge a plane by `columns` that stand upright on it."""
    model, frame = fitter.model, frame_of(plane, 1)
    near = max(columns.range_of(model.near), model.near * fitter.size)
    rules = Weighing(model.band, model.band / model.doubling, model.shell, near, model.size)
    weights = Weights._make(
        fitter.kernels.weigh_columns(columns.opened, columns.shut, frame, rules)
    )
    if not weights.on:
        return Verdict(plane, Status.NO_SUPPORT)

    # A surface is thin, and a cut through clutter is as full beside the plane as on it.
    thinness = math.sqrt(weights.core * weights.band) / max(weights.shell, 1)
    # Lower open ground is usual beside a dyke or a dock, if the plane surrounds the vehicle.
    side = math.hypot(weights.along, weights.across) / weights.on
    lower = side**4 * weights.open_under / weights.on
    # A patch far to one side says as little about the ground here as one with ground under it.
    remote = side**2 * max(near / fitter.size - 1, 0)
    share = fitter.share(fitter.count(columns.floor, plane, model.flat))
    if (
        weights.columns * thinness**2 - model.strays * weights.feet < model.fewest
        or weights.undercut > model.undercut * weights.wedges
        or share < model.sunken * (lower + remote)
        or _is_overhead(plane, share, thinness, columns, fitter)
    ):
        return Verdict(plane, Status.NO_SUPPORT)

    tilt = tilt_of(plane, fitter.up)
    width, depth = _spread(frame, weights.columns, columns, fitter)
    # Walls reach under the top of a box. They also reach under a wide road, which is never flat.
    pierced = weights.shut_under / FULL_WEIGHT / weights.columns
    if pierced > model.pierced * width or share < _least_share(tilt, width, model):
        return Verdict(plane, Status.NO_SUPPORT)
    if width < model.spread * fitter.size or depth < model.depth:
        return Verdict(plane, Status.NO_SPREAD)

    trust = thinness * (1 - model.one_sided * side) * (1 - tilt / (math.pi / 2)) ** 2
    trust /= 1 + lower + pierced
    status = Status.TOO_TILTED if tilt > math.radians(fitter.config.max_tilt_deg) else Status.OK
    # Much ground on all sides is under the vehicle. Little ground convinces only if it is thin.
    bonus = thinness**3 if share < model.clear else 2 if side < HALF_TURN else 1
    return Verdict(plane, status, bonus * trust * weights.on / FULL_WEIGHT, trust * share)


def _least_share(tilt: float, width: float, model: SearchModel) -> float:
    """Return the share of the sample that a plane needs so as not to be a wall.

    Past 45 degrees a wall is nearer to level than the floor, so the share rises fastest there.
    """
    upright, level = math.sin(tilt) ** 6, math.cos(tilt) ** 6
    return model.steep * upright / (upright + level) / max(width / model.wall, 1) ** 2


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


def _spread(frame: Frame, count: int, columns: Columns, fitter: Fitter) -> tuple[float, float]:
    """Return the width and the depth of the `count` columns on a plane. A cut wall is a line."""
    model, height = fitter.model, frame[2][3]
    # One level beam lies in a plane through the origin, whatever it meets.
    step = model.spread * fitter.size if height > model.band else model.reach
    quarter = max(min(count // 2, MOST_WEDGES) // 4, 1)  # Two columns to a wedge, or more.
    return fitter.kernels.measure_spread(columns.opened, frame, model.flat, step, quarter)[:2]
