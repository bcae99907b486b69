"""The paper's theorems as functions.

Angles are in radians. Phi is measured from the inliers' subspace and theta from its normals, so
they add up to pi / 2. Steps are `psgm`'s, on the mean subgradient: N + M times the paper's mu.
Where a theorem promises nothing, the result is the value that asks the most or says the least.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from dpcp_ros.solver.estimates import Geometry, span_coordinates, split_points
from dpcp_ros.solver.inputs import Array, check_count, check_positive

RIGHT_ANGLE = math.pi / 2


def hemisphere_height(dimension: int) -> float:
    """Return c_D: the mean of |x . b| for x uniform on the unit sphere of R^D."""
    check_count("dimension", dimension, 1)
    # The paper's ratio of double factorials, in a form that does not overflow.
    logarithm = math.lgamma(dimension / 2) - math.lgamma((dimension + 1) / 2)
    return math.exp(logarithm) / math.sqrt(math.pi)


def critical_angle(geometry: Geometry) -> float:
    """Lemma 1: return the phi beyond which every critical point is a normal."""
    return math.asin(min(_outlier_pull(geometry) / _inlier_pull(geometry), 1.0))


def optimality_ratio(geometry: Geometry) -> float:
    """Theorem 1: return the left side of its condition. Below 1, global minima are normals."""
    return math.hypot(_outlier_pull(geometry), _outlier_spread(geometry)) / _inlier_pull(geometry)


def tolerated_outliers(
    *, inliers: int, dimension: int, subspace_dimension: int, t: float, c_0: float
) -> float:
    """Theorem 2: return the largest M that it admits in the random spherical model.

    The promise holds with probability 1 - 6 exp(-t^2 / 2). The paper gives no value for its
    universal constant `c_0`.
    """
    check_count("inliers", inliers, 1)
    check_count("dimension", dimension, 2)
    check_count("subspace_dimension", subspace_dimension, 1, dimension - 1)
    check_positive("t", t)
    check_positive("c_0", c_0)
    margin = hemisphere_height(subspace_dimension) * inliers - (2 + t / 2) * math.sqrt(inliers)
    cost = (4 + t) ** 2 + c_0 * (math.sqrt(dimension) * math.log(dimension) + t) ** 2
    return max(margin, 0.0) ** 2 / cost


def alp_one_step_angle(geometry: Geometry) -> float:
    """Theorem 3 (i): return phi-natural. From a start beyond it, one program gives a normal."""
    margin = _inlier_pull(geometry) - _outlier_pull(geometry)
    return math.atan(geometry.outliers * geometry.c_o_max / margin) if margin > 0 else RIGHT_ANGLE


def alp_finite_angle(geometry: Geometry) -> float:
    """Theorem 3 (ii): return phi-star. From a start beyond it, ALP ends on a normal."""
    room = math.sqrt(max(_inlier_pull(geometry) ** 2 - _outlier_pull(geometry) ** 2, 0.0))
    cosine = (room - _outlier_spread(geometry)) / (geometry.inliers * geometry.c_x_max)
    return math.acos(min(max(cosine, 0.0), 1.0))


def psgm_start_angle(geometry: Geometry) -> float:
    """Theorem 4: return the theta that PSGM must start below; 0 if the data fail its condition."""
    pull, drift = _inlier_pull(geometry), _drift(geometry)
    return math.atan2(pull, drift) if pull > drift else 0.0


def step_bound(geometry: Geometry) -> float:
    """Theorem 4: return mu-prime, the largest `step_size` that it covers."""
    largest = max(_inlier_pull(geometry), geometry.outliers * geometry.c_o_max)
    return _total(geometry) / (4 * largest)


def k_diamond(geometry: Geometry, step_size: float, start_angle: float) -> float:
    """Theorem 4 (i): return the iterations after which a constant step is within theta-diamond.

    It is infinite if the data, the step or the start is outside the theorem's conditions.
    """
    check_positive("step_size", step_size)
    check_positive("start_angle", start_angle, zero=True)
    if start_angle >= psgm_start_angle(geometry) or step_size > step_bound(geometry):
        return math.inf
    tangent = math.tan(start_angle)
    progress = _inlier_pull(geometry) - max(1.0, tangent) * _drift(geometry)
    return tangent * _total(geometry) / (step_size * progress)


def theta_diamond(geometry: Geometry, step_size: float) -> float:
    """Theorem 4 (i): return the theta that a constant step settles under, after K-diamond."""
    check_positive("step_size", step_size)
    share = step_size / step_bound(geometry)
    return math.atan(share / math.sqrt(2)) if share <= 1 else RIGHT_ANGLE


def shortest_period(geometry: Geometry, step_decay: float) -> float:
    """Theorem 4 (iv): return the least `step_period` that it covers, or infinity."""
    check_positive("step_decay", step_decay, below=1)
    progress = (_inlier_pull(geometry) - _drift(geometry)) / _total(geometry)
    rate = math.sqrt(2) * step_decay * step_bound(geometry) * progress
    return 1 / rate if rate > 0 else math.inf


def geometric_bound(
    geometry: Geometry,
    start_angle: float,
    *,
    step_size: float,
    step_decay: float,
    step_hold: int,
    step_period: int,
    iterations: int,
) -> Array:
    """Theorem 4 (iv): return its bound on theta at the start and after each iteration.

    The shape is (iterations + 1,), like a History's. All are pi / 2 unless `step_hold` reaches
    `k_diamond` and `step_period` reaches `shortest_period`.
    """
    check_count("iterations", iterations, 0)
    least_hold = k_diamond(geometry, step_size, start_angle)
    if step_period < shortest_period(geometry, step_decay) or step_hold < least_hold:
        return np.full(iterations + 1, RIGHT_ANGLE)
    settled = theta_diamond(geometry, step_size)
    reductions = (np.arange(iterations + 1) - step_hold) // step_period
    shrinking = np.arctan(math.tan(settled) * step_decay ** np.maximum(reductions, 0))
    return np.where(reductions < 0, max(start_angle, settled), shrinking)


def random_start_sine(dimension: int, subspace_dimension: int) -> float:
    """Lemma 2: return the expected sin(theta) of a random start."""
    check_count("dimension", dimension, 2)
    check_count("subspace_dimension", subspace_dimension, 1, dimension - 1)
    # The paper's ratio of beta functions reduces to this.
    return hemisphere_height(dimension) / hemisphere_height(subspace_dimension)


def spectral_start_bound(inliers: ArrayLike, outliers: ArrayLike) -> float:
    """Lemma 3: return a bound on the spectral start's theta. It is exact, not an estimate."""
    on, off = split_points(inliers, outliers)
    squares = np.linalg.eigvalsh(off.T @ off)
    weakest = np.linalg.svd(span_coordinates(on), compute_uv=False)[-1]
    return math.asin(min(math.sqrt(squares[-1] - squares[0]) / weakest, 1.0))


def _total(geometry: Geometry) -> int:
    return geometry.inliers + geometry.outliers


def _inlier_pull(geometry: Geometry) -> float:
    """N c_X,min."""
    return geometry.inliers * geometry.c_x_min


def _outlier_pull(geometry: Geometry) -> float:
    """M eta-bar_O, where eta-bar_O is eta_O + D / M."""
    return geometry.outliers * geometry.eta_o + geometry.dimension


def _outlier_spread(geometry: Geometry) -> float:
    """M (c_O,max - c_O,min)."""
    return geometry.outliers * (geometry.c_o_max - geometry.c_o_min)


def _drift(geometry: Geometry) -> float:
    """N eta_X + M eta_O."""
    return geometry.inliers * geometry.eta_x + geometry.outliers * geometry.eta_o
