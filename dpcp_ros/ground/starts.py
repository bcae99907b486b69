"""Rough planes for a cold start. Lengths are metres in a street; see `GroundConfig.scale`."""

import math
from collections.abc import Iterator

import numpy as np

from dpcp_ros.ground.fitting import Band, Fitter
from dpcp_ros.ground.frame import cosine_to, frame_of
from dpcp_ros.kernels.types import Coefficients, Floats

# Outliers lie above the ground, so cutting from the top leads down to it.
FROM_SPECTRAL = (Band(), Band(), Band(above=0.5))
FROM_GUESS = (Band(above=0), Band(above=0), Band(above=0.3), Band(0.5, 0.5), Band(0.5, 0.5))

NEAR_SHARE = 0.25  # This much of a sample is mostly the road, even between two banks.
GUESS_TILT = math.radians(45)  # Six guesses this far from up are within 25 degrees of any mount.
GUESSES = 6
GUESS_QUANTILE = 0.3  # Of the lowest points' heights.


def cold_starts(sample: Floats, fitter: Fitter) -> Iterator[Coefficients]:
    """Yield planes that may be near the ground in `sample` (3, N), the most likely first."""
    x, y, z = (part / math.hypot(*fitter.config.up) for part in fitter.config.up)
    level = (x, y, z, 0.0)
    for xyz in (_nearest(sample), sample):
        yield fitter.fit_lowest(xyz, _spectral(fitter.lowest(xyz, level), level), FROM_SPECTRAL)
    for a, b, c in _directions_around(level):
        heights = np.einsum("i,in->n", (a, b, c), fitter.lowest(sample, (a, b, c, 0.0)))
        guess = (a, b, c, -float(np.sort(heights)[int(GUESS_QUANTILE * len(heights))]))
        yield fitter.fit_lowest(sample, guess, FROM_GUESS)


def _nearest(sample: Floats) -> Floats:
    squared = np.einsum("in,in->n", sample, sample)
    rank = int(NEAR_SHARE * len(squared))
    return np.ascontiguousarray(sample.compress(squared <= np.partition(squared, rank)[rank], 1))


def _spectral(xyz: Floats, level: Coefficients) -> Coefficients:
    """Return the least-squares plane of `xyz` (3, N), facing the same way as `level`."""
    centre = xyz.mean(axis=1, dtype=np.float64)
    centred = xyz - centre[:, None]
    normal = np.linalg.eigh(np.einsum("in,jn->ij", centred, centred))[1][:, 0]
    normal *= math.copysign(1, cosine_to(normal.tolist(), level))
    a, b, c = normal.tolist()
    return a, b, c, -float(normal @ centre)


def _directions_around(level: Coefficients) -> Iterator[list[float]]:
    """Yield the normal of `level`, then unit vectors on a cone around it."""
    along, across, up = np.array(frame_of(level, 1.0))[:, :3]
    yield up.tolist()
    for turn in np.linspace(0, 2 * math.pi, GUESSES, endpoint=False):
        sideways = math.cos(turn) * along + math.sin(turn) * across
        yield (math.cos(GUESS_TILT) * up + math.sin(GUESS_TILT) * sideways).tolist()
