"""One scan as the method reads it: in float32, about the vehicle, and without the vehicle."""

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.pose import Pose
from dpcp_ros.ground.result import Status
from dpcp_ros.kernels.types import Floats, Kernels, Mask, Points
from dpcp_ros.kernels.types.points import UNRANKED

GLANCE = 256  # Points that are enough to tell where a cloud lies, and how large it is.
LARGEST_SCENE = 100.0  # Metres. No sensor has half of its points farther from their middle.


class Cloud:
    """Reads the caller's points once, whatever their layout. Later steps read this copy."""

    def __init__(
        self, points: Points, pose: Pose, config: GroundConfig, kernels: Kernels, room: Floats
    ) -> None:
        self.kernels = kernels
        self.xyz = room[:, : len(points)]
        """(3, N), less the origin. Invalid points and the body have a NaN."""
        self.valid: Mask = np.empty(len(points), dtype=np.bool_)
        self.in_body: Mask | None = None
        self._ranks = np.empty(len(points), dtype=np.uint16)
        self._max_range = config.max_range
        ranges = config.min_range, config.max_range
        self.candidates = kernels.read_points(
            points, pose.origin, *ranges, self.xyz, self.valid, self._ranks
        )
        """How many points the plane may be fitted to."""
        if box := pose.frame_of(config.body):
            self.in_body = np.empty(len(points), dtype=np.bool_)
            self.candidates = kernels.hide_box(box, self.xyz, self.in_body, self._ranks)

    def sample(self, size: int) -> Floats:
        """Return about `size` of the candidates as (3, K), chosen evenly and repeatably."""
        cut = UNRANKED * size // max(self.candidates, size)
        room = np.empty((3, size * 5 // 4), dtype=np.float32)  # The size varies by chance.
        return room[:, : self.kernels.sample(self.xyz.T, self._ranks, cut, room)]

    def misplacement(self) -> Status | None:
        """If most points are out of range, return the likely cause."""
        if 2 * self.candidates >= np.count_nonzero(self.valid):
            return None
        rows = np.flatnonzero(self.valid)
        xyz = self.xyz[:, rows[:: len(rows) // GLANCE + 1]].astype(np.float64)
        xyz = xyz[:, np.isfinite(xyz[0])]
        if not xyz.size or (distance := np.median(np.linalg.norm(xyz, axis=0))) <= self._max_range:
            return None
        extent = np.median(np.linalg.norm(xyz - np.median(xyz, axis=1)[:, None], axis=0))
        if extent < min(distance / 2, LARGEST_SCENE):
            return Status.FAR_FROM_ORIGIN
        return Status.TOO_LARGE if extent >= LARGEST_SCENE else None
