"""The geometric rule over the subspace's dimension, the outlier ratio and N (section 5.2)."""

from dpcp_ros.evaluation.paper.report import Curves, Line, Report, Row, Track
from dpcp_ros.evaluation.paper.synthetic import (
    ITERATIONS,
    THETA_LABEL,
    TRIALS,
    Problem,
    convergence,
    geometric_psgm,
)
from dpcp_ros.solver import outlier_count

RATIOS = (0.1, 0.3, 0.5, 0.7, 0.9)


def _over_subspaces(dimension: int, inliers: int, subspaces: tuple[int, ...]) -> dict[str, Problem]:
    outliers = outlier_count(inliers, 0.7)
    return {f"d = {d}": Problem(inliers, outliers, d, dimension) for d in subspaces}


def _over_ratios(inliers: int) -> dict[str, Problem]:
    return {f"{ratio:.0%}": Problem(inliers, outlier_count(inliers, ratio)) for ratio in RATIOS}


def _over_inliers(dimension: int, outliers: int, counts: tuple[int, ...]) -> dict[str, Problem]:
    return {f"N = {count}": Problem(count, outliers, dimension - 1, dimension) for count in counts}


SMALL = {
    "D = 30, N = 500, 70% outliers": _over_subspaces(30, 500, (5, 15, 25, 29)),
    "D = 30, d = 29, N = 500": _over_ratios(500),
    "D = 30, d = 29, M = 1000": _over_inliers(30, 1000, (200, 300, 500, 1000)),
}
LARGE = {
    "D = 300, N = 5000, 70% outliers": _over_subspaces(300, 5000, (50, 150, 250, 299)),
    "D = 30, d = 29, N = 1500": _over_ratios(1500),
    # The paper prints D = 100 here, which cannot hold d = 299.
    "D = 300, d = 299, M = 3000": _over_inliers(300, 3000, (1000, 2000, 3000, 5000)),
}


def run(full: bool, track: Track) -> Report:
    """Run the paper's three small panels, and if `full` its three large ones too."""
    layout, trials = ([SMALL, LARGE], TRIALS) if full else ([SMALL], 2)
    settings = {title: problems for row in layout for title, problems in row.items()}
    table: list[Row] = []
    details: list[Row] = []
    lines: dict[str, list[Line]] = {title: [] for title in settings}
    cases = [(title, label) for title in settings for label in settings[title]]
    for title, label in track(cases):
        problem = settings[title][label]
        summary, rows, line = convergence(label, problem.columns(), problem, geometric_psgm, trials)
        table.append(summary)
        details += rows
        lines[title].append(line)
    panels = [[Curves(t, "iteration", THETA_LABEL, lines[t]) for t in row] for row in layout]
    title = f"The geometric rule, K0 = 30, K = 4, beta = 1/2, {ITERATIONS} iterations"
    return Report(title, table, panels, details)
