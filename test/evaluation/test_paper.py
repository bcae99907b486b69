"""The synthetic experiments at their quick size, and the sizes that `full` asks for."""

import numpy as np
import pytest

from dpcp_ros import ConfigError
from dpcp_ros.evaluation.paper import run_experiment
from dpcp_ros.evaluation.paper.phase import fit_edge


def run(name, folder):
    """Run an experiment, draw it where Matplotlib is installed, and return its report."""
    report = run_experiment(name)
    assert report.details
    try:
        from dpcp_ros.evaluation.paper.plots import save_plot
    except ImportError:
        return report
    save_plot(report, folder / "plot.png")
    assert (folder / "plot.png").read_bytes().startswith(b"\x89PNG")
    return report


def test_the_optimality_condition_is_sufficient_and_spreads_with_n(tmp_path):
    table = run("optimality", tmp_path).table
    assert (
        0 < table[0]["Theorem 1 holds"] < table[1]["Theorem 1 holds"] < table[2]["Theorem 1 holds"]
    )
    assert not any(row["Theorem 1 holds, not found"] for row in table)


def test_alp_keeps_its_promises(tmp_path):
    (row,) = run("alp", tmp_path).table
    assert 0 < row["(i) holds"] <= row["found by 1"] < row["found by 3"] == row["trials"]
    assert row["(i) holds, not found by 1"] == 0


def test_only_the_linear_rules_arrive_in_200_iterations(tmp_path):
    table = run("step-rules", tmp_path).table
    assert [row["rule"] for row in table if row["found"]] == ["geometric", "backtracking"]


def test_the_bounds_hold_and_are_not_vacuous(tmp_path):
    *bounds, expectation = run("bounds", tmp_path).table
    assert all(0.05 < row["least"] <= row["most"] <= 1 for row in bounds)
    assert expectation["most"] == pytest.approx(1, abs=0.01)


def test_the_geometric_rule_fails_only_with_too_few_inliers(tmp_path):
    for row in run("geometric", tmp_path).table:
        assert (row["found"] == row["trials"]) == (row["N"] >= 500 and row["M"] < 4500)


def test_every_solver_arrives_and_alp_in_the_fewest_iterations(tmp_path):
    table = run("solvers", tmp_path).table
    assert all(row["found"] == row["trials"] for row in table)
    assert min(table, key=lambda row: row["median iterations"])["solver"] == "ALP"


def test_outliers_may_grow_faster_than_inliers(tmp_path):
    low, high = run("phase", tmp_path).table
    assert low["least N for it"] < high["least N for it"]
    assert min(low["exponent"], high["exponent"]) > 1.5


def test_a_planted_quadratic_edge_is_fitted_exactly():
    inliers, outliers = np.arange(10, 51, 10), np.array([300, 1200, 2700, 4800, 99_999])
    fit, _ = fit_edge(inliers, outliers, (outliers[:, None] > 3 * inliers**2).astype(float))
    assert list(fit.values()) == pytest.approx([3, 0, 0, 1, 2, 4800, 40], abs=1e-6)


class Started(Exception):
    pass


@pytest.mark.parametrize(
    ("name", "last_case"),
    [
        ("optimality", "(3000, 29, 0.7)"),
        ("alp", "(1500, 29, 0.7)"),
        ("geometric", "D = 300, d = 299"),
        ("solvers", "inliers=300000, outliers=700000"),
        ("phase", "outliers=10000, subspace_dimension=29"),
    ],
)
def test_the_full_size_reaches_the_papers_largest_case(name, last_case):
    def stop(cases):
        raise Started(cases[-1])

    with pytest.raises(Started) as started:
        run_experiment(name, full=True, track=stop)
    assert last_case in repr(started.value.args[0])


def test_an_unknown_name_lists_the_experiments():
    with pytest.raises(ConfigError, match="optimality, alp"):
        run_experiment("table-1")
