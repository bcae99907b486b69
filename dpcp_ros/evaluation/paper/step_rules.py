"""PSGM's convergence under each step rule (section 5.2)."""

from collections.abc import Callable
from functools import partial
from itertools import product

from dpcp_ros.evaluation.paper.report import Curves, Report, Track
from dpcp_ros.evaluation.paper.synthetic import (
    ITERATIONS,
    THETA_LABEL,
    Problem,
    backtracking_psgm,
    convergence,
    geometric_psgm,
)
from dpcp_ros.solver import Solution, outlier_count, psgm

MAIN = Problem()

# With 90% outliers, the paper has the first fail and the second succeed.
HARD = [Problem(inliers, outlier_count(inliers, 0.9)) for inliers in (500, 1500)]

# The paper's mu multiplies the sum of the subgradients, and `step_size` their mean.
CONSTANT_RULES = {
    f"constant, mu = {mu:g}": partial(
        psgm, step_rule="constant", step_size=mu * (MAIN.inliers + MAIN.outliers)
    )
    for mu in (1e-2, 1e-3, 1e-4)
}
LINEAR_RULES = {"geometric": geometric_psgm, "backtracking": backtracking_psgm}
RULES: dict[str, Callable[..., Solution]] = {
    **CONSTANT_RULES,
    "diminishing": partial(psgm, step_rule="diminishing"),
    "diminishing_sqrt": partial(psgm, step_rule="diminishing_sqrt"),
    **LINEAR_RULES,
}


def run(full: bool, track: Track) -> Report:
    """Run each rule on the paper's main example, and the two linear ones on the hard cases."""
    trials = 20 if full else 3
    cases = [*product([MAIN], RULES), *product(HARD, LINEAR_RULES)]
    runs = [
        convergence(rule, {"rule": rule, **problem.columns()}, problem, RULES[rule], trials)
        for problem, rule in track(cases)
    ]
    lines, split = [run.line for run in runs[: len(RULES)]], len(CONSTANT_RULES)
    panels = [
        Curves(str(MAIN), "iteration", THETA_LABEL, lines[:split]),
        Curves(str(MAIN), "iteration", THETA_LABEL, lines[split:]),
    ]
    title = f"PSGM by step rule, {ITERATIONS} iterations"
    details = [row for run in runs for row in run.trials]
    return Report(title, [run.summary for run in runs], [panels], details)
