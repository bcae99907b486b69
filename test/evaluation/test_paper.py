"""The synthetic experiments at their quick size, and the sizes that `full` asks for."""

import io
from functools import cache
from itertools import chain

import numpy as np
import pytest

from dpcp_ros import ConfigError
from dpcp_ros.evaluation.paper import EXPERIMENTS, run_experiment
from dpcp_ros.evaluation.paper.phase import fit_edge
from dpcp_ros.evaluation.paper.report import Map

run = cache(run_experiment)


def test_the_optimality_condition_is_sufficient_and_spreads_with_n():
    table = run("optimality").table
    assert (
        0 < table[0]["Theorem 1 holds"] < table[1]["Theorem 1 holds"] < table[2]["Theorem 1 holds"]
    )
    assert not any(row["Theorem 1 holds, not found"] for row in table)


def test_alp_keeps_its_promises():
    (row,) = run("alp").table
    assert 0 < row["(i) holds"] <= row["found by 1"] < row["found by 3"] == row["trials"]
    assert row["(i) holds, not found by 1"] == 0


def test_only_the_linear_rules_arrive_in_200_iterations():
    arrived = [(row["rule"], row["M"]) for row in run("step-rules").table if row["found"]]
    assert arrived == [(rule, m) for m in (1167, 13500) for rule in ("geometric", "backtracking")]


def test_the_bounds_hold_and_are_not_vacuous():
    *bounds, expectation = run("bounds").table
    assert all(0.05 < row["least"] <= row["most"] <= 1 for row in bounds)
    assert expectation["most"] == pytest.approx(1, abs=0.01)


def test_the_geometric_rule_fails_only_with_too_few_inliers():
    for row in run("geometric").table:
        assert (row["found"] == row["trials"]) == (row["N"] >= 500 and row["M"] < 4500)


def test_every_solver_arrives_and_alp_in_the_fewest_iterations():
    table = run("solvers").table
    assert all(row["found"] == row["trials"] for row in table)
    assert min(table, key=lambda row: row["median iterations"])["solver"] == "ALP"


def test_outliers_may_grow_faster_than_inliers():
    low, high = run("phase").table
    assert low["least N for it"] < high["least N for it"]
    assert min(low["exponent"], high["exponent"]) > 1.5


@pytest.mark.parametrize("name", [name for name in EXPERIMENTS if name != "road"])
def test_every_panel_is_drawn_with_its_data_in_view(name):
    pytest.importorskip("matplotlib")
    from dpcp_ros.evaluation.paper.plots import draw

    figure = draw(run(name))
    figure.savefig(io.BytesIO())
    drawn = [axes for axes in figure.axes if axes.get_title()]
    for axes, panel in zip(drawn, chain(*run(name).panels), strict=True):
        x = np.asarray(panel.x if isinstance(panel, Map) else panel.lines[0].x)
        assert axes.get_xlim()[0] <= x.min() < x.max() <= axes.get_xlim()[1]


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
