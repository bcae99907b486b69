"""DPCP-IRLS: iteratively reweighted least squares."""

import numpy as np
from numpy.typing import ArrayLike

from dpcp_ros.solver.inputs import Array, check_positive, least_direction
from dpcp_ros.solver.recursion import recur
from dpcp_ros.solver.solution import Solution


def irls(
    points: ArrayLike,
    *,
    start: ArrayLike | None = None,
    seed: int = 0,
    smoothing: float = 1e-9,
    max_iterations: int = 1000,
    tolerance: float = 1e-9,
    history: bool = False,
) -> Solution:
    """Minimise the sum of |x . b| by least squares, weighting each point by 1 / |x . b|.

    Residuals below `smoothing` count as `smoothing`, which keeps the weights finite and limits
    the accuracy to about that angle. The run ends when an iteration moves the normal by at most
    `tolerance`. The other arguments are `psgm`'s.
    """
    check_positive("smoothing", smoothing)

    def refit(data: Array, normal: Array) -> Array:
        return least_direction(weighted_scatter(data, np.abs(data @ normal), smoothing))

    return recur(refit, points, start, seed, max_iterations, tolerance, history)


def weighted_scatter(data: Array, distances: Array, smoothing: float) -> Array:
    """Return the (D, D) sum of x x' / max(distance, smoothing) over the rows x of `data`."""
    weighted = data / np.sqrt(np.maximum(distances, smoothing))[:, None]
    scatter: Array = weighted.T @ weighted
    return scatter
