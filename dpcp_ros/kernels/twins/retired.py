"""Names that version 0.1 exported. They still work, but the method no longer uses them."""

import numpy as np

from dpcp_ros.kernels.twins.geometry import apply
from dpcp_ros.kernels.twins.psgm import ONE
from dpcp_ros.kernels.twins.reading import read_points
from dpcp_ros.kernels.types import Floats, Frame, Mask, Points, Shorts
from dpcp_ros.kernels.types.points import Reading

GRID = 64  # Cells along each side of the grid of lowest points.


def rank_points(points: Points, near: float, far: float, valid: Mask, ranks: Shorts) -> int:
    """Fill `valid` and `ranks` (N,) as `read_points` does; return how many points have a rank."""
    return read_points(points, Reading((0.0, 0.0, 0.0), near, far, valid, ranks), None, None)[0]


@np.errstate(all="ignore")
def keep_lowest(xyz: Floats, frame: Frame, out: Floats) -> int:
    """Copy the lowest point of each cell of a square grid into `out` (3, room); return how many.

    The grid runs from -1 to 1 in the `frame`, and its edge takes in what lies beyond.
    """
    along, across, height = (apply(row, xyz) for row in frame)
    order = np.argsort(height, kind="stable")[: np.count_nonzero(height < np.inf)]
    row, column = (
        np.fmin(np.fmax((axis[order] + ONE) * np.float32(GRID / 2), 0), GRID - 1).astype(np.int16)
        for axis in (along, across)
    )
    _, first = np.unique(row * GRID + column, return_index=True)
    chosen = order[first[: out.shape[1]]]
    out[:, : len(chosen)] = xyz[:, chosen]
    return len(chosen)
