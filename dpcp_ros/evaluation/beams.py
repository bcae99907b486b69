"""Thin a spinning LiDAR's scan to fewer beams. KITTI's files have no ring field."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.evaluation.metrics import valid_points
from dpcp_ros.io.scan import Scan, SourceError
from dpcp_ros.kernels.types import Mask, Points

BACKLASH = np.radians(30)  # The azimuth may step back this far within a beam, by parallax.
BEAM_COUNTS = range(8, 257)
BEAM_GAP = np.radians(0.05)  # An empty band of elevations this wide parts two beams.
BEAM_WIDTH = np.radians(1)  # Most of a beam's points are this near to its mean elevation.
FULLEST_BEAM = 3  # Times the mean number of points. A fuller one is several beams run together.
ROUNDING = 1e-6  # Turns. A beam that starts at the first one's azimuth may fall short by this.


def kept_beams(scan: Scan, step: int) -> Mask:
    """Return which points belong to every `step`th beam."""
    if step == 1:
        return np.ones(len(scan.cloud), dtype=bool)
    kept = valid_points(scan.points)
    beams = beam_numbers(scan.points[kept])
    if beams is None:
        raise SourceError(
            f"{scan.name}: cannot tell the beams apart by the points' order or by their elevation"
        )
    kept[kept.copy()] = beams % step == 0
    return kept


def select(scan: Scan, kept: Mask) -> Scan:
    """Return the scan with only the `kept` points."""
    cloud = replace(scan.cloud, records=scan.cloud.records[kept], height=1, width=int(kept.sum()))
    return replace(scan, cloud=cloud, labels=None if scan.labels is None else scan.labels[kept])


def beam_numbers(points: Points) -> NDArray[np.intp] | None:
    """Number the beams of valid points (N, 3) in the order of their elevation, if that can be."""
    if len(points) < BEAM_COUNTS.start:
        return None
    x, y, z = points.astype(np.float64).T
    elevations = np.arctan2(z, np.hypot(x, y))
    for groups in (_by_turn(np.arctan2(y, x)), _by_gap(elevations)):
        _, beams, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        if len(sizes) in BEAM_COUNTS and sizes.max() <= FULLEST_BEAM * sizes.mean():
            means = np.bincount(beams, elevations) / sizes
            if np.median(abs(elevations - means[beams])) <= BEAM_WIDTH:
                return np.argsort(np.argsort(means))[beams]
    return None


def _by_turn(azimuths: NDArray[np.float64]) -> NDArray[np.intp]:
    """Count whole turns, for a scan that is stored beam after beam."""
    steps = np.diff(azimuths, prepend=azimuths[0])
    forward = (steps * np.sign(np.median(steps)) + BACKLASH) % (2 * np.pi) - BACKLASH
    return np.asarray(np.cumsum(forward) / (2 * np.pi) + ROUNDING, dtype=np.intp)


def _by_gap(elevations: NDArray[np.float64]) -> NDArray[np.intp]:
    """Count the gaps under each elevation, for a scan in any order."""
    ordered = np.sort(elevations)
    return np.asarray(np.searchsorted(ordered[:-1][np.diff(ordered) > BEAM_GAP], elevations))
