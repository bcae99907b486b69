"""The methods that the paper compares DPCP with: RANSAC, REAPER and l2,1-RPCA.

Each takes (N, D) points and a budget: `max_iterations`, and optionally `seconds` of the process's
CPU time. The clock starts once the input is checked, and an iteration that has begun is finished,
so a budget errs in the baseline's favour.
"""

import math
import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dpcp_ros.errors import ConfigError, InputError
from dpcp_ros.solver.inputs import Array, check_count, check_positive, point_array, unit_points
from dpcp_ros.solver.reweighting import weighted_scatter
from dpcp_ros.solver.solution import Stop

# RANSAC draws this many samples at once, and scores them on blocks of points that stay in cache.
SAMPLES_AT_ONCE = 16
POINTS_AT_ONCE = 8192

# A sample whose singular values span more than this ratio fixes no subspace.
DEGENERATE = 1e-10

# REAPER's floor under a point's distance, which keeps its weight finite.
REAPER_SMOOTHING = 1e-10

# RPCA's penalty grows by this factor an iteration. Faster, and it freezes short of the minimum.
PENALTY_GROWTH = 1.1


@dataclass(frozen=True, eq=False)
class Fit:
    """The subspace that a baseline found."""

    normals: Array
    """(codimension, D): orthonormal rows that span its complement."""
    offsets: Array
    """(codimension,): the subspace is `normals @ x + offsets = 0`. Zero unless it is affine."""
    iterations: int
    stop: Stop


class _Budget:
    def __init__(self, max_iterations: int | None, seconds: float | None) -> None:
        if max_iterations is not None:
            check_count("max_iterations", max_iterations, 1)
        if seconds is not None:
            check_positive("seconds", seconds)
        elif max_iterations is None:
            raise ConfigError("give max_iterations or seconds")
        self._most = math.inf if max_iterations is None else max_iterations
        self._deadline = math.inf if seconds is None else time.process_time() + seconds
        self.spent = 0

    def take(self, wanted: int = 1) -> int:
        """Return how many of `wanted` iterations may run. The first request is always granted."""
        late = self.spent > 0 and time.process_time() >= self._deadline
        granted = 0 if late else int(min(wanted, self._most - self.spent))
        self.spent += granted
        return granted

    def fit(self, normals: Array, offsets: Array | None = None, *, converged: bool = False) -> Fit:
        exhausted = Stop.MAX_ITERATIONS if self.spent >= self._most else Stop.OUT_OF_TIME
        offsets = np.zeros(len(normals)) if offsets is None else offsets
        return Fit(normals, offsets, self.spent, Stop.CONVERGED if converged else exhausted)


def ransac(
    points: ArrayLike,
    threshold: float,
    *,
    codimension: int = 1,
    affine: bool = False,
    max_iterations: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
) -> Fit:
    """Return the subspace through a minimal sample that has the most points within `threshold`.

    The points keep their scale, so `threshold` is in their unit. With `affine` the subspace need
    not hold the origin, as for a plane in a scan. An iteration is one sample, and at least one of
    the two budgets must be given.
    """
    data = point_array(points, fewest=1)
    check_positive("threshold", threshold)
    check_count("seed", seed, 0)
    size = _subspace_dimension(data, codimension) + affine
    point_array(data, fewest=size)
    budget = _Budget(max_iterations, seconds)
    random = np.random.default_rng(seed)
    columns = np.ones((data.shape[1] + 1, len(data)))
    columns[:-1] = data.T
    best, most = None, -1
    while count := budget.take(SAMPLES_AT_ONCE):
        rows = np.array([random.choice(len(data), size, replace=False) for _ in range(count)])
        models = _models_through(data[rows], affine)
        if len(models):
            support = _support(models, columns, threshold)
            if support.max() > most:
                best, most = models[support.argmax()], support.max()
    if best is None:
        raise InputError(f"none of {budget.spent} samples of {size} points fixed a subspace")
    return budget.fit(best[:, :-1], best[:, -1])


def reaper(
    points: ArrayLike,
    *,
    codimension: int = 1,
    max_iterations: int = 1000,
    seconds: float | None = None,
    tolerance: float = 1e-9,
) -> Fit:
    """Minimise the sum of |x - P x| over 0 <= P <= I of trace d, and round P to a subspace.

    This is the reweighting scheme of Lerman, McCoy, Tropp and Zhang, on points scaled to unit
    length. It ends when the mean distance falls by at most `tolerance`.
    """
    data = unit_points(points)
    rank = _subspace_dimension(data, codimension)
    check_positive("tolerance", tolerance, zero=True)
    budget = _Budget(max_iterations, seconds)
    distances, objective, converged = np.ones(len(data)), math.inf, False
    while not converged and budget.take():
        values, axes = np.linalg.eigh(weighted_scatter(data, distances, REAPER_SMOOTHING))
        distances = _lengths((axes * _shares_left_out(values, rank)).T @ data.T)
        previous, objective = objective, float(distances.mean())
        converged = previous - objective <= tolerance
    return budget.fit(axes.T[:codimension], converged=converged)


def rpca(
    points: ArrayLike,
    *,
    codimension: int = 1,
    weight: float | None = None,
    max_iterations: int = 1000,
    seconds: float | None = None,
    tolerance: float = 1e-7,
) -> Fit:
    """Split the points into L + E, minimising |L|_* + weight |E|_2,1; return L's subspace.

    This is the program of Xu, Caramanis and Sanghavi, on points scaled to unit length, solved by
    alternating directions. It ends when L + E is within `tolerance` of the points, in root mean
    square. The default weight, sqrt(D / N), is the least that keeps L from vanishing on any data.
    """
    data = unit_points(points).T
    _subspace_dimension(data.T, codimension)
    dimension, count = data.shape
    weight = math.sqrt(dimension / count) if weight is None else weight
    check_positive("weight", weight)
    check_positive("tolerance", tolerance, zero=True)
    budget = _Budget(max_iterations, seconds)
    penalty, converged = weight, False
    errors, multipliers = np.zeros_like(data), np.zeros_like(data)
    while not converged and budget.take():
        # The multipliers are kept divided by the penalty. Singular values come from the D x D
        # Gram matrix, which is far cheaper than an SVD of all the points.
        target = data - errors + multipliers
        squares, axes = np.linalg.eigh(target @ target.T)
        kept = _shrinkage(np.sqrt(np.maximum(squares, 0)), 1 / penalty)
        rest = data - (axes * kept) @ axes.T @ target
        target = rest + multipliers
        errors = target * _shrinkage(_lengths(target), weight / penalty)
        converged = bool(np.linalg.norm(rest - errors) <= tolerance * math.sqrt(count))
        multipliers = (target - errors) / PENALTY_GROWTH
        penalty *= PENALTY_GROWTH
    return budget.fit(axes.T[:codimension], converged=converged)


def _subspace_dimension(data: Array, codimension: int) -> int:
    check_count("codimension", codimension, 1, data.shape[1] - 1)
    return int(data.shape[1] - codimension)


def _models_through(samples: Array, affine: bool) -> Array:
    """Return (K, codimension, D + 1) normals and offsets for the samples that fix a subspace."""
    anchors = samples[:, :1] if affine else np.zeros_like(samples[:, :1])
    spans = samples[:, 1:] - anchors if affine else samples
    _, values, axes = np.linalg.svd(spans)
    normals = axes[:, spans.shape[1] :]
    offsets = -np.sum(normals * anchors, axis=2, keepdims=True)
    models: Array = np.concatenate([normals, offsets], axis=2)
    sound: Array = models[values[:, -1] > DEGENERATE * values[:, 0]]
    return sound


def _support(models: Array, columns: Array, threshold: float) -> Array:
    """Count the homogeneous (D + 1, N) points within `threshold` of each model."""
    count, codimension, width = models.shape
    support = np.zeros(count)
    for begin in range(0, columns.shape[1], POINTS_AT_ONCE):
        squares = models.reshape(-1, width) @ columns[:, begin : begin + POINTS_AT_ONCE]
        np.square(squares, out=squares)
        if codimension > 1:
            squares = squares.reshape(count, codimension, -1).sum(axis=1)
        # Row by row, NumPy counts several times faster than along an axis.
        support += [np.count_nonzero(row) for row in squares <= threshold**2]
    return support


def _shares_left_out(values: Array, rank: int) -> Array:
    """Return the eigenvalues of I - P for REAPER's weighted problem; `values` ascend.

    P has eigenvalues max(1 - level / value, 0), at the one level that makes them add up to `rank`.
    """
    values = np.maximum(values, np.finfo(np.float64).eps * values[-1])
    levels = (np.arange(1, len(values) + 1) - rank) / np.cumsum(1 / values[::-1])
    shares: Array = np.minimum(levels.max() / values, 1.0)
    return shares


def _shrinkage(sizes: Array, amount: float) -> Array:
    """Return the factors that take `amount` off each size, down to zero."""
    factors: Array = 1 - amount / np.maximum(sizes, amount)
    return factors


def _lengths(columns: Array) -> Array:
    lengths: Array = np.sqrt(np.einsum("ij,ij->j", columns, columns))
    return lengths
