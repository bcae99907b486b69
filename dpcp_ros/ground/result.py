"""What the segmenter returns."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.ground.grid import Cells
from dpcp_ros.kernels.types.terrain import Kind

__all__ = ["GroundResult", "Kind", "Plane", "Status"]


class Plane(NamedTuple):
    """The plane a x + b y + c z + d = 0, in the cloud's frame and in metres.

    (a, b, c) has unit length and points up, so the left side is a point's height above the plane
    and d is the height of the frame's origin.
    """

    a: float
    b: float
    c: float
    d: float


class Status(str, Enum):
    """Whether a scan has a plane, and why not."""

    OK = "ok"
    TOO_FEW_POINTS = "too few points in range"
    NO_SUPPORT = "no surface looks like ground"
    NO_SPREAD = "the points lie along a line"
    TOO_TILTED = "the plane is tilted too far from up"
    TOO_LARGE = "the cloud is too large: it may be in millimetres"
    FAR_FROM_ORIGIN = "the cloud is far from the origin: give the vehicle's position or base_frame"

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True, eq=False)
class GroundResult:
    """The ground in one scan. Arrays have one entry for each input row."""

    plane: Plane | None
    """The plane under the vehicle, or None; `status` then says why."""
    inliers: NDArray[np.bool_]
    """True for ground points. None is true when there is no plane."""
    valid: NDArray[np.bool_]
    """False for NaN, infinite and (0, 0, 0) points."""
    heights: NDArray[np.float32]
    """Signed metres above the local ground. NaN for invalid points, and when there is no plane."""
    iterations: int
    """PSGM iterations spent on `plane`, over all its fits."""
    warm_started: bool
    """Whether `plane` was reached from the previous scan's."""
    status: Status
    cells: Cells | None = None
    """The terrain's cell planes; None with `surface="plane"` or with no plane."""
    kinds: NDArray[np.uint8] = None  # type: ignore[assignment]
    """The Kind of each point. If not given, it follows from `valid` and `inliers`."""

    def __post_init__(self) -> None:
        if self.kinds is None:
            kinds = np.where(self.inliers, Kind.GROUND, self.valid * Kind.OBSTACLE)
            object.__setattr__(self, "kinds", kinds.astype(np.uint8))

    @property
    def obstacles(self) -> NDArray[np.bool_]:
        """True for what the vehicle must avoid: obstacles, and the edges of drops."""
        return np.asarray((self.kinds == Kind.OBSTACLE.value) | (self.kinds == Kind.EDGE.value))

    @property
    def outliers(self) -> NDArray[np.bool_]:
        """True for valid points that are not ground."""
        return self.valid & ~self.inliers
