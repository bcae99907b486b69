import numpy as np
import pytest

from dpcp_ros import ConfigError
from dpcp_ros.solver import STEP_RULES, Stop, psgm
from test.solver.problems import planted

LINEAR_RULES = ["geometric", "backtracking"]


def successes(rule, inliers, ratio):
    """How many of 20 seeds come within 1e-6 rad in 200 iterations, with the paper's settings."""
    rule = {"step_rule": rule, "step_hold": 30, "step_period": 4, "step_decay": 0.5}
    samples = (planted(inliers, ratio, seed=seed) for seed in range(20))
    return sum(s.angle(psgm(s.points, max_iterations=200, **rule).normal) < 1e-6 for s in samples)


@pytest.mark.parametrize("rule", LINEAR_RULES)
@pytest.mark.parametrize(("inliers", "ratio"), [(500, 0.7), (1500, 0.9)])
def test_the_papers_examples_succeed(rule, inliers, ratio):
    assert successes(rule, inliers, ratio) >= 19


@pytest.mark.parametrize(("rule", "most"), [("geometric", 1), ("backtracking", 5)])
def test_500_inliers_are_too_few_among_90_percent_outliers(rule, most):
    assert successes(rule, 500, 0.9) <= most


def test_forty_outliers_to_an_inlier_are_tolerated_when_there_are_enough_inliers():
    sample = planted(2000, 40 / 41, d=3, dimension=4)
    assert sample.angle(psgm(sample.points).normal) < 1e-6


def test_a_million_points_are_solved():
    sample = planted(300_000)
    assert sample.points.shape == (1_000_000, 30)
    assert sample.angle(psgm(sample.points, tolerance=1e-6).normal) < 1e-6


@pytest.mark.parametrize(
    ("rule", "steps"),
    [
        ("constant", [1, 1, 1, 1, 1, 1]),
        ("diminishing", 1 / np.arange(1, 7)),
        ("diminishing_sqrt", 1 / np.sqrt(np.arange(1, 7))),
        ("geometric", [1, 1, 1, 0.25, 0.25, 0.0625]),
    ],
)
def test_the_iterates_are_those_of_algorithm_1(rule, steps):
    points = planted(50, 0.5, d=3, dimension=4).points
    settings = {"step_size": 0.3, "step_hold": 3, "step_period": 2, "step_decay": 0.25}
    run = psgm(points, step_rule=rule, max_iterations=6, history=True, **settings)
    normal = run.history.normals[0]
    for step, iterate in zip(steps, run.history.normals[1:], strict=True):
        normal = normal - 0.3 * step / len(points) * points.T @ np.sign(points @ normal)
        normal /= np.linalg.norm(normal)
        np.testing.assert_allclose(iterate, normal, atol=1e-12)


def test_a_long_run_keeps_to_its_schedule():
    # Off the one point's hyperplane, each step takes its own length off the normal's x.
    run = psgm(
        [[1, 0]], start=[1, 1], step_rule="diminishing", step_size=1e-4, history=True, tolerance=0
    )
    x, y = run.history.normals.T
    steps = x[:-1] - x[1:] / y[1:] * y[:-1]
    np.testing.assert_allclose(steps, 1e-4 / np.arange(1, 1001), rtol=1e-6)


def test_a_generous_iteration_limit_costs_nothing():
    assert psgm(planted().points, max_iterations=10**15).stop is Stop.CONVERGED


def test_backtracking_never_raises_the_objective():
    objectives = psgm(planted().points, step_rule="backtracking", history=True).history.objectives
    assert len(objectives) > 20
    assert (np.diff(objectives) <= 0).all()


@pytest.mark.parametrize("rule", ["diminishing", "diminishing_sqrt"])
def test_diminishing_steps_keep_closing_in(rule):
    sample = planted(500, 0.5, d=9, dimension=10)
    run = psgm(sample.points, step_rule=rule, max_iterations=2000, history=True)
    theta = sample.angle(run.history.normals)
    assert theta[-100:].max() < theta[100:200].max() / 3
    assert run.stop is Stop.MAX_ITERATIONS


@pytest.mark.parametrize("rule", LINEAR_RULES)
def test_a_looser_tolerance_stops_sooner(rule):
    loose, tight = (psgm(planted().points, step_rule=rule, tolerance=t) for t in (1e-3, 1e-9))
    assert loose.stop is tight.stop is Stop.CONVERGED
    assert loose.iterations < tight.iterations


@pytest.mark.parametrize("rule", STEP_RULES)
@pytest.mark.parametrize("step_size", [None, 1.0])
def test_an_exact_start_is_kept(rule, step_size):
    points = [[1, 0, 0], [0, 1, 0], [1, 1, 0], [0, 0, 1]]
    run = psgm(points, start=[0, 0, -2], step_rule=rule, step_size=step_size, tolerance=0)
    assert (run.normal.tolist(), run.iterations, run.stop) == ([0, 0, -1], 0, Stop.CONVERGED)


@pytest.mark.parametrize(
    "setting",
    [
        {"step_rule": "adam"},
        {"step_size": 0},
        {"step_size": np.nan},
        {"step_size": "big"},
        {"step_decay": 1},
        {"step_hold": -1},
        {"step_period": 0},
        {"step_period": 1.5},
    ],
    ids=str,
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(ConfigError, match=next(iter(setting))):
        psgm(np.eye(3), **setting)
