"""The plane under the vehicle. PSGM is the only estimator; the work is in what it is given."""

import math
from typing import NamedTuple

from dpcp_ros.ground.fitting import Band, Fitter
from dpcp_ros.ground.result import Status
from dpcp_ros.ground.soundness import FEWEST_POINTS, Verdict, judge
from dpcp_ros.ground.starts import cold_starts
from dpcp_ros.kernels.types import Coefficients, Floats

# Fits to the whole sample, which is densest around the vehicle. In metres, in a street.
BANDS = (Band(0.3, 0.3), Band(0.15, 0.15), Band(0.1, 0.1))
MOST_ROUNDS = 4  # In each band, which moves with the plane,
SETTLED = 0.003  # until the normal turns by fewer radians than this.

CLEAR_SUPPORT = 0.2  # With this much, a cold start looks for no other plane.
# A warm start must keep this part of the best support since a cold one, or else have an ample one.
KEPT_SUPPORT = 0.8
AMPLE_SUPPORT = 0.35
LONGEST_TURN = math.radians(4)  # A warm start that turns farther was a poor one, and may be stuck.


class Fit(NamedTuple):
    """The outcome of a search. `plane` means nothing unless the status is OK."""

    status: Status
    plane: Coefficients = (0.0, 0.0, 1.0, 0.0)
    warm_started: bool = False
    needed_support: float = 0.0
    """What a warm start from this plane must reach."""


def find_plane(sample: Floats, previous: Fit | None, fitter: Fitter) -> Fit:
    """Find the plane in `sample` (3, N): from the previous scan's, or cold if that fails."""
    if sample.shape[1] < FEWEST_POINTS:
        return Fit(Status.TOO_FEW_POINTS)
    if previous is not None:
        plane, status, support = _refine(previous.plane, sample, fitter)
        is_near = _turn(previous.plane, plane) <= LONGEST_TURN
        if status is Status.OK and is_near and support >= previous.needed_support:
            return Fit(status, plane, True, max(_needed(support), previous.needed_support))

    verdicts = []
    for start in cold_starts(sample, fitter):
        verdicts.append(verdict := _refine(start, sample, fitter))
        if verdict.status is Status.OK and verdict.support >= CLEAR_SUPPORT:
            break
    sound = [verdict for verdict in verdicts if verdict.status is Status.OK]
    plane, status, support = max(sound or verdicts, key=lambda verdict: verdict.support)
    return Fit(status, plane, False, _needed(support))


def _refine(plane: Coefficients, sample: Floats, fitter: Fitter) -> Verdict:
    for band in BANDS:
        for _ in range(MOST_ROUNDS):
            before, plane = plane, fitter.fit(sample, plane, band)
            if _turn(before, plane) < SETTLED:
                break
    return judge(plane, sample, fitter)


def _turn(first: Coefficients, second: Coefficients) -> float:
    """Return the angle between two planes in radians, while it is small."""
    return math.dist(first[:3], second[:3])


def _needed(support: float) -> float:
    return min(AMPLE_SUPPORT, KEPT_SUPPORT * support)
