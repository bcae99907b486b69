"""Twin of c/reading.c: the one pass over the caller's cloud."""

import numpy as np

from dpcp_ros.kernels.twins.columns import bin_points, span_columns
from dpcp_ros.kernels.twins.geometry import apply, less, read
from dpcp_ros.kernels.twins.psgm import dot
from dpcp_ros.kernels.types import Points
from dpcp_ros.kernels.types.points import UNRANKED, Bins, Body, Reading

MIXERS = np.array([0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D], dtype=np.uint32)  # Odd, with mixed bits.


@np.errstate(all="ignore")
def read_points(
    points: Points, reading: Reading, body: Body | None, bins: Bins | None
) -> tuple[int, int]:
    """Fill the arrays of the records. Return how many points have a rank, and the farthest's row.

    A point that is valid, in range and outside the body is ranked by a hash of its coordinates. So
    a sample does not alias with a sensor's beams, and depends neither on the order nor on invalid
    points.
    """
    origin, near, far, valid, ranks = reading
    xyz = less(points, origin)
    valid[:] = read(xyz.T)[1] & (read(points)[0] != 0).any(axis=0)
    xyz[0, ~valid] = np.nan
    if body:
        body.inside[:] = np.all([abs(apply(row, xyz)) < 1 for row in body.box], axis=0)
        xyz[0, body.inside] = np.nan

    squared = dot(xyz, xyz)
    in_range = (squared >= np.float32(near * near)) & (squared <= np.float32(far * far))
    x, y, z = (axis.view(np.uint32) * mixer for axis, mixer in zip(xyz, MIXERS, strict=True))
    mixed = x + y + z
    mixed = (mixed ^ (mixed >> np.uint32(15))) * MIXERS[1]
    ranks[:] = np.where(in_range, mixed >> np.uint32(16), UNRANKED)
    if bins:
        places = bin_points(xyz.T, bins.frame, bins.columns, bins.heights)
        span_columns(bins.columns, bins.heights, bins.reach, bins.spans, places)
    farthest = np.where(in_range, squared, 0).argmax() if len(points) else 0
    return int(np.count_nonzero(ranks != UNRANKED)), int(farthest)
