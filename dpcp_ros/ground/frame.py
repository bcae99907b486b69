"""Coordinates along and above a plane."""

import math
from collections.abc import Sequence

from dpcp_ros.kernels.types import Coefficients, Frame, Vector


def frame_of(plane: Coefficients, unit: float, heading: Vector = (1.0, 0.0, 0.0)) -> Frame:
    """Return the affine rows that map a point to (along, across, height).

    `along` follows `heading`, a unit vector, as far as the plane allows. It and `across` count in
    `unit` metres from the foot of the cloud's origin; the height is in metres.
    """
    (a, b, c, _), (x, y, z) = plane, heading
    if abs(a * x + b * y + c * z) >= 0.9:
        x, y, z = (0.0, 0.0, 1.0) if abs(c) < abs(a) else (1.0, 0.0, 0.0)
    upward = a * x + b * y + c * z
    x, y, z = x - upward * a, y - upward * b, z - upward * c
    length = math.hypot(x, y, z) * unit
    x, y, z = x / length, y / length, z / length
    return (x, y, z, 0.0), (b * z - c * y, c * x - a * z, a * y - b * x, 0.0), plane


def cosine_to(direction: Sequence[float], plane: Coefficients) -> float:
    """Return the cosine of the angle between a direction of any length and a plane's normal."""
    x, y, z = direction
    return (x * plane[0] + y * plane[1] + z * plane[2]) / math.hypot(x, y, z)


def tilt_of(plane: Coefficients, up: Sequence[float]) -> float:
    """Return the angle between a plane's normal and `up`, in radians."""
    return math.acos(max(min(cosine_to(up, plane), 1), -1))
