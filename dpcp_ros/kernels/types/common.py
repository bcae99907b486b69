"""The arrays and records that all kernels share. c/kernels.h states the same for C."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

SUFFICIENT_DECREASE = 1e-3
"""A line search takes a step that gains this share of what the slope promises."""

if TYPE_CHECKING:
    Points = NDArray[np.floating[Any]]
    """(N, 3 or more), float32 or float64, with any strides and alignment."""
else:
    Points = np.ndarray  # NumPy 1.21 cannot evaluate the above.
Floats = NDArray[np.float32]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Shorts = NDArray[np.uint16]
Vector = tuple[float, float, float]
Coefficients = tuple[float, float, float, float]
"""(a, b, c, d) of a plane, with (a, b, c) of unit length."""
Frame = tuple[Coefficients, Coefficients, Coefficients]
"""Affine rows that map a point to two coordinates along a plane and a height above it."""


class Descent(NamedTuple):
    """How PSGM steps."""

    steps: Floats
    """The step size of each iteration; their number bounds the iterations."""
    shrink: float
    """Zero to follow `steps`; else the factor by which a line search shrinks its step."""
    tolerance: float
    """A fit ends once an iteration would move the unit vector by less than this."""
    sufficient: float = SUFFICIENT_DECREASE
