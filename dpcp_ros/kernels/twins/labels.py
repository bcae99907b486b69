"""Twin of c/labels.c: from the surface of each column to the label of each point."""

import numpy as np

from dpcp_ros.kernels.types import Bytes, Floats, Mask, Shorts, Ticks
from dpcp_ros.kernels.types.terrain import TICKS, Kind


def label_columns(
    columns: Shorts,
    surface: Ticks,
    depth: float,
    heights: Floats,
    inliers: Mask,
    kinds: Bytes | None = None,
    clearance: float = np.inf,
) -> None:
    """Measure `heights` (N,) from the ground, in place, and fill `inliers` and `kinds` (N,).

    `surface` (TABLE, 2) is what `lay_ceilings` filled.
    """
    ground, ceiling = surface.take(columns, axis=0).T * np.float32(1 / TICKS)
    with np.errstate(all="ignore"):
        heights -= ground
    is_under = heights < np.float32(-depth)
    inliers[:] = ~is_under & (heights <= abs(ceiling))
    if kinds is not None:
        rules = {
            Kind.UNDERGROUND: is_under,
            Kind.EDGE: inliers & (ceiling < 0),
            Kind.GROUND: inliers,
            Kind.OVERHEAD: heights > np.float32(clearance),
            Kind.INVALID: np.isnan(heights),
        }
        kinds[:] = np.select(list(rules.values()), list(rules), Kind.OBSTACLE)
