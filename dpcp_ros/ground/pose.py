"""Where the vehicle is in one scan's frame, and which way is up."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.errors import InputError
from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.settings import Box, Direction
from dpcp_ros.kernels.types import Coefficients, Frame


class Pose(NamedTuple):
    """The method works on points less `origin`, so that float32 serves at any distance."""

    up: Direction
    """Of unit length."""
    origin: Direction
    body_pose: NDArray[np.float64] | None

    @classmethod
    def of(
        cls,
        config: GroundConfig,
        up: ArrayLike | None,
        origin: ArrayLike | None,
        body_pose: ArrayLike | None,
    ) -> "Pose":
        """Check the arguments of `segment`, or raise InputError."""
        x, y, z = config.up if up is None else _numbers("up", up, (3,)).tolist()
        if not 0 < (length := math.hypot(x, y, z)) < math.inf:
            raise InputError(f"up must be a direction; got {up!r}")
        at = (0.0, 0.0, 0.0) if origin is None else _numbers("origin", origin, (3,)).tolist()
        body = None if body_pose is None else _numbers("body_pose", body_pose, (4, 4))
        return cls((x / length, y / length, z / length), (at[0], at[1], at[2]), body)

    def frame_of(self, body: Box) -> Frame | None:
        """Return rows that map the body, less the origin, to -1 to 1; None if it is empty."""
        if not (body[0] < body[1] and body[2] < body[3] and body[4] < body[5]):
            return None
        pose = np.eye(4) if self.body_pose is None else self.body_pose
        low, high, axes = np.array(body[::2]), np.array(body[1::2]), pose[:3, :3].T
        offsets = axes @ (self.origin - pose[:3, 3]) - (low + high) / 2
        along, across, height = np.column_stack([axes, offsets]) * (2 / (high - low))[:, None]
        return tuple(along.tolist()), tuple(across.tolist()), tuple(height.tolist())

    def in_cloud(self, plane: Coefficients) -> Coefficients:
        """Return a plane about the origin in the cloud's own frame."""
        (a, b, c, d), (x, y, z) = plane, self.origin
        return a, b, c, d - (a * x + b * y + c * z)


def _numbers(name: str, value: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float64]:
    try:
        array = np.asarray(value, dtype=np.float64)
        if array.shape == shape and np.isfinite(array).all():
            return array
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be finite numbers of the shape {shape}; got {value!r}")
