import numpy as np
import pytest

from dpcp_ros import ConfigError, InputError
from dpcp_ros.solver import (
    estimate_c_max,
    estimate_c_min,
    estimate_eta,
    estimate_geometry,
    hemisphere_height,
    outlier_count,
    spherical_model,
)
from test.solver.problems import planted


def on_a_circle(points):
    """The exact c_min, c_max and eta of 2D points, by visiting every pattern of signs."""
    kinks = np.sort((np.arctan2(points[:, 1], points[:, 0]) + np.pi / 2) % np.pi)
    turns = np.r_[kinks - 1e-12, kinks + 1e-12]
    directions = np.c_[np.cos(turns), np.sin(turns)]
    gradients = np.sign(directions @ points.T) @ points / len(points)
    means, lengths = (gradients * directions).sum(1), np.linalg.norm(gradients, axis=1)
    return means.min(), lengths.max(), np.sqrt(lengths**2 - means**2).max()


@pytest.mark.parametrize("seed", range(5))
def test_the_estimates_are_close_and_err_on_the_stated_side(seed):
    points = planted(40, 0.5, d=1, dimension=2, seed=seed).outliers
    c_min, c_max, eta = on_a_circle(points)
    assert c_min - 1e-9 <= estimate_c_min(points) <= 1.001 * c_min
    assert 0.999 * c_max <= estimate_c_max(points) <= c_max + 1e-9
    assert 0.9 * eta <= estimate_eta(points) <= eta + 1e-9


def test_the_inliers_are_measured_within_their_subspace():
    sample = planted(40, 0.5, d=2, dimension=6)
    geometry = estimate_geometry(sample.inliers, sample.outliers)
    exact = on_a_circle(sample.inliers @ sample.basis.T)
    assert (geometry.c_x_min, geometry.c_x_max, geometry.eta_x) == pytest.approx(exact, rel=0.1)
    assert (geometry.inliers, geometry.outliers, geometry.dimension) == (40, 40, 6)


def test_the_search_for_eta_far_outdoes_sampling():
    points = planted().outliers
    directions = planted(2000, 0.5, seed=1).outliers
    gradients = np.sign(directions @ points.T) @ points / len(points)
    sampled = np.sqrt((gradients**2).sum(1) - (gradients * directions).sum(1) ** 2).max()
    assert estimate_eta(points) > 1.5 * sampled


def test_many_points_approach_the_continuous_limit():
    sample = planted(5000, 0.5, d=3, dimension=5)
    geometry = estimate_geometry(sample.inliers, sample.outliers, starts=4)
    c_d, c_ambient = hemisphere_height(3), hemisphere_height(5)
    assert c_d - 0.02 < geometry.c_x_min < c_d < geometry.c_x_max < c_d + 0.02
    assert c_ambient - 0.02 < geometry.c_o_min < c_ambient < geometry.c_o_max < c_ambient + 0.02
    assert max(geometry.eta_x, geometry.eta_o) < 0.05


def test_a_line_without_outliers_has_an_exact_geometry():
    geometry = estimate_geometry([[2, 0], [-1, 0]], np.empty((0, 2)))
    assert (geometry.c_x_min, geometry.c_x_max, geometry.eta_x, geometry.eta_o) == (1, 1, 0, 0)


@pytest.mark.parametrize(
    ("inliers", "outliers", "cause"),
    [
        (np.eye(3), np.eye(3), "proper subspace"),
        (np.eye(3)[:2], np.eye(4), "differ in D"),
        (np.empty((0, 3)), np.eye(3), "too few inliers"),
        (np.eye(3)[:2], np.zeros((1, 3)), "outliers must have no zero rows"),
    ],
)
def test_bad_input_is_named(inliers, outliers, cause):
    with pytest.raises(InputError, match=cause):
        estimate_geometry(inliers, outliers)


def test_the_model_puts_unit_points_on_and_off_its_subspace():
    sample = planted(d=20)
    assert (len(sample.inliers), len(sample.outliers)) == (500, 1167)
    np.testing.assert_allclose(np.linalg.norm(sample.points, axis=1), 1)
    assert np.sum(np.abs(sample.points @ sample.complement.T).max(axis=1) < 1e-12) == 500
    np.testing.assert_array_equal(sample.points, planted(d=20).points)
    tilted = np.cos(1e-9) * sample.complement[3] + np.sin(1e-9) * sample.basis[5]
    assert sample.angle(tilted) == pytest.approx(1e-9, rel=1e-5)


def test_an_impossible_model_is_refused():
    with pytest.raises(ConfigError, match="subspace_dimension"):
        spherical_model(inliers=9, outliers=9, dimension=100, subspace_dimension=299)
    with pytest.raises(ConfigError, match="ratio"):
        outlier_count(500, 1)
