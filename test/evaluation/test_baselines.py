import itertools
from functools import partial

import numpy as np
import pytest

from dpcp_ros import ConfigError, InputError
from dpcp_ros.evaluation import baselines
from dpcp_ros.evaluation.baselines import ransac, reaper, rpca
from dpcp_ros.solver import Stop
from test.solver.problems import planted

sampling = partial(ransac, threshold=1e-6, max_iterations=200)
each_baseline = pytest.mark.parametrize(
    "fit", [sampling, reaper, rpca], ids=["ransac", "reaper", "rpca"]
)


@each_baseline
def test_a_low_dimensional_subspace_is_recovered(fit):
    sample = planted(300, 0.5, d=3)
    result = fit(sample.points, codimension=27)
    np.testing.assert_allclose(result.normals @ result.normals.T, np.eye(27), atol=1e-12)
    assert sample.angle(result.normals).max() < 1e-6
    assert not result.offsets.any()


@each_baseline
def test_points_without_outliers_give_their_hyperplane(fit):
    sample = planted(100, 0, d=3, dimension=4)
    assert sample.angle(fit(sample.points).normals[0]) < 1e-6


def test_reaper_finds_a_hyperplane_among_few_outliers_but_not_among_many():
    few, many = planted(ratio=0.1), planted(ratio=0.7)
    assert few.angle(reaper(few.points).normals[0]) < 1e-6
    assert many.angle(reaper(many.points).normals[0]) > 0.1


def test_rpca_with_a_heavy_weight_is_least_squares():
    points = planted(100, 0.5, d=3, dimension=4).points
    normal = rpca(points, weight=10).normals[0]
    assert abs(normal @ np.linalg.svd(points)[2][-1]) == pytest.approx(1)


def test_ransac_finds_an_affine_plane_and_follows_its_seed():
    points = np.random.default_rng(0).uniform(-20, 20, (20_000, 3))
    points[-6000:, 2] = 0.75 * points[-6000:, 0] - 2.5
    first, again = (ransac(points, 0.01, affine=True, max_iterations=300) for _ in range(2))
    plane = np.append(first.normals[0], first.offsets)
    np.testing.assert_allclose(plane * np.sign(plane[2]), [-0.6, 0, 0.8, 2], atol=1e-3)
    np.testing.assert_array_equal(first.normals, again.normals)
    one, other = (ransac(points, 0.01, max_iterations=1, seed=seed).normals for seed in (0, 1))
    assert not np.allclose(one, other)


@each_baseline
def test_the_iteration_budget_is_kept(fit):
    result = fit(planted(300, 0.5, d=3).points, codimension=27, max_iterations=3)
    assert (result.iterations, result.stop) == (3, Stop.MAX_ITERATIONS)


@each_baseline
@pytest.mark.parametrize(("seconds", "rounds"), [(1e-9, 1), (2.5, 3)])
def test_the_time_budget_is_kept_but_allows_one_round(fit, seconds, rounds, monkeypatch):
    points = planted(300, 0.5, d=3).points
    monkeypatch.setattr(baselines.time, "process_time", itertools.count().__next__)
    result = fit(points, codimension=27, seconds=seconds)
    at_once = baselines.SAMPLES_AT_ONCE if fit is sampling else 1
    assert (result.iterations, result.stop) == (rounds * at_once, Stop.OUT_OF_TIME)


@each_baseline
def test_bad_input_is_named(fit):
    with pytest.raises(InputError, match="NaN"):
        fit(np.full((5, 3), np.nan))
    with pytest.raises(InputError, match="too few points"):
        fit(np.ones((1, 3)))
    with pytest.raises(ConfigError, match="codimension"):
        fit(np.eye(3), codimension=3)
    with pytest.raises(ConfigError, match="seconds"):
        fit(np.eye(3), seconds=0)


def test_ransac_needs_a_budget_and_points_that_fix_a_plane():
    with pytest.raises(ConfigError, match="max_iterations or seconds"):
        ransac(np.eye(3), 0.1)
    with pytest.raises(InputError, match="none of 50 samples"):
        ransac(np.outer(np.arange(9), [1, 2, 3]), 0.1, affine=True, max_iterations=50)
