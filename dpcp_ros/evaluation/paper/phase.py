"""How many inliers it takes to withstand M outliers (section 5.3)."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from dpcp_ros.evaluation.paper.report import Line, Map, Report, Row, Track
from dpcp_ros.evaluation.paper.synthetic import DIMENSION, TRIALS, Problem, backtracking_psgm
from dpcp_ros.solver.inputs import Array

SUBSPACE_DIMENSIONS = (15, 29)

# The paper's criterion, in radians, on the mean angle of the trials.
RECOVERED = 0.01

# Far finer than that criterion, and it halves the run.
TOLERANCE = 1e-4


def run(full: bool, track: Track) -> Report:
    """Map PSGM's final angle over N and M, and fit the edge of the region where it succeeds."""
    outliers: Sequence[int]
    if full:
        inliers, outliers, trials = range(40, 1201, 40), range(1000, 10_001, 1000), TRIALS
    else:
        inliers, outliers, trials = range(50, 901, 50), (500, 1000, 2000, 4000, 6000), 1
    problems = [Problem(n, m, d) for d, m, n in product(SUBSPACE_DIMENSIONS, outliers, inliers)]
    means = [_mean_angle(problem, trials) for problem in track(problems)]
    grids = np.reshape(means, (len(SUBSPACE_DIMENSIONS), len(outliers), len(inliers)))
    table, panels = [], []
    for d, grid in zip(SUBSPACE_DIMENSIONS, grids, strict=True):
        fit, lines = fit_edge(inliers, outliers, grid)
        table.append({"d": d, **fit})
        title = rf"d = {d}: $\theta$ (rad)"
        panels.append(Map(title, "N", "M", inliers, outliers, grid, np.pi / 2, 0, lines))
    details = [{**p.columns(), "mean angle": m} for p, m in zip(problems, means, strict=True)]
    title = f"The phase transition, D = {DIMENSION}, mean of {trials} trial(s)"
    return Report(title, table, [panels], details)


def fit_edge(
    inliers: Sequence[int], outliers: Sequence[int], grid: Array
) -> tuple[Row, list[Line]]:
    """Fit M to the least N that recovers, from angles shaped (len(outliers), len(inliers)).

    The quadratic is the paper's. Any gentle curve fits one, so a power law is fitted as well:
    its exponent is 2 only if the growth really is quadratic.
    """
    recovered = grid <= RECOVERED
    reached = recovered.any(axis=1)
    n = np.array(inliers)[recovered.argmax(axis=1)][reached]
    m = np.array(outliers)[reached]
    quadratic = np.polyfit(n, m, 2)
    fit = {
        **dict(zip(("N^2 term", "N term", "constant"), quadratic, strict=True)),
        "R^2": 1 - np.var(m - np.polyval(quadratic, n)) / np.var(m),
        # N is what was measured, so it is the one to regress.
        "exponent": 1 / np.polyfit(np.log(m), np.log(n), 1)[0],
        "largest M": int(m[-1]),
        "least N for it": int(n[-1]),
    }
    span = np.linspace(n.min(), n.max())
    curve = Line("quadratic fit", span, np.polyval(quadratic, span), "b-")
    return fit, [curve, Line(f"least N within {RECOVERED:g} rad", n, m, "ro")]


def _mean_angle(problem: Problem, trials: int) -> float:
    final = [
        sample.angle(backtracking_psgm(sample.points, tolerance=TOLERANCE).normal)
        for sample in problem.samples(trials)
    ]
    return float(np.mean(final))
