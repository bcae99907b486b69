"""The few thousand points that the plane is fitted to."""

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.kernels.types import UNRANKED, Floats, Kernels, Mask, Points

SAMPLE_SIZE = 4096
ROOM = SAMPLE_SIZE * 5 // 4  # The sample's size varies by chance.


def draw_sample(points: Points, config: GroundConfig, kernels: Kernels) -> tuple[Floats, Mask]:
    """Return an even, repeatable sample (3, K) of the fitted ranges, and which points are valid."""
    valid, ranks = np.empty(len(points), dtype=np.bool_), np.empty(len(points), dtype=np.uint16)
    candidates = kernels.rank_points(points, config.min_range, config.max_range, valid, ranks)
    cut = UNRANKED * SAMPLE_SIZE // max(candidates, SAMPLE_SIZE)
    room = np.empty((3, ROOM), dtype=np.float32)
    return room[:, : kernels.sample(points, ranks, cut, room)], valid
