"""Scores of ground labels against SemanticKITTI's classes, by Patchwork++'s protocol."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.errors import InputError
from dpcp_ros.io.scan import Scan, SourceError
from dpcp_ros.kernels.twins.geometry import read
from dpcp_ros.kernels.types import Points

Rows = NDArray[np.intp]

GROUND_CLASSES = (40, 44, 48, 49, 60, 72)  # Road, parking, sidewalk, other, marking, terrain.
UNSCORED_CLASSES = (0, 1, 70)  # Unlabelled, outlier, and vegetation, which may be lawn or tree.
ROAD_USER_CLASSES = (10, 11, 13, 15, 16, 18, 20, 30, 31, 32, *range(252, 260))
CLASS_BITS = 0xFFFF  # The upper half of a label numbers the instance.

TOP_SHARE = 0.4  # An object is judged by its points in this upper part of its height,
FEWEST_TOP_POINTS = 3  # and only if there are this many.


@dataclass(frozen=True)
class Scores:
    """Percentages. NaN where there was nothing to score."""

    precision: float
    recall: float
    f1: float
    iou: float
    road_users_as_ground: float


@dataclass(frozen=True)
class Counts:
    """Points by outcome. Counts add up."""

    true_ground: int = 0
    false_ground: int = 0
    missed_ground: int = 0
    road_users: int = 0
    road_users_as_ground: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def scores(self) -> Scores:
        """Return the scores of these points, pooled."""
        hits, errors = self.true_ground, self.false_ground + self.missed_ground
        return Scores(
            # Labelling no point at all must not drop a scan from the mean.
            precision=percent(hits, hits + self.false_ground if hits else errors),
            recall=percent(hits, hits + self.missed_ground),
            f1=percent(2 * hits, 2 * hits + errors),
            iou=percent(hits, hits + errors),
            road_users_as_ground=percent(self.road_users_as_ground, self.road_users),
        )


def valid_points(points: Points) -> NDArray[np.bool_]:
    """Return which points (N, 3) the segmenter takes for measurements."""
    return read(points)[1]


def classes_of(scan: Scan) -> NDArray[np.uint32]:
    """Return the SemanticKITTI class of each point of a labelled scan."""
    if scan.labels is None:
        raise SourceError(f"{scan.name}: no labels")
    return scan.labels & np.uint32(CLASS_BITS)


def count(inliers: NDArray[np.bool_], labels: NDArray[np.uint32]) -> Counts:
    """Compare a ground mask (N,) with SemanticKITTI labels (N,)."""
    classes = labels & CLASS_BITS
    everything = np.bincount(classes, minlength=max(ROAD_USER_CLASSES) + 1)
    chosen = np.bincount(classes[inliers], minlength=len(everything))

    def total(histogram: NDArray[np.intp], among: Sequence[int]) -> int:
        return int(histogram[list(among)].sum())

    hits = total(chosen, GROUND_CLASSES)
    return Counts(
        true_ground=hits,
        false_ground=int(chosen.sum()) - hits - total(chosen, UNSCORED_CLASSES),
        missed_ground=total(everything, GROUND_CLASSES) - hits,
        road_users=total(everything, ROAD_USER_CLASSES),
        road_users_as_ground=total(chosen, ROAD_USER_CLASSES),
    )


def top_rows(rows: Rows, heights: Points, height: float) -> Rows | None:
    """Return the rows that decide whether an object is found, or None if they are too few.

    `rows` are the object's points, `heights` their true heights above the ground, and `height` the
    object's own.
    """
    top: Rows = rows[heights >= (1 - TOP_SHARE) * height]
    return top if len(top) >= FEWEST_TOP_POINTS else None


def found(inliers: NDArray[np.bool_], top: Rows) -> bool:
    """Tell whether at least half of an object's `top_rows` are not ground."""
    return bool(2 * np.count_nonzero(inliers[top]) <= len(top))


def roc_area(distances: NDArray[np.float64], on_plane: NDArray[np.bool_]) -> float:
    """Return the area under the ROC curve of a threshold on `distances`; both are (N,).

    It is the chance that a point on the plane is nearer than one off it, a tie counting half.
    """
    on, off = distances[on_plane], np.sort(distances[~on_plane])
    if not (len(on) and len(off)):
        raise InputError("an ROC curve needs points both on and off the plane")
    nearer_off = (np.searchsorted(off, on, "left") + np.searchsorted(off, on, "right")) / 2
    return float(1 - nearer_off.mean() / len(off))


def percent(part: int, whole: int) -> float:
    """Return the share in percent, or NaN of nothing."""
    return 100 * part / whole if whole else math.nan
