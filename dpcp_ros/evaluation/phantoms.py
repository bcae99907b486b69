"""Phantom cells: the places on an empty road where a costmap would show an obstacle."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from dpcp_ros.evaluation.metrics import GROUND_CLASSES, classes_of, valid_points
from dpcp_ros.io.scan import Scan
from dpcp_ros.kernels.types import Mask

DRIVABLE_CLASSES = (40, 44, 60)  # Road, parking, marking.
UNKNOWN_CLASSES = (0, 1)  # Unlabelled, outlier.
CELL = 0.25  # Metres, as are the next two. All are measured in x and y.
REACH = 40.0
MARGIN = 1.0  # A flagged point this close to a real object does no harm.


@dataclass(frozen=True)
class Phantoms:
    """Phantom cells per scan, for two choices of what is flagged."""

    outliers: float
    obstacles: float


def phantom_counter(scan: Scan) -> Callable[[Mask], int]:
    """Return a function that counts the phantom cells of a mask (N,) over a labelled scan."""
    classes, places = classes_of(scan), scan.points[:, :2]
    valid = valid_points(scan.points)
    drivable = valid & np.isin(classes, DRIVABLE_CLASSES) & (np.hypot(*places.T) <= REACH)
    things = valid & ~np.isin(classes, GROUND_CLASSES + UNKNOWN_CLASSES)
    tree = KDTree(places[things], balanced_tree=False)

    def phantom_cells(flagged: Mask) -> int:
        suspects = places[flagged & drivable]
        distances, _ = tree.query(suspects, distance_upper_bound=2 * MARGIN)
        return len(np.unique(np.floor(suspects[distances > MARGIN] / CELL), axis=0))

    return phantom_cells
