"""What every source yields."""

from __future__ import annotations  # NumPy 1.21 cannot evaluate np.floating[Any].

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.errors import DpcpError
from dpcp_ros.io.columns import with_points
from dpcp_ros.messages.cloud import Cloud

NANOSECONDS = 1_000_000_000
"""In a second."""
DEFAULT_PERIOD_NS = NANOSECONDS // 10
"""Between scans that have no recorded time: most LiDARs turn at 10 Hz."""

Position = tuple[float, float, float]


class SourceError(DpcpError):
    """A recording cannot be read. The message names the file and the cause."""


@dataclass(frozen=True, eq=False)
class Scan:
    """One cloud of a recording."""

    cloud: Cloud
    name: str
    """Unique within its source, and fit to be a file's name."""
    stamp_ns: int | None
    """When it was taken, or None if that was not recorded."""
    frame_id: str
    labels: NDArray[np.uint32] | None = None
    """(N,) SemanticKITTI labels, with the class in the low 16 bits."""
    origin: Position | None = None
    """Where the sensor is, if the file says that it is not at (0, 0, 0)."""

    @property
    def points(self) -> NDArray[np.floating[Any]]:
        """(N, 3) metres, in the frame `frame_id`."""
        return self.cloud.points

    @property
    def stamp(self) -> float | None:
        """`stamp_ns` in seconds."""
        return None if self.stamp_ns is None else self.stamp_ns / NANOSECONDS

    def scaled(self, factor: float) -> Scan:
        """Return this scan with every length multiplied by `factor`."""
        with np.errstate(over="ignore", invalid="ignore"):
            cloud = with_points(self.cloud, self.points.astype(np.float64) * factor)
        if self.origin is None:
            return replace(self, cloud=cloud)
        x, y, z = self.origin
        return replace(self, cloud=cloud, origin=(x * factor, y * factor, z * factor))

    def centred(self) -> Scan:
        """Return this scan moved so that the sensor is at (0, 0, 0), as in a driver's message."""
        if self.origin is None:
            return self
        with np.errstate(over="ignore", invalid="ignore"):
            points = self.points.astype(np.float64)
            points[points.any(axis=1)] -= self.origin  # (0, 0, 0) means no return, and stays.
        return replace(self, cloud=with_points(self.cloud, points), origin=None)


class Source(Protocol):
    """Scans in their recorded order. Each pass reads them anew, one at a time."""

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Scan]: ...
