"""Notice a sensor that no longer points where TF says that it does."""

import math
from collections import deque

import numpy as np

from dpcp_ros.ground.result import Plane
from dpcp_ros.ros.placement import Matrix

LONG_TIME = 30  # Seconds: longer than a bend, a braking or the foot of a ramp lasts.
_ALLOWED = math.radians(2)  # A road's camber, or a load on the suspension, gives about one degree.
_EXCEPTIONS = 20  # Percent of the time for which the tilt may be smaller.


class MountCheck:
    """Compares the ground's normal with the z of base_frame, once for each second of stamps."""

    def __init__(self) -> None:
        self._normals: deque[Matrix] = deque(maxlen=LONG_TIME)
        self._second: int | None = None

    def note(self, plane: Plane, base: Matrix, second: int) -> None:
        """Note a scan's plane and the pose of base_frame, both in the cloud's frame."""
        if second != self._second:
            self._second = second
            self._normals.append(np.array(plane[:3]) @ base[:3, :3])

    def lasting_tilt(self) -> float | None:
        """Return the angle in degrees, if the two have long disagreed in one direction."""
        if len(self._normals) < LONG_TIME:
            return None
        x, y, z = np.median(self._normals, axis=0)
        bearing = math.atan2(y, x)
        leanings = np.array(self._normals) @ (math.cos(bearing), math.sin(bearing), 0)
        if np.percentile(leanings, _EXCEPTIONS) < math.sin(_ALLOWED):
            return None
        return math.degrees(math.atan2(math.hypot(x, y), z))
