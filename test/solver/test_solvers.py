"""What PSGM, ALP and IRLS have in common, and what is particular to the last two."""

from functools import partial

import numpy as np
import pytest
from scipy.optimize import linprog

from dpcp_ros import ConfigError, InputError
from dpcp_ros.solver import Solution, Stop, alp, fit_subspace, irls, psgm
from test.solver.problems import planted

each_solver = pytest.mark.parametrize("solve", [psgm, alp, irls])


@pytest.fixture(scope="module")
def small():
    return planted(100, 0.4, d=4, dimension=5)


@each_solver
@pytest.mark.parametrize(("d", "dimension"), [(1, 2), (2, 3), (3, 4), (4, 12), (11, 12)])
@pytest.mark.parametrize("ratio", [0, 0.4])
def test_a_planted_normal_is_found(solve, d, dimension, ratio):
    sample = planted(200, ratio, d=d, dimension=dimension)
    result = solve(sample.points)
    assert isinstance(result, Solution)
    assert sample.angle(result.normal) < 1e-6
    assert np.linalg.norm(result.normal) == pytest.approx(1)
    assert result.objective == pytest.approx(np.abs(sample.points @ result.normal).sum(), abs=1e-9)
    assert result.history is None


@each_solver
def test_the_history_runs_from_the_spectral_start_to_the_result(solve, small):
    result = solve(small.points, history=True)
    history = result.history
    assert result.stop is Stop.CONVERGED
    assert history.normals.shape == (result.iterations + 1, 5)
    assert abs(history.normals[0] @ np.linalg.svd(small.points)[2][-1]) == pytest.approx(1)
    np.testing.assert_array_equal(history.normals[-1], result.normal)
    np.testing.assert_array_equal(solve(small.points).normal, result.normal)
    np.testing.assert_allclose(history.objectives, np.abs(history.normals @ small.points.T).sum(1))
    assert history.seconds.shape == history.objectives.shape


@each_solver
def test_a_random_start_follows_its_seed(solve, small):
    first, again, other = (
        solve(small.points, start="random", seed=seed, max_iterations=0).normal
        for seed in (0, 0, 1)
    )
    np.testing.assert_array_equal(first, again)
    assert abs(first @ other) < 0.99
    assert small.angle(solve(small.points, start="random").normal) < 1e-6


@each_solver
@pytest.mark.parametrize("scale", [3, -3])
def test_the_normal_stays_on_the_side_of_a_given_start(solve, small, scale):
    truth = np.sign(scale) * small.complement[0]
    result = solve(small.points, start=scale * (small.complement[0] + 0.2 * small.basis[0]))
    np.testing.assert_allclose(result.normal, truth, atol=1e-6)


@each_solver
def test_the_iteration_limit_is_kept_and_reported(solve, small):
    result = solve(small.points, max_iterations=1)
    assert (result.iterations, result.stop) == (1, Stop.MAX_ITERATIONS)


@each_solver
def test_the_lengths_of_the_points_do_not_matter_and_are_left_alone(solve, small):
    scaled = np.asfortranarray(small.points * np.logspace(-250, 250, len(small.points))[:, None])
    before = scaled.copy()
    assert small.angle(solve(scaled).normal) < 1e-6
    np.testing.assert_array_equal(scaled, before)


@pytest.mark.parametrize("solve", [psgm, alp, irls, partial(fit_subspace, codimension=1)])
@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (np.ones(5), r"shape \(N, D\).*\(5,\)"),
        (np.ones((5, 1)), "D at least 2"),
        (np.ones((2, 3, 4)), "shape"),
        (np.ones((0, 3)), "too few points.*got 0 rows"),
        (np.ones((3, 30)), "too few points.*at least 29"),
        ([[1, 2], [3, np.nan]], r"NaN or infinity at \[1, 1\]"),
        ([[np.inf, 2], [3, 4]], r"NaN or infinity at \[0, 0\]"),
        ([[1, 2], [3, 4], [0, 0]], "row 2 is zero"),
        (np.ones((3, 2), complex), "real numbers"),
        ([["a", "b"]], "real numbers"),
    ],
)
def test_bad_points_are_named(solve, points, cause):
    with pytest.raises(InputError, match=cause):
        solve(points)


@each_solver
@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"start": [1, 0]}, InputError, r"start must have shape \(3,\)"),
        ({"start": [0, 0, 0]}, InputError, "start must not be the zero"),
        ({"start": [0, np.nan, 1]}, InputError, "start must be finite"),
        ({"start": "best"}, ConfigError, "start must be spectral"),
        ({"start": "random", "seed": -1}, ConfigError, "seed"),
        ({"max_iterations": -1}, ConfigError, "max_iterations"),
        ({"tolerance": -1e-3}, ConfigError, "tolerance"),
    ],
)
def test_bad_options_are_named(solve, options, error, cause):
    with pytest.raises(error, match=cause):
        solve(np.eye(3), **options)


def test_an_alp_iteration_solves_the_papers_linear_program():
    points = planted(10, 0.8, d=3, dimension=4).points
    start, count = np.full(4, 0.5), len(points)
    primal = linprog(
        np.r_[np.zeros(4), np.ones(count)],
        A_ub=np.block([[points, -np.eye(count)], [-points, -np.eye(count)]]),
        b_ub=np.zeros(2 * count),
        A_eq=[np.r_[start, np.zeros(count)]],
        b_eq=[1],
        bounds=(None, None),
        method="highs",
    ).x[:4]
    normal = alp(points, start=start, max_iterations=1).normal
    np.testing.assert_allclose(normal, primal / np.linalg.norm(primal), atol=1e-8)


@pytest.mark.parametrize("d", [5, 17, 29])
@pytest.mark.parametrize("ratio", [0.1, 0.4, 0.7])
def test_alp_ends_on_a_normal_within_three_programs_in_the_papers_range(d, ratio):
    sample = planted(500, ratio, d=d)
    assert sample.angle(alp(sample.points, max_iterations=3).normal) < 1e-9


@each_solver
@pytest.mark.parametrize("d", [1, 3, 7])
def test_fit_subspace_returns_an_orthonormal_basis_of_the_complement(solve, d):
    sample = planted(200, 0.4, d=d, dimension=8)
    normals = fit_subspace(sample.points, 8 - d, solver=solve)
    np.testing.assert_allclose(normals @ normals.T, np.eye(8 - d), atol=1e-12)
    assert sample.angle(normals).max() < 1e-6


def test_fit_subspace_takes_outliers_that_lie_along_a_normal():
    points = [[1, 0, 0]] * 5 + [[0, 1, 0]] * 2 + [[0, 0, 1]]
    np.testing.assert_allclose(np.abs(fit_subspace(points, 2)), [[0, 0, 1], [0, 1, 0]], atol=1e-12)


@pytest.mark.parametrize("codimension", [0, 3, 1.0])
def test_a_bad_codimension_is_named(codimension):
    with pytest.raises(ConfigError, match=r"codimension.*from 1 to 2"):
        fit_subspace(np.eye(3), codimension)
