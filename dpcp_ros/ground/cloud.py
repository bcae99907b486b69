"""One scan as the method reads it: in float32, about the vehicle, and without the vehicle."""

import math

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.pose import Pose
from dpcp_ros.ground.result import Status
from dpcp_ros.kernels.types import Floats, Kernels, Mask, Points, Vector
from dpcp_ros.kernels.types.points import UNRANKED, Bins, Body, Reading

GLANCE = 256  # Points that are enough to tell where a cloud lies, and how large it is.
LARGEST_SCENE = 100.0  # Metres. No sensor has half of its points farther from their middle.


class Cloud:
    """Reads the caller's points where they lie, whatever their layout."""

    def __init__(
        self,
        points: Points,
        pose: Pose,
        config: GroundConfig,
        kernels: Kernels,
        bins: Bins | None = None,
    ) -> None:
        count, box = len(points), pose.frame_of(config.body)
        self.points, self.origin, self.kernels = points, pose.origin, kernels
        self.valid: Mask = np.empty(count, dtype=np.bool_)
        self.body = None if box is None else Body(box, np.empty(count, dtype=np.bool_))
        ranks = np.empty(count, dtype=np.uint16)
        self._reading = Reading(pose.origin, config.min_range, config.max_range, self.valid, ranks)
        self.read(bins)

    def read(self, bins: Bins | None) -> None:
        """Check and rank the points, and in the same pass sort them into `bins`."""
        self.bins = bins
        tally = self.kernels.read_points(self.points, self._reading, self.body, bins)
        self.candidates, self._farthest = tally
        """How many points the plane may be fitted to, and the row of the farthest."""

    def heading(self) -> Vector:
        """Return the direction of the farthest candidate, which owes nothing to the axes."""
        x, y, z = np.subtract(self.points[self._farthest, :3], self.origin).tolist()
        length = math.hypot(x, y, z)
        return x / length, y / length, z / length

    def sample(self, size: int) -> Floats:
        """Return about `size` of the candidates as (3, K), chosen evenly and repeatably."""
        cut = UNRANKED * size // max(self.candidates, size)
        room = np.empty((3, size * 5 // 4), dtype=np.float32)  # The size varies by chance.
        taken = self.kernels.sample(self.points, self._reading.ranks, cut, room, self.origin)
        return room[:, :taken]

    def misplacement(self) -> Status | None:
        """If most points are out of range, return the likely cause."""
        if 2 * self.candidates >= np.count_nonzero(self.valid):
            return None
        rows = np.flatnonzero(self.valid & ~self.body.inside if self.body else self.valid)
        xyz = (self.points[rows[:: len(rows) // GLANCE + 1], :3] - np.array(self.origin)).T
        distance = np.median(np.linalg.norm(xyz, axis=0)) if xyz.size else 0.0
        if distance <= self._reading.far:
            return None
        extent = np.median(np.linalg.norm(xyz - np.median(xyz, axis=1)[:, None], axis=0))
        if extent < min(distance / 2, LARGEST_SCENE):
            return Status.FAR_FROM_ORIGIN
        return Status.TOO_LARGE if extent >= LARGEST_SCENE else None
