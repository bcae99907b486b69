"""The kernels that read and split a cloud. c/points.h states the same for C."""

from typing import NamedTuple, Protocol

from dpcp_ros.kernels.types.common import (
    Bytes,
    Coefficients,
    Floats,
    Frame,
    Mask,
    Points,
    Shorts,
    Vector,
)
from dpcp_ros.kernels.types.terrain import Spans

UNRANKED = 2**16 - 1
"""The rank of a point that is no candidate for the sample."""


class Reading(NamedTuple):
    """How to read N points, and the two arrays (N,) to fill."""

    origin: Vector
    """It is taken from every point."""
    near: float
    far: float
    """Only points from `near` to `far` get a rank."""
    valid: Mask
    ranks: Shorts


class Body(NamedTuple):
    """The vehicle, which is from -1 to 1 in the frame `box`, and an array (N,) to fill."""

    box: Frame
    inside: Mask


class Bins(NamedTuple):
    """How to sort N points into the terrain's columns, two arrays (N,) to fill, and the tables."""

    frame: Frame
    reach: float
    columns: Shorts
    heights: Floats
    spans: Spans


class PointKernels(Protocol):
    """The twins say what each kernel does."""

    def read_points(
        self, points: Points, reading: Reading, body: Body | None, bins: Bins | None, /
    ) -> tuple[int, int]: ...

    def sample(
        self, points: Points, ranks: Shorts, cut: int, out: Floats, origin: Vector, /
    ) -> int: ...

    def label_plane(
        self, points: Points, plane: Coefficients, within: float, heights: Floats, inliers: Mask, /
    ) -> None: ...

    def copy_records(self, records: Bytes, keep: Mask, out: Bytes, /) -> None: ...
