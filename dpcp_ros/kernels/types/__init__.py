"""What kernels take. The points, the plane and the terrain each have a module for their own."""

from typing import Protocol

from dpcp_ros.kernels.types.common import (
    SUFFICIENT_DECREASE,
    Bytes,
    Coefficients,
    Descent,
    Floats,
    Frame,
    Mask,
    Points,
    Shorts,
    Ticks,
    Vector,
)
from dpcp_ros.kernels.types.plane import PlaneKernels
from dpcp_ros.kernels.types.points import PointKernels
from dpcp_ros.kernels.types.terrain import TerrainKernels

__all__ = [
    "SUFFICIENT_DECREASE",
    "Bytes",
    "Coefficients",
    "Descent",
    "Floats",
    "Frame",
    "Kernels",
    "Mask",
    "Points",
    "Shorts",
    "Ticks",
    "Vector",
]


class Kernels(PointKernels, PlaneKernels, TerrainKernels, Protocol):
    """A back end."""
