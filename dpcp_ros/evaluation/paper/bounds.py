"""Theorem 4 and Lemmas 2 and 3, on data that meets their conditions (sections 3.2 and 3.3)."""

import math
from typing import Any

import numpy as np

from dpcp_ros import solver
from dpcp_ros.evaluation.paper.report import Curves, Line, Report, Row, Track
from dpcp_ros.evaluation.paper.synthetic import THETA_LABEL, TRIALS, Problem, angles, column
from dpcp_ros.solver.inputs import Array

# The paper's main example is outside Theorem 4's condition, so these have more inliers.
FULL_PROBLEM = Problem(5000, solver.outlier_count(5000, 0.7))
QUICK_PROBLEM = Problem(2000, 2000, 9, 10)

# The constant step is this share of mu-prime: small enough that theta-diamond is below the start.
CONSTANT_SHARE = 0.02

# The geometric rule is followed through this many halvings.
REDUCTIONS = 25

RANDOM_STARTS = 10_000


def run(full: bool, track: Track) -> Report:
    """Report how much of each bound the measured angle takes up. At most 1 keeps the promise."""
    problem, trials = (FULL_PROBLEM, TRIALS) if full else (QUICK_PROBLEM, 2)
    details: list[Row] = []
    panels: list[Curves] = []
    for seed in track(range(trials)):
        shares, curves = _trial(problem.draw(seed))
        details.append({"seed": seed, **shares})
        panels = panels or curves
    table = [
        {"measured / promised": name, "least": values.min(), "most": values.max()}
        for name in shares
        for values in [column(details, name)]
    ]
    return Report(f"The bounds at {problem}, {trials} trials", table, [panels], details)


def _trial(sample: solver.SphericalSample) -> tuple[Row, list[Curves]]:
    geometry = solver.estimate_geometry(sample.inliers, sample.outliers)
    start = float(sample.angle(solver.psgm(sample.points, max_iterations=0).normal))
    constant, geometric = _constant(sample, geometry, start), _geometric(sample, geometry, start)
    random = np.random.default_rng(0).standard_normal((RANDOM_STARTS, geometry.dimension))
    expected_sine = solver.random_start_sine(geometry.dimension, len(sample.basis))
    start_bound = solver.spectral_start_bound(sample.inliers, sample.outliers)
    shares = {
        "constant step, theta": _share(*constant),
        "geometric rule, theta": _share(*geometric),
        "spectral start, theta": start / start_bound,
        "random start, mean sine": np.sin(sample.angle(random)).mean() / expected_sine,
    }
    return shares, [_panel("Constant step", *constant), _panel("Geometric rule", *geometric)]


def _constant(
    sample: solver.SphericalSample, geometry: solver.Geometry, start: float
) -> tuple[Array, Array]:
    """Return theta and its bound, until twice K-diamond."""
    step = CONSTANT_SHARE * solver.step_bound(geometry)
    settles = math.ceil(solver.k_diamond(geometry, step, start))
    settled = solver.theta_diamond(geometry, step)
    bound = np.repeat([max(start, settled), settled], [settles, settles + 1])
    return _follow(sample, len(bound) - 1, step_rule="constant", step_size=step), bound


def _geometric(
    sample: solver.SphericalSample, geometry: solver.Geometry, start: float
) -> tuple[Array, Array]:
    """Return theta and its bound, with the largest step and the least K0 and K that are covered."""
    step = solver.step_bound(geometry)
    hold = math.ceil(solver.k_diamond(geometry, step, start))
    period = math.ceil(solver.shortest_period(geometry, 0.5))
    rule: dict[str, Any] = {
        "step_size": step,
        "step_decay": 0.5,
        "step_hold": hold,
        "step_period": period,
    }
    iterations = hold + REDUCTIONS * period
    bound = solver.geometric_bound(geometry, start, iterations=iterations, **rule)
    return _follow(sample, iterations, step_rule="geometric", **rule), bound


def _follow(sample: solver.SphericalSample, iterations: int, **rule: Any) -> Array:
    run = solver.psgm(sample.points, max_iterations=iterations, tolerance=0, history=True, **rule)
    return angles(sample, run, iterations)


def _share(theta: Array, bound: Array) -> float:
    """Return the most of its bound that theta takes up, once the bound has begun to fall."""
    fallen = bound < bound[0]
    return float(np.max(theta[fallen] / bound[fallen]))


def _panel(title: str, theta: Array, bound: Array) -> Curves:
    k = np.arange(len(theta))
    lines = [Line("measured", k, theta), Line("Theorem 4's bound", k, bound, "--")]
    return Curves(title, "iteration", THETA_LABEL, lines)
