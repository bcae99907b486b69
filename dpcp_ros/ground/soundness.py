"""Whether a fitted plane can be the ground. Lengths are metres in a street; see `scale`."""

import math

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.result import Status
from dpcp_ros.kernels.types import Coefficients, Floats

Places = NDArray[np.complex64]

FEWEST_POINTS = 20
ABOVE_ORIGIN = 0.5  # A plane farther above the origin is a ceiling. In base_link it is near zero.
# A surface is a thin layer: ON_PLANE holds most points within AROUND_PLANE, and in clutter a fifth.
ON_PLANE = 0.1
AROUND_PLANE = 0.5
LEAST_CONTRAST = 0.35
LEAST_WIDTH = 0.2  # Standard deviation across the narrowest direction in the plane.
# Ground lies at several ranges in one direction. A cut through walls, or one scan line, does not.
DEPTH_STEP = 0.3
LEAST_DEPTH = 0.3
SHAPE_POINTS = 400  # Enough to judge a shape.


def judge(plane: Coefficients, projected: Floats, config: GroundConfig) -> Status:
    """Judge a plane by the sample (3, N) in its frame: along, across and height, in metres."""
    if cosine_to(config.up, plane) < math.cos(math.radians(config.max_tilt_deg)):
        return Status.TOO_TILTED
    scale = config.scale
    distances = abs(projected[2])
    on_plane = np.flatnonzero(distances <= ON_PLANE * scale)
    around = np.count_nonzero(distances <= AROUND_PLANE * scale)
    is_layer = len(on_plane) >= max(FEWEST_POINTS, LEAST_CONTRAST * around)
    if not is_layer or plane[3] < -ABOVE_ORIGIN * scale:
        return Status.NO_SUPPORT
    along, across = projected[:2].take(on_plane[:: len(on_plane) // SHAPE_POINTS + 1], axis=1)
    places = along + 1j * across
    if _width(places) < LEAST_WIDTH * scale or _depth(places, DEPTH_STEP * scale) < LEAST_DEPTH:
        return Status.NO_SPREAD
    return Status.OK


def cosine_to(direction: tuple[float, float, float], plane: Coefficients) -> float:
    """Return the cosine of the angle between a direction of any length and a plane's normal."""
    x, y, z = direction
    return (x * plane[0] + y * plane[1] + z * plane[2]) / math.hypot(x, y, z)


def _width(places: Places) -> float:
    """Return the standard deviation along the minor axis of points in the complex plane."""
    centred = places - places.sum() / len(places)
    squares = centred * centred
    return math.sqrt(max(abs(squares).sum() - abs(squares.sum()), 0) / (2 * len(places)))


def _depth(places: Places, step: float) -> float:
    """Return the share of neighbours in azimuth whose ranges differ by more than `step`."""
    ranges = abs(places)[np.arctan2(places.imag, places.real).argsort()]
    return np.count_nonzero(abs(ranges[1:] - ranges[:-1]) > step) / len(ranges)
