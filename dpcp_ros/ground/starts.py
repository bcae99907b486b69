"""Rough planes for a cold start."""

import math
from collections.abc import Iterator

import numpy as np

from dpcp_ros.ground.fitting import Fitter, farthest, heights_of, nearest
from dpcp_ros.ground.frame import frame_of
from dpcp_ros.ground.soundness import least_share
from dpcp_ros.kernels.types import Coefficients, Floats

CUTS = 4  # Each drops the points above the plane so far, so a sixteenth of them is left.
GUESSES = 6  # This many, at 45 degrees from up, are within 25 degrees of any mount.


def level_starts(fitter: Fitter) -> Iterator[Coefficients]:
    """Yield the plane of the nearest open ground, and then those of four sets of low points.

    In a traffic jam the road is the low part of the near half. Indoors the floor is often the far
    half, behind the tops of furniture.
    """
    level = (*fitter.up, 0.0)
    _, opened, shut, _ = fitter.columns(level)
    near = nearest(opened, fitter.model.near)
    yield fitter.fit(near, _through(near, level), math.inf, math.inf)
    halves = nearest(opened, 1 / 2), farthest(opened, 1 / 2)
    for lows in (*halves, opened, np.hstack([opened, shut])):
        yield _lowest(lows, level, fitter)


def tilted_starts(fitter: Fitter) -> Iterator[Coefficients]:
    """Yield the plane of the nearest low points, for each of several directions around up."""
    along, across, up = np.array(frame_of((*fitter.up, 0.0), 1.0))[:, :3]
    for turn in np.linspace(0, 2 * math.pi, GUESSES, endpoint=False):
        a, b, c = ((up + math.cos(turn) * along + math.sin(turn) * across) / math.sqrt(2)).tolist()
        columns = fitter.columns(guess := (a, b, c, 0.0))
        if columns.floor.shape[1] < least_share(guess, fitter) / 4 * fitter.sample.shape[1]:
            continue  # Too little is open for the most level plane that this guess leads to.
        lows = nearest(np.hstack([columns.opened, columns.shut]), 0.5)
        plane = _lowest(lows, guess, fitter)
        yield fitter.fit(lows, plane, fitter.model.reach, fitter.model.reach)


def _through(xyz: Floats, plane: Coefficients) -> Coefficients:
    """Move a plane up or down, until half of the points (3, N) are above it."""
    (a, b, c, d), heights = plane, np.sort(heights_of(xyz, plane))
    return (a, b, c, d - float(heights[len(heights) // 2])) if len(heights) else plane


def _lowest(xyz: Floats, guess: Coefficients, fitter: Fitter) -> Coefficients:
    """Outliers lie above the ground, so cutting from the top leads down to it."""
    plane = _through(xyz, guess)
    for _ in range(CUTS):
        plane = fitter.fit(xyz, plane, math.inf, fitter.model.band / 2)
    return plane
