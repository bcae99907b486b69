"""The kernels that read and split a cloud. c/points.h states the same for C."""

from typing import Protocol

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

UNRANKED = 2**16 - 1
"""The rank of a point that is no candidate for the sample."""


class PointKernels(Protocol):
    """The twins say what each kernel does."""

    def read_points(
        self,
        points: Points,
        origin: Vector,
        near: float,
        far: float,
        xyz: Floats,
        valid: Mask,
        ranks: Shorts,
        /,
    ) -> int: ...

    def hide_box(self, box: Frame, xyz: Floats, inside: Mask, ranks: Shorts, /) -> int: ...

    def sample(self, points: Points, ranks: Shorts, cut: int, out: Floats, /) -> int: ...

    def label_plane(
        self, points: Points, plane: Coefficients, within: float, heights: Floats, inliers: Mask, /
    ) -> None: ...

    def copy_records(self, records: Bytes, keep: Mask, out: Bytes, /) -> None: ...
