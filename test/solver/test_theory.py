"""The formulas against values worked by hand, and the theorems against the solvers."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import beta, factorial2

from dpcp_ros import solver
from test.solver.problems import planted

# N c_X,min = 500, M eta-bar_O = 300, M (c_O,max - c_O,min) = 100, N eta_X + M eta_O = 400.
WORKED = solver.Geometry(
    inliers=1000,
    outliers=2000,
    dimension=20,
    c_x_min=0.5,
    c_x_max=0.6,
    eta_x=0.12,
    c_o_min=0.35,
    c_o_max=0.4,
    eta_o=0.14,
)


@pytest.fixture(scope="module", params=[(9, 0.6), (4, 0.7), (9, 0.2)], ids=str)
def case(request):
    """A sample that meets every theorem's conditions, and its geometry."""
    d, ratio = request.param
    sample = planted(1000, ratio, d=d, dimension=10)
    return sample, solver.estimate_geometry(sample.inliers, sample.outliers)


def at_angle(sample, theta):
    return math.cos(theta) * sample.complement[0] + math.sin(theta) * sample.basis[0]


def follow(sample, theta, iterations, **rule):
    start = at_angle(sample, theta)
    run = solver.psgm(
        sample.points, start=start, max_iterations=iterations, tolerance=0, history=True, **rule
    )
    return sample.angle(run.history.normals)


@pytest.mark.parametrize("dimension", [2, 3, 4, 9, 30])
def test_c_d_matches_sampling_and_the_papers_formula(dimension):
    heights = np.abs(planted(50_000, 0.5, d=1, dimension=dimension).outliers[:, 0])
    c_d = solver.hemisphere_height(dimension)
    assert c_d == pytest.approx(heights.mean(), abs=4 * heights.std() / math.sqrt(len(heights)))
    ratio = factorial2(dimension - 2, exact=True) / factorial2(dimension - 1, exact=True)
    assert c_d == pytest.approx(ratio * (1 if dimension % 2 else 2 / math.pi))


@pytest.mark.parametrize("d", [1, 2, 30, 100_000])
def test_c_d_lies_between_the_papers_bounds(d):
    assert math.sqrt(2 / (math.pi * d)) <= solver.hemisphere_height(d) <= math.sqrt(1 / d) + 1e-15


def test_the_formulas_give_the_values_worked_by_hand():
    step = 3000 / (4 * 800)
    assert solver.critical_angle(WORKED) == pytest.approx(math.asin(0.6))
    assert solver.optimality_ratio(WORKED) == pytest.approx(math.sqrt(100_000) / 500)
    assert solver.alp_one_step_angle(WORKED) == pytest.approx(math.atan(800 / 200))
    assert solver.alp_finite_angle(WORKED) == pytest.approx(math.acos((400 - 100) / 600))
    assert solver.psgm_start_angle(WORKED) == pytest.approx(math.atan(1.25))
    assert solver.step_bound(WORKED) == pytest.approx(step)
    assert solver.theta_diamond(WORKED, step / 2) == pytest.approx(math.atan(0.5 / math.sqrt(2)))
    assert solver.k_diamond(WORKED, step, math.atan(0.5)) == pytest.approx(0.5 * 3200 / 100)
    assert solver.k_diamond(WORKED, step, math.atan(1.2)) == pytest.approx(1.2 * 3200 / 20)
    assert solver.shortest_period(WORKED, 0.5) == pytest.approx(32 * math.sqrt(2))


def test_nothing_is_promised_outside_the_conditions():
    weak, right = replace(WORKED, c_x_min=0.2), math.pi / 2
    assert solver.optimality_ratio(weak) > 1
    assert solver.critical_angle(weak) == solver.alp_one_step_angle(weak) == right
    assert solver.alp_finite_angle(weak) == solver.theta_diamond(WORKED, 1.0) == right
    assert solver.psgm_start_angle(weak) == 0
    assert solver.k_diamond(weak, 0.1, 0.1) == solver.shortest_period(weak, 0.5) == math.inf
    assert solver.k_diamond(WORKED, 1.0, 0.1) == solver.k_diamond(WORKED, 0.1, 1.0) == math.inf
    hasty = {"step_size": 0.9, "step_decay": 0.5, "step_hold": 30, "step_period": 4}
    assert (solver.geometric_bound(WORKED, 0.1, iterations=50, **hasty) == right).all()


def test_the_tolerated_outliers_grow_as_the_square_of_the_inliers():
    sizes = {"dimension": 30, "subspace_dimension": 29, "t": 3, "c_0": 1}
    few, many, more = (solver.tolerated_outliers(inliers=n, **sizes) for n in (99, 10**8, 10**9))
    assert few == 0
    assert more / many == pytest.approx(100, rel=0.01)
    assert more == pytest.approx((0.14945 * 1e9) ** 2 / (49 + 21.629**2), rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_lemma_1_and_theorem_1_hold_at_every_minimum_on_a_circle(seed):
    sample = planted(30, 0.7, d=1, dimension=2, seed=seed)
    geometry = solver.estimate_geometry(sample.inliers, sample.outliers)
    # The objective is concave between its kinks, so its minima are among them.
    kinks = sample.points[:, ::-1] * [1, -1]

    def objective(turn):
        turned = math.cos(turn) * kinks + math.sin(turn) * sample.points
        return np.abs(turned @ sample.points.T).sum(axis=1)

    minima = objective(0) < np.minimum(objective(-1e-7), objective(1e-7))
    theta = sample.angle(kinks[minima])
    assert solver.optimality_ratio(geometry) < 1
    assert ((theta < 1e-9) | (math.pi / 2 - theta <= solver.critical_angle(geometry))).all()
    assert sample.angle(kinks[objective(0).argmin()]) < 1e-9


def test_one_program_gives_a_normal_from_beyond_phi_natural(case):
    sample, geometry = case
    start = at_angle(sample, 0.99 * (math.pi / 2 - solver.alp_one_step_angle(geometry)))
    assert sample.angle(start) > 0.3
    assert sample.angle(solver.alp(sample.points, start=start, max_iterations=1).normal) < 1e-9


def test_alp_ends_on_a_normal_from_beyond_phi_star(case):
    sample, geometry = case
    start = at_angle(sample, 0.99 * (math.pi / 2 - solver.alp_finite_angle(geometry)))
    assert sample.angle(start) > 0.3
    assert sample.angle(solver.alp(sample.points, start=start).normal) < 1e-9


@pytest.mark.parametrize("share", [1, 0.1, 0.02])
def test_a_constant_step_settles_under_theta_diamond(case, share):
    sample, geometry = case
    step, start = share * solver.step_bound(geometry), 0.9 * solver.psgm_start_angle(geometry)
    settles = math.ceil(solver.k_diamond(geometry, step, start))
    bound = solver.theta_diamond(geometry, step)
    theta = follow(sample, start, settles + 200, step_rule="constant", step_size=step)
    assert bound < start
    assert theta[1:].max() <= start
    assert bound / 20 < theta[settles:].max() <= bound


@pytest.mark.parametrize("decay", [0.5, 0.8])
def test_the_geometric_rule_stays_under_its_bound(case, decay):
    sample, geometry = case
    step, start = solver.step_bound(geometry), 0.9 * solver.psgm_start_angle(geometry)
    hold = math.ceil(solver.k_diamond(geometry, step, start))
    period = math.ceil(solver.shortest_period(geometry, decay))
    rule = {"step_size": step, "step_decay": decay, "step_hold": hold, "step_period": period}
    iterations = hold + 30 * period
    bound = solver.geometric_bound(geometry, start, iterations=iterations, **rule)
    theta = follow(sample, start, iterations, step_rule="geometric", **rule)
    assert (theta[1:] <= bound[1:]).all()
    assert math.tan(bound[-1]) == pytest.approx(decay**30 / math.sqrt(2))


def test_the_spectral_start_is_within_its_bound(case):
    sample, _ = case
    theta = sample.angle(solver.psgm(sample.points, max_iterations=0).normal)
    bound = solver.spectral_start_bound(sample.inliers, sample.outliers)
    off, on = (np.linalg.svd(x, compute_uv=False) for x in (sample.outliers, sample.inliers))
    assert theta <= bound < 1
    assert math.sin(bound) == pytest.approx(
        math.sqrt(off[0] ** 2 - off[-1] ** 2) / on[len(sample.basis) - 1]
    )


@pytest.mark.parametrize("d", [1, 5, 9])
def test_a_random_start_has_the_expected_sine(d):
    sample = planted(20_000, 0.5, d=d, dimension=10)
    sine = solver.random_start_sine(10, d)
    assert sine == pytest.approx(np.sin(sample.angle(sample.outliers)).mean(), abs=0.006)
    assert sine == pytest.approx(beta((d + 1) / 2, (10 - d) / 2) / beta(d / 2, (10 - d) / 2))
    assert math.sqrt((d - 0.5) / 10) <= sine <= math.sqrt(d / 9.5)
