"""PSGM's convergence under each step rule (section 5.2)."""

from functools import partial

from dpcp_ros.evaluation.paper.report import Curves, Report, Track
from dpcp_ros.evaluation.paper.synthetic import (
    ITERATIONS,
    THETA_LABEL,
    Problem,
    backtracking_psgm,
    convergence,
    geometric_psgm,
)
from dpcp_ros.solver import psgm

# The paper's mu, which multiplies the sum of the subgradients.
CONSTANT_STEPS = (1e-2, 1e-3, 1e-4)


def run(full: bool, track: Track) -> Report:
    """Run each rule on the paper's main example."""
    problem, trials = Problem(), 20 if full else 3
    total = problem.inliers + problem.outliers
    solvers = {
        **{
            f"constant, mu = {mu:g}": partial(psgm, step_rule="constant", step_size=mu * total)
            for mu in CONSTANT_STEPS
        },
        "diminishing": partial(psgm, step_rule="diminishing"),
        "diminishing_sqrt": partial(psgm, step_rule="diminishing_sqrt"),
        "geometric": geometric_psgm,
        "backtracking": backtracking_psgm,
    }
    runs = [
        convergence(rule, {"rule": rule}, problem, solvers[rule], trials)
        for rule in track(list(solvers))
    ]
    lines, split = [run.line for run in runs], len(CONSTANT_STEPS)
    panels = [
        Curves("Constant steps", "iteration", THETA_LABEL, lines[:split]),
        Curves("Shrinking steps", "iteration", THETA_LABEL, lines[split:]),
    ]
    title = f"PSGM by step rule, {problem}, {ITERATIONS} iterations"
    details = [row for run in runs for row in run.trials]
    return Report(title, [run.summary for run in runs], [panels], details)
