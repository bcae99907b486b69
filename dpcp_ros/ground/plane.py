"""The plane under the vehicle. PSGM is the only estimator; the work is in what it is given.

Lengths are metres in a street; see `GroundConfig.scale`.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.descent import descent_of
from dpcp_ros.ground.frame import frame_of
from dpcp_ros.ground.result import Status
from dpcp_ros.ground.soundness import FEWEST_POINTS, cosine_to, judge
from dpcp_ros.kernels.types import Coefficients, Floats, Kernels


class Band(NamedTuple):
    """The points of one PSGM fit: from `below` under the plane so far to `above` over it."""

    below: float
    above: float


# A fit's step is step_size times half its band's width, which is how far the plane may have to go.
WIDEST_STEP = 2.0

# Fits to the lowest points. Outliers lie above the ground, so cutting from the top leads to it.
EVERYTHING = Band(math.inf, math.inf)
FROM_SPECTRAL = (EVERYTHING, Band(math.inf, 0.5))
FROM_GUESS = (Band(math.inf, 0), Band(math.inf, 0), Band(math.inf, 0.3))
SETTLE = Band(0.5, 0.5)
# Fits to the whole sample, which is densest around the vehicle.
POLISH = (Band(0.2, 0.2), Band(0.1, 0.1))

SETTLE_ROUNDS = 3
SETTLED = 0.01  # Radians that the normal may turn in the last round.

GUESS_TILT = math.radians(45)  # Six guesses this far from up are within 25 degrees of any mount.
GUESSES = 6
GUESS_QUANTILE = 0.3  # Of the lowest points' heights.

# A lowest point this near is for a plane, and one twice as far under it is against it.
SUPPORT_BAND = 0.15
LEAST_SHARE = 0.2
CLEAR_SUPPORT = 0.4  # With this much, no other plane is looked for,
CLEAR_TILT = math.radians(35)  # unless it leans so far that it could be a wall of a tilted scene.
KEPT_SUPPORT = 0.8  # With less, a warm start must keep this part of the last cold start's support.


class Fit(NamedTuple):
    """The outcome of a search. `plane` means nothing unless the status is OK."""

    status: Status
    plane: Coefficients = (0.0, 0.0, 1.0, 0.0)
    warm_started: bool = False
    needed_support: float = 0.0
    """What a warm start from this plane must reach."""


class Candidate(NamedTuple):
    """A plane, and how many of the lowest points lie on it and under it."""

    plane: Coefficients
    on: int
    under: int
    total: int

    @property
    def support(self) -> float:
        return (self.on - self.under) / max(self.total, 1)


class PlaneSearch:
    """The search for the plane in the sample (3, N) of one scan."""

    def __init__(self, sample: Floats, config: GroundConfig, kernels: Kernels) -> None:
        self.iterations = 0
        self._config = config
        self._kernels = kernels
        self._sample = sample

    def run(self, previous: Fit | None) -> Fit:
        """Start from the previous scan's plane, and cold if there is none or it leads nowhere."""
        if self._sample.shape[1] < FEWEST_POINTS:
            return Fit(Status.TOO_FEW_POINTS)
        if previous is not None:
            candidate = self._settle(previous.plane)
            if candidate.support >= previous.needed_support:
                fit = self._finish(candidate)
                if fit.status is Status.OK:
                    needed = max(fit.needed_support, previous.needed_support)
                    return Fit(Status.OK, fit.plane, True, needed)
        return self._cold()

    def _cold(self) -> Fit:
        candidates = []
        for start in self._starts():
            candidate = self._settle(start)
            is_level = cosine_to(self._config.up, candidate.plane) >= math.cos(CLEAR_TILT)
            is_clear = is_level and candidate.support >= CLEAR_SUPPORT
            if is_clear and (fit := self._finish(candidate)).status is Status.OK:
                return fit
            candidates.append(candidate)
        failures = []
        for candidate in sorted(candidates, key=lambda each: each.under - each.on):
            if (fit := self._finish(candidate)).status is Status.OK:
                return fit
            failures.append(fit)
        return failures[0]

    def _starts(self) -> Iterator[Coefficients]:
        """Yield rough planes, the most likely first."""
        x, y, z = (part / math.hypot(*self._config.up) for part in self._config.up)
        level = (x, y, z, 0.0)
        lowest = self._lowest(level)
        plane = self._fit(lowest, _spectral(lowest), EVERYTHING)
        lowest = self._lowest(plane)
        for band in FROM_SPECTRAL:
            plane = self._fit(lowest, plane, band)
        yield plane

        for a, b, c in _directions_around(level):
            heights = np.einsum("i,in->n", (a, b, c), self._lowest((a, b, c, 0.0)))
            plane = (a, b, c, -float(np.sort(heights)[int(GUESS_QUANTILE * len(heights))]))
            for band in FROM_GUESS:
                plane = self._fit(self._lowest(plane), plane, band)
            yield plane

    def _settle(self, plane: Coefficients) -> Candidate:
        """Refit to the lowest points near the plane until it stays, and count its support."""
        for _ in range(SETTLE_ROUNDS):
            lowest = self._lowest(plane)
            before, plane = plane, self._fit(lowest, plane, SETTLE)
            if math.dist(before[:3], plane[:3]) < SETTLED:
                break
        near = SUPPORT_BAND * self._config.scale
        on, _, under = self._kernels.count_layers(lowest, plane, near, 2 * near)
        return Candidate(plane, on, under, lowest.shape[1])

    def _finish(self, candidate: Candidate) -> Fit:
        if candidate.on < LEAST_SHARE * candidate.total:
            return Fit(Status.NO_SUPPORT)
        plane = candidate.plane
        for band in POLISH:
            plane = self._fit(self._sample, plane, band)
        status = judge(plane, self._sample, self._config, self._kernels)
        needed_support = min(CLEAR_SUPPORT, KEPT_SUPPORT * candidate.support)
        return Fit(status, plane, needed_support=needed_support)

    def _fit(self, xyz: Floats, start: Coefficients, band: Band) -> Coefficients:
        config = self._config
        descent = descent_of(config, min(sum(band) / 2, WIDEST_STEP))
        below, above = band.below * config.scale, band.above * config.scale
        plane, iterations = self._kernels.fit_plane(xyz, start, below, above, descent)
        self.iterations += iterations
        a, b, c, d = plane
        return plane if cosine_to(config.up, plane) >= 0 else (-a, -b, -c, -d)

    def _lowest(self, plane: Coefficients) -> Floats:
        """Return the lowest point of each grid cell: few outliers, and an even density."""
        room = np.empty_like(self._sample)
        frame = frame_of(plane, self._config.max_range)
        return room[:, : self._kernels.keep_lowest(self._sample, frame, room)]


def _spectral(xyz: Floats) -> Coefficients:
    """Return the least-squares plane of `xyz` (3, N)."""
    centre = xyz.mean(axis=1, dtype=np.float64)
    centred = xyz - centre[:, None]
    normal = np.linalg.eigh(np.einsum("in,jn->ij", centred, centred))[1][:, 0]
    a, b, c = normal.tolist()
    return a, b, c, -float(normal @ centre)


def _directions_around(level: Coefficients) -> Iterator[list[float]]:
    """Yield the normal of `level`, then unit vectors on a cone around it."""
    along, across, up = np.array(frame_of(level, 1.0))[:, :3]
    yield up.tolist()
    for turn in np.linspace(0, 2 * math.pi, GUESSES, endpoint=False):
        sideways = math.cos(turn) * along + math.sin(turn) * across
        yield (math.cos(GUESS_TILT) * up + math.sin(GUESS_TILT) * sideways).tolist()
