"""The plane's markers as plain numbers, for the node and the bag writer."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.ground.frame import frame_of
from dpcp_ros.ground.result import Plane

ARROW, TRIANGLE_LIST = 0, 11  # Types of visualization_msgs/Marker.

MAX_REACH = 20.0  # Metres. A longer fitted range is drawn as this one.

# Sizes, as shares of the fitted range, so that a room and a street both look right.
_PATCH_HALF_SIDE = 0.5
_NORMAL_LENGTH = 0.1

_BLUE = (0.2, 0.6, 1.0)
_PATCH_OPACITY = 0.3
_SQUARE = np.array([(1, 1), (-1, 1), (-1, -1), (1, 1), (-1, -1), (1, -1)])  # Two triangles.


class Shape(NamedTuple):
    """What sets one Marker apart from another, under Marker's names."""

    ns: str
    type: int
    points: NDArray[np.float64]
    """(K, 3), in the cloud's frame."""
    scale: tuple[float, float, float]
    color: tuple[float, float, float, float]


def plane_shapes(
    plane: Plane, reach: float, origin: ArrayLike | None = None
) -> tuple[Shape, Shape]:
    """Return a translucent patch of the plane, and its normal, under the vehicle at `origin`.

    `reach` is the fitted range.
    """
    reach = min(reach, MAX_REACH)
    along, across, normal = np.array(frame_of(plane, 1.0))[:, :3]
    vehicle = np.zeros(3) if origin is None else np.asarray(origin)
    foot = vehicle - (vehicle @ normal + plane.d) * normal
    corners = _SQUARE @ np.array([across, -along]) * reach * _PATCH_HALF_SIDE
    length = reach * _NORMAL_LENGTH
    diameters = (length / 20, length / 8, 0.0)  # Of the shaft and the head.
    return (
        Shape("plane", TRIANGLE_LIST, foot + corners, (1.0, 1.0, 1.0), (*_BLUE, _PATCH_OPACITY)),
        Shape("normal", ARROW, np.array([foot, foot + length * normal]), diameters, (*_BLUE, 1.0)),
    )
