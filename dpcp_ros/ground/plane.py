"""The plane under the vehicle. PSGM is the only estimator; the work is in what it is given."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from dpcp_ros.ground.cloud import Cloud
from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.fitting import Fitter
from dpcp_ros.ground.refinement import refine, refine_each
from dpcp_ros.ground.result import Status
from dpcp_ros.ground.search_model import SearchModel
from dpcp_ros.ground.soundness import UNSUPPORTED, Verdict
from dpcp_ros.ground.starts import level_starts, sector_starts
from dpcp_ros.kernels.types import Coefficients, Vector


class Fit(NamedTuple):
    """The outcome of a search. `plane` means nothing unless the status is OK."""

    status: Status
    plane: Coefficients = (0.0, 0.0, 1.0, 0.0)
    warm_started: bool = False
    needed: float = 0.0
    """The confidence that a warm start from this plane must reach."""
    height: float = 0.0
    """The vehicle's height above the plane, as cold starts have found it."""


class Search:
    """The search in one scan: in a small sample, and in a large one if that leaves doubt."""

    def __init__(self, cloud: Cloud, up: Vector, config: GroundConfig, model: SearchModel) -> None:
        self._cloud, self._up, self._config, self._model = cloud, up, config, model
        self._fitters: dict[int, Fitter] = {}

    @property
    def iterations(self) -> int:
        """The PSGM iterations so far."""
        return sum(fitter.iterations for fitter in self._fitters.values())

    def find(self, previous: Fit | None) -> Fit:
        """Find the plane from the previous scan's, or cold if that fails."""
        if self._cloud.candidates < self._model.fewest:
            return Fit(Status.TOO_FEW_POINTS)
        return (previous and self._warm(previous)) or self._cold()

    def _warm(self, previous: Fit) -> Fit | None:
        model = self._model
        verdict = refine(previous.plane, self._fitter(model.sample))
        has_more = self._cloud.candidates > model.sample
        if has_more and verdict.confidence < max(previous.needed, model.clear / 2):
            verdict = refine(previous.plane, self._fitter(model.large_sample))
        # A start that had to turn far was a poor one, and may be stuck.
        is_near = math.dist(previous.plane[:3], verdict.plane[:3]) < model.turn
        if verdict.status is not Status.OK or not is_near or verdict.confidence < previous.needed:
            return None
        height, needed = previous.height, max(previous.needed, self._needed(verdict))
        # Past the foot of a ramp the old plane is still sound, but the vehicle rises from it.
        if abs(verdict.plane[3] - height) > 2 * model.band:
            rival, height = self._cold(), (height + verdict.plane[3]) / 2
            if rival.status is Status.OK and math.dist(rival.plane, verdict.plane) > model.band:
                return rival
        return Fit(Status.OK, verdict.plane, True, needed, height)

    def _cold(self) -> Fit:
        model, fitter = self._model, self._fitter(self._model.sample)
        best = _best(refine_each(level_starts(fitter), fitter))
        if best.confidence < model.clear:
            fitter = self._fitter(model.large_sample)
            starts = [*level_starts(fitter), *sector_starts(fitter)]
            starts += [best.plane] if best.support else []
            best = _best(refine_each(starts, fitter))
        return Fit(best.status, best.plane, False, self._needed(best), best.plane[3])

    def _needed(self, verdict: Verdict) -> float:
        return self._model.kept * min(verdict.confidence, self._model.clear)

    def _fitter(self, size: int) -> Fitter:
        cloud = self._cloud
        if (size := min(size, cloud.candidates)) not in self._fitters:
            sample = cloud.sample(size)
            self._fitters[size] = Fitter(sample, self._up, self._config, self._model, cloud.kernels)
        return self._fitters[size]


def _best(verdicts: Iterable[Verdict]) -> Verdict:
    return max(
        verdicts, key=lambda v: (v.support, v.status is Status.NO_SPREAD), default=UNSUPPORTED
    )
