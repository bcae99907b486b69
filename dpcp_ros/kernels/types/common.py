"""The arrays and records that all kernels share. c/kernels.h states the same for C."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

SUFFICIENT_DECREASE = 1e-3
"""A line search takes a step that gains this share of what the slope promises."""
CACHE_LINE = 64

Number = TypeVar("Number", bound=np.generic)
if TYPE_CHECKING:
    Points = NDArray[np.floating[Any]]
    """(N, 3 or more), float32 or float64, with any strides and alignment."""
else:
    Points = np.ndarray  # NumPy 1.21 cannot evaluate the above.
Floats = NDArray[np.float32]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Shorts = NDArray[np.uint16]
Ticks = NDArray[np.int16]
"""Heights in units of 1/TICKS metres."""
Vector = tuple[float, float, float]
Coefficients = tuple[float, float, float, float]
"""(a, b, c, d) of a plane, with (a, b, c) of unit length."""
Frame = tuple[Coefficients, Coefficients, Coefficients]
"""Affine rows that map a point to two coordinates along a plane and a height above it."""


def table(shape: tuple[int, ...], dtype: type[Number]) -> NDArray[Number]:
    """Return zeros that start on a cache line, which makes the kernels a third faster."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + CACHE_LINE, dtype=np.uint8)
    return room[-room.ctypes.data % CACHE_LINE :][:size].view(dtype).reshape(shape)


class Descent(NamedTuple):
    """How PSGM steps."""

    steps: Floats
    """The step size of each iteration; their number bounds the iterations."""
    shrink: float
    """Zero to follow `steps`; else the factor by which a line search shrinks its step."""
    tolerance: float
    """A fit ends once an iteration would move the unit vector by less than this."""
    sufficient: float = SUFFICIENT_DECREASE
