"""Whether a plane can be the ground. Lengths are metres in a street; see `GroundConfig.scale`."""

import math
from typing import NamedTuple

from dpcp_ros.ground.fitting import Fitter
from dpcp_ros.ground.frame import frame_of, tilt_of
from dpcp_ros.ground.result import Status
from dpcp_ros.kernels.types import MOST_WEDGES, Coefficients, Floats

FEWEST_POINTS = 20
# Ground holds this share of the sample, or, where walls fill the view, of its lowest points.
LEAST_SHARE = 0.15
# A surface is a thin layer: ON_PLANE holds most points within AROUND_PLANE, and in clutter a fifth.
ON_PLANE = 0.1
AROUND_PLANE = 0.5
LEAST_CONTRAST = 0.35
# In base_link the ground may lie a little above the origin. A plane there is a ceiling if it is
# farther than this, or if this many points lie under it for each one on it.
ABOVE_ORIGIN = 0.5
UNDER_CEILING = 0.05
LEAST_WIDTH = 0.2  # Standard deviation across the narrowest direction in the plane.
# Ground lies at several ranges in one direction. A cut through walls, or one scan line, does not.
DEPTH_STEP = 0.3
LEAST_DEPTH = 0.7
WEDGE_POINTS = 2  # Sparse points are judged in wider wedges, so that they still share some.

# A bank or a deck can hold more points than the road. But a bank leans and lies to one side, and a
# deck has points under it. Each of these lowers a plane's support:
LEANING_COST = 0.35  # by a share equal to its tilt in radians, up to this;
ONE_SIDED_COST = 0.7  # by this share, if it lies wholly to one side;
UNDER_COST = 0.25  # and by this much of a point for each point under it.


class Verdict(NamedTuple):
    """What a sample says of a plane."""

    plane: Coefficients
    status: Status
    support: float
    """The share of the sample on the plane, less what speaks against it."""


def judge(plane: Coefficients, sample: Floats, fitter: Fitter) -> Verdict:
    """Judge a plane by its tilt, and by the support and the spread of a `sample` (3, N) on it."""
    config, kernels, scale = fitter.config, fitter.kernels, fitter.config.scale
    on, around, under = kernels.count_layers(sample, plane, ON_PLANE * scale, AROUND_PLANE * scale)
    share = (on - UNDER_COST * under) / sample.shape[1]

    tilt = tilt_of(plane, config.up)
    if tilt > math.radians(config.max_tilt_deg):
        return Verdict(plane, Status.TOO_TILTED, share)

    is_layer = on >= max(FEWEST_POINTS, LEAST_CONTRAST * around)
    is_ceiling = -plane[3] > (ON_PLANE if under > UNDER_CEILING * on else ABOVE_ORIGIN) * scale
    if is_ceiling or not (is_layer and _holds_enough(plane, on, sample, fitter)):
        return Verdict(plane, Status.NO_SUPPORT, share)

    quarter = min(on // WEDGE_POINTS, MOST_WEDGES) // 4
    width, depth, one_sidedness = kernels.measure_spread(
        sample, frame_of(plane, scale), ON_PLANE * scale, DEPTH_STEP, quarter
    )
    if width < LEAST_WIDTH or depth < LEAST_DEPTH:
        return Verdict(plane, Status.NO_SPREAD, share)
    weight = (1 - min(tilt, LEANING_COST)) * (1 - ONE_SIDED_COST * one_sidedness)
    return Verdict(plane, Status.OK, share * weight)


def _holds_enough(plane: Coefficients, on: int, sample: Floats, fitter: Fitter) -> bool:
    if on >= LEAST_SHARE * sample.shape[1]:
        return True
    lowest, near = fitter.lowest(sample, plane), ON_PLANE * fitter.config.scale
    lowest_on, _, _ = fitter.kernels.count_layers(lowest, plane, near, near)
    return lowest_on >= LEAST_SHARE * int(lowest.shape[1])
