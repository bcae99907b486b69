"""Whether a fitted plane can be the ground. Lengths are metres in a street; see `scale`."""

import math

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.frame import frame_of
from dpcp_ros.ground.result import Status
from dpcp_ros.kernels.types import MOST_WEDGES, Coefficients, Floats, Kernels

FEWEST_POINTS = 20
# In base_link the ground may lie a little above the origin. A plane there is a ceiling if it is
# farther than this, or if this many points lie under it for each one on it.
ABOVE_ORIGIN = 0.5
UNDER_CEILING = 0.05
# A surface is a thin layer: ON_PLANE holds most points within AROUND_PLANE, and in clutter a fifth.
ON_PLANE = 0.1
AROUND_PLANE = 0.5
LEAST_CONTRAST = 0.35
LEAST_WIDTH = 0.2  # Standard deviation across the narrowest direction in the plane.
# Ground lies at several ranges in one direction. A cut through walls, or one scan line, does not.
DEPTH_STEP = 0.3
LEAST_DEPTH = 0.7
WEDGE_POINTS = 2  # Sparse points are judged in wider wedges, so that they still share some.


def judge(plane: Coefficients, sample: Floats, config: GroundConfig, kernels: Kernels) -> Status:
    """Judge a plane by its tilt, and by the support and the spread of a `sample` (3, N) on it."""
    if cosine_to(config.up, plane) < math.cos(math.radians(config.max_tilt_deg)):
        return Status.TOO_TILTED
    scale = config.scale
    on, around, under = kernels.count_layers(sample, plane, ON_PLANE * scale, AROUND_PLANE * scale)
    highest = ON_PLANE if under > UNDER_CEILING * on else ABOVE_ORIGIN
    if on < max(FEWEST_POINTS, LEAST_CONTRAST * around) or -plane[3] > highest * scale:
        return Status.NO_SUPPORT
    quarter = min(on // WEDGE_POINTS, MOST_WEDGES) // 4
    frame = frame_of(plane, scale)
    width, depth = kernels.measure_spread(sample, frame, ON_PLANE * scale, DEPTH_STEP, quarter)
    return Status.OK if width >= LEAST_WIDTH and depth >= LEAST_DEPTH else Status.NO_SPREAD


def cosine_to(direction: tuple[float, float, float], plane: Coefficients) -> float:
    """Return the cosine of the angle between a direction of any length and a plane's normal."""
    x, y, z = direction
    return (x * plane[0] + y * plane[1] + z * plane[2]) / math.hypot(x, y, z)
