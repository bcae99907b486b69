"""Scores of ground labels against SemanticKITTI's classes, by Patchwork++'s protocol."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.errors import InputError

GROUND_CLASSES = (40, 44, 48, 49, 60, 72)  # Road, parking, sidewalk, other, marking, terrain.
UNSCORED_CLASSES = (0, 1, 70)  # Unlabelled, outlier, and vegetation, which may be lawn or tree.
ROAD_USER_CLASSES = (10, 11, 13, 15, 16, 18, 20, 30, 31, 32, *range(252, 260))
CLASS_BITS = 0xFFFF  # The upper half of a label numbers the instance.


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
            precision=_percent(hits, hits + self.false_ground if hits else errors),
            recall=_percent(hits, hits + self.missed_ground),
            f1=_percent(2 * hits, 2 * hits + errors),
            iou=_percent(hits, hits + errors),
            road_users_as_ground=_percent(self.road_users_as_ground, self.road_users),
        )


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


def roc_area(distances: NDArray[np.float64], on_plane: NDArray[np.bool_]) -> float:
    """Return the area under the ROC curve of a threshold on `distances`; both are (N,).

    It is the chance that a point on the plane is nearer than one off it, a tie counting half.
    """
    on, off = distances[on_plane], np.sort(distances[~on_plane])
    if not (len(on) and len(off)):
        raise InputError("an ROC curve needs points both on and off the plane")
    nearer_off = (np.searchsorted(off, on, "left") + np.searchsorted(off, on, "right")) / 2
    return float(1 - nearer_off.mean() / len(off))


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else math.nan
