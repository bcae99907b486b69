"""Labels that need no terrain: by one plane, with no plane, and for the vehicle's body."""

from typing import NamedTuple

import numpy as np

from dpcp_ros.ground.cloud import Cloud
from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.result import Kind
from dpcp_ros.kernels.types import Bytes, Coefficients, Floats, Mask, Points


class Labels(NamedTuple):
    """The arrays of a GroundResult that depend on the ground."""

    heights: Floats
    inliers: Mask
    kinds: Bytes

    @classmethod
    def empty(cls, count: int) -> "Labels":
        """Return arrays for a kernel to fill."""
        return cls(
            np.empty(count, np.float32), np.empty(count, np.bool_), np.empty(count, np.uint8)
        )


def label_by_plane(
    points: Points, plane: Coefficients, cloud: Cloud, config: GroundConfig
) -> Labels:
    """Label the caller's own points, so that the inliers match the published plane exactly."""
    heights, inliers, kinds = labels = Labels.empty(len(points))
    cloud.kernels.label_plane(points, plane, config.distance_threshold, heights, inliers)
    inliers &= cloud.valid  # A point at `origin` is invalid too.
    kinds[:] = Kind.OBSTACLE.value
    for kind, chosen in (
        (Kind.OVERHEAD, heights > config.clearance),
        (Kind.UNDERGROUND, heights < 0),
        (Kind.GROUND, inliers),
        (Kind.INVALID, ~cloud.valid),
    ):
        np.copyto(kinds, np.uint8(kind.value), where=chosen)
    return labels


def label_without_ground(cloud: Cloud) -> Labels:
    """Fail safe: every valid point is an obstacle."""
    kinds = cloud.valid * np.uint8(Kind.OBSTACLE.value)
    return Labels(np.full(len(kinds), np.nan, np.float32), np.zeros_like(cloud.valid), kinds)


def with_body(labels: Labels, cloud: Cloud) -> Labels:
    """Mark the vehicle's own points, in place."""
    if cloud.body is not None:
        rows = np.flatnonzero(cloud.body.inside)
        labels.heights[rows], labels.inliers[rows] = np.nan, False
        labels.kinds[rows] = Kind.BODY.value
    return labels
