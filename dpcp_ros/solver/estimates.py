"""Numerical estimates of the quantities that the paper's theorems are stated in.

Each is an extreme of a non-convex function on a sphere, found by local searches from several
starts. The value returned is one that the function really takes, so a minimum can only come out
too high and a maximum too low. Every such error makes the theorems' conditions look easier.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dpcp_ros.errors import InputError
from dpcp_ros.solver.inputs import Array, check_count, unit, unit_points

STARTS = 16

# Each search turns by these angles, in radians: wide to leave its start, then fine to settle.
TURNS = np.geomspace(0.5, 0.002, 80)

# The search for eta looks at the residuals within this many turns of zero. Fewer find less.
REACH = 4

# Singular values below this share of the largest are rounding, even of float32 points.
RANK_TOLERANCE = 1e-6


@dataclass(frozen=True, kw_only=True)
class Geometry:
    """How evenly the inliers X and the outliers O are spread, in the paper's symbols."""

    inliers: int
    """N."""
    outliers: int
    """M."""
    dimension: int
    """D."""
    c_x_min: float
    c_x_max: float
    eta_x: float
    c_o_min: float
    c_o_max: float
    eta_o: float


def estimate_geometry(
    inliers: ArrayLike, outliers: ArrayLike, *, starts: int = STARTS, seed: int = 0
) -> Geometry:
    """Estimate all six quantities from (N, D) inliers and (M, D) outliers; M may be 0.

    The two minima err high; the two maxima and both etas err low. More `starts` err less.
    """
    on, off = split_points(inliers, outliers)
    estimators = (estimate_c_min, estimate_c_max, estimate_eta)
    x = [estimate(on, within_span=True, starts=starts, seed=seed) for estimate in estimators]
    o = [estimate(off, starts=starts, seed=seed) if len(off) else 0.0 for estimate in estimators]
    return Geometry(
        inliers=len(on),
        outliers=len(off),
        dimension=on.shape[1],
        c_x_min=x[0],
        c_x_max=x[1],
        eta_x=x[2],
        c_o_min=o[0],
        c_o_max=o[1],
        eta_o=o[2],
    )


def estimate_c_min(
    points: ArrayLike, *, within_span: bool = False, starts: int = STARTS, seed: int = 0
) -> float:
    """Estimate the least mean of |x . b| over unit vectors b. It errs high.

    This is c_O,min. With `within_span`, b stays in the span of the points, which gives c_X,min.
    """

    def descend(data: Array, directions: Array, turn: float) -> tuple[Array, Array]:
        means, gradients = _mean_and_gradient(data, directions)
        return -means, -gradients

    return -_search(descend, points, within_span, starts, seed)


def estimate_c_max(
    points: ArrayLike, *, within_span: bool = False, starts: int = STARTS, seed: int = 0
) -> float:
    """Estimate the greatest mean of |x . b|: c_O,max, or c_X,max `within_span`. It errs low."""

    def ascend(data: Array, directions: Array, turn: float) -> tuple[Array, Array]:
        return _mean_and_gradient(data, directions)

    return _search(ascend, points, within_span, starts, seed)


def estimate_eta(
    points: ArrayLike, *, within_span: bool = False, starts: int = STARTS, seed: int = 0
) -> float:
    """Estimate the longest mean Riemannian subgradient: eta_O, or eta_X `within_span`.

    It errs low.
    """

    def ascend(data: Array, directions: Array, turn: float) -> tuple[Array, Array]:
        residuals = directions @ data.T
        pulls = _tangent(np.sign(residuals) @ data / len(data), directions)
        # The subgradient changes only where a sign flips, so differentiate a sign that is smoothed
        # over the residuals within reach of this turn. The second term is the tangent plane's turn.
        sizes = np.abs(residuals)
        reach = REACH * turn / np.sqrt(data.shape[1])
        slopes = 2 * np.maximum(reach - sizes, 0) / reach**2
        uphill = (slopes * (pulls @ data.T)) @ data - sizes.sum(axis=1, keepdims=True) * pulls
        return np.linalg.norm(pulls, axis=1), uphill

    return _search(ascend, points, within_span, starts, seed)


def split_points(inliers: ArrayLike, outliers: ArrayLike) -> tuple[Array, Array]:
    """Return checked inliers and outliers at unit length."""
    on = unit_points(inliers, "inliers", fewest=1)
    off = unit_points(outliers, "outliers", fewest=0)
    if on.shape[1] != off.shape[1]:
        raise InputError(f"inliers and outliers differ in D: {on.shape[1]} and {off.shape[1]}")
    if span_coordinates(on).shape[1] == on.shape[1]:
        raise InputError("inliers must lie on a proper subspace; these span the whole space")
    return on, off


def span_coordinates(data: Array) -> Array:
    """Return (N, D) points as (N, d), in an orthonormal basis of their own span."""
    _, values, axes = np.linalg.svd(data, full_matrices=False)
    coordinates: Array = data @ axes[values > RANK_TOLERANCE * values[0]].T
    return coordinates


def _search(
    probe: Callable[[Array, Array, float], tuple[Array, Array]],
    points: ArrayLike,
    within_span: bool,
    starts: int,
    seed: int,
) -> float:
    """Climb from all starts at once. `probe` gives each direction's value and the way up."""
    check_count("starts", starts, 1)
    check_count("seed", seed, 0)
    data = unit_points(points, fewest=1)
    if within_span:
        data = span_coordinates(data)
    directions = unit(np.random.default_rng(seed).standard_normal((starts, data.shape[1])))
    # The least and the most principal direction are natural candidates for the extremes.
    directions = np.vstack([directions, np.linalg.eigh(data.T @ data)[1].T[[0, -1]]])
    best = -np.inf
    for turn in TURNS:
        values, uphill = probe(data, directions, turn)
        best = max(best, float(values.max()))
        uphill = _tangent(uphill, directions)
        lengths = np.linalg.norm(uphill, axis=1, keepdims=True)
        directions = unit(directions + turn * uphill / np.where(lengths > 0, lengths, 1))
    return best


def _mean_and_gradient(data: Array, directions: Array) -> tuple[Array, Array]:
    gradients = np.sign(directions @ data.T) @ data / len(data)
    return np.sum(gradients * directions, axis=1), gradients


def _tangent(vectors: Array, directions: Array) -> Array:
    tangent: Array = vectors - np.sum(vectors * directions, axis=1, keepdims=True) * directions
    return tangent
