"""Where the vehicle is in a cloud and which way is up, from TF. Nothing here imports ROS."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.io.scan import NANOSECONDS
from dpcp_ros.parameters.node import NodeSettings

LATEST = 0  # The stamp that asks TF for its newest transform.
_HARMLESS_AGE = 0.2  # Seconds. LiDAR odometry's transform is one scan late by its nature.
_REWIND = NANOSECONDS  # A shorter step back in time is a message out of order.

Matrix = NDArray[np.float64]


class NoTransform(Exception):
    """TF cannot answer. The message says why."""


class Transform(NamedTuple):
    """The pose of one frame in another."""

    pose: Matrix
    """(4, 4)."""
    stamp_ns: int


Lookup = Callable[[str, str, int], Transform]
"""Takes the cloud's frame, another frame and a stamp. Raises NoTransform, and never waits."""


class Placement(NamedTuple):
    """What TF says about one scan, in the cloud's frame. None stands for not asked or not known."""

    base: Matrix | None = None
    """(4, 4): the pose of base_frame."""
    up: Matrix | None = None
    fallbacks: tuple[str, ...] = ()
    """What was used in place of each transform that TF did not have at the scan's stamp."""
    is_doubtful: bool = False
    """Whether a transform is missing, or too old to be trusted."""

    @property
    def origin(self) -> Matrix | None:
        """The vehicle's position."""
        return None if self.base is None else self.base[:3, 3]


class Locator:
    """Places the scans of one sensor."""

    def __init__(self, lookup: Lookup) -> None:
        self._lookup = lookup
        self._last: dict[str, Transform] = {}
        self._cloud_frame = ""

    def place(self, cloud_frame: str, stamp_ns: int, settings: NodeSettings) -> Placement:
        """Return the placement of a scan: at its stamp, or else the latest, or else none."""
        cloud_frame = cloud_frame.lstrip("/")  # ROS 1 allowed the slash, and tf2 refuses it.
        if cloud_frame != self._cloud_frame:
            self._cloud_frame, self._last = cloud_frame, {}
        poses: dict[str, Matrix] = {}
        fallbacks, is_doubtful = [], False
        for frame in settings.frames:
            try:
                transform, is_exact = self._best(frame, stamp_ns)
            except NoTransform as error:
                instead = f"the z of {settings.base_frame}" if poses else "up"
                fallbacks.append(f"none from {frame} to {cloud_frame}, using {instead} ({error})")
                is_doubtful = True
                continue
            poses[frame], self._last[frame] = transform.pose, transform
            if not is_exact:
                age = abs(stamp_ns - transform.stamp_ns) / NANOSECONDS
                fallbacks.append(f"using the latest of {frame}, {age:.3f} s from the cloud's stamp")
                is_doubtful |= age > _HARMLESS_AGE
        base = poses.get(settings.base_frame)
        upright = poses.get(settings.gravity_frame, base)
        up = None if upright is None else upright[:3, 2]
        return Placement(base, up, tuple(fallbacks), is_doubtful)

    def _best(self, frame: str, stamp_ns: int) -> tuple[Transform, bool]:
        try:
            return self._lookup(self._cloud_frame, frame, max(stamp_ns, LATEST)), True
        except NoTransform:
            pass
        try:
            return self._lookup(self._cloud_frame, frame, LATEST), False
        except NoTransform:
            if frame not in self._last:
                raise
            return self._last[frame], False  # TF was cleared, and has not been filled again.


class Rewinds:
    """Notices when TF's time runs backward, as it does when a bag loops."""

    def __init__(self) -> None:
        self._newest: dict[str, int] = {}

    def starts_over(self, frame: str, stamp_ns: int) -> bool:
        """Note a transform. Each frame is judged alone, since publishers' clocks can differ."""
        is_rewound = stamp_ns < self._newest.get(frame, stamp_ns) - _REWIND
        if is_rewound:
            self._newest.clear()
        self._newest[frame] = stamp_ns
        return is_rewound


def pose_of(translation: Sequence[float], quaternion: Sequence[float]) -> Matrix:
    """Return the (4, 4) matrix of a translation and a quaternion (x, y, z, w)."""
    x, y, z, w = quaternion
    s = 2 / (x * x + y * y + z * z + w * w)  # tf2 lets the length be a little off one.
    return np.array(
        [
            (1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w), translation[0]),
            (s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w), translation[1]),
            (s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y), translation[2]),
            (0.0, 0.0, 0.0, 1.0),
        ]
    )
