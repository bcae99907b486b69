"""PSGM against ALP and IRLS, in iterations and in CPU time (section 5.2)."""

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from dpcp_ros.evaluation.paper.report import Curves, Line, Report, Row, Track
from dpcp_ros.evaluation.paper.synthetic import (
    FOUND,
    THETA_LABEL,
    TRIALS,
    Problem,
    angles,
    backtracking_psgm,
    column,
    first_found,
    geometric_psgm,
)
from dpcp_ros.solver import Solution, alp, irls

REFERENCE = "PSGM, geometric"
SOLVERS: dict[str, Callable[..., Solution]] = {
    REFERENCE: geometric_psgm,
    "PSGM, backtracking": backtracking_psgm,
    "IRLS": irls,
    "ALP": alp,
}

# Both have 70% outliers. ALP is left out of them: its programs have a variable for each point.
FULL_LARGE = Problem(300_000, 700_000)
QUICK_LARGE = Problem(15_000, 35_000)


def run(full: bool, track: Track) -> Report:
    """Time each solver until it is within FOUND, at the paper's size and on many points."""
    trials = {Problem(): TRIALS, FULL_LARGE: 3} if full else {Problem(): 3, QUICK_LARGE: 1}
    details: list[Row] = []
    curves: dict[Problem, list[tuple[Line, Line]]] = {problem: [] for problem in trials}
    for problem, seed in track([(p, seed) for p, count in trials.items() for seed in range(count)]):
        sample = problem.draw(seed)
        for name, solve in SOLVERS.items():
            if solve is alp and problem != Problem():
                continue
            solve(sample.points, max_iterations=1)  # Or the first solver pays for fresh memory.
            solution = solve(sample.points, history=True)
            assert solution.history is not None
            theta, seconds = angles(sample, solution), solution.history.seconds
            found = first_found(theta)
            details.append(
                {
                    "points": len(sample.points),
                    "solver": name,
                    "seed": seed,
                    "iterations": math.nan if found is None else found,
                    "seconds": math.nan if found is None else seconds[found],
                    "final angle": theta[-1],
                }
            )
            if seed == 0:
                steps = np.arange(len(theta))
                curves[problem].append((Line(name, steps, theta), Line(name, seconds, theta)))
    panels = [
        [
            Curves(str(problem), "iteration", THETA_LABEL, [pair[0] for pair in pairs]),
            Curves(str(problem), "CPU seconds", THETA_LABEL, [pair[1] for pair in pairs], True),
        ]
        for problem, pairs in curves.items()
    ]
    return Report(f"The solvers, until within {FOUND:g} rad", _medians(details), panels, details)


def _medians(details: list[Row]) -> list[Row]:
    table: list[Row] = []
    for points, name in product(sorted({int(row["points"]) for row in details}), SOLVERS):
        same_size = [row for row in details if row["points"] == points]
        if rows := [row for row in same_size if row["solver"] == name]:
            seconds = column(rows, "seconds")
            reference = column([row for row in same_size if row["solver"] == REFERENCE], "seconds")
            table.append(
                {
                    "solver": name,
                    "points": points,
                    "trials": len(rows),
                    "found": int(np.isfinite(seconds).sum()),
                    "median iterations": float(np.nanmedian(column(rows, "iterations"))),
                    "median seconds": float(np.nanmedian(seconds)),
                    "time / geometric": float(np.nanmedian(seconds / reference)),
                }
            )
    return table
