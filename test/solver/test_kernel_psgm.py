"""The PSGM that the node runs takes the steps of `solver.psgm`, with every step rule."""

import numpy as np
import pytest

from dpcp_ros import GroundConfig, solver
from dpcp_ros.ground.descent import descent_of
from dpcp_ros.kernels import BACKENDS
from dpcp_ros.kernels.types.plane import THICKNESS

NAMES = ("step_rule", "step_size", "step_decay", "step_hold", "step_period", "max_iterations")


def problem(seed):
    """Return points (N, 3) about their centre, a third of them off a plane, and a poor start."""
    random = np.random.default_rng(seed)
    points = random.normal(0, (3, 3, 0.05), (300, 3))
    points[::3, 2] += random.uniform(0, 3, 100)
    start = random.normal((0, 0, 1, 0), 0.2)
    return points - points.mean(axis=0), start / np.linalg.norm(start[:3])


def disc_of(points, start):
    """Return the map (4, 4) that makes (x, y, z, 1) a round, thin disc about the plane `start`."""
    level = np.linalg.svd([start[:3]])[2][1:]
    white = np.linalg.solve(np.linalg.cholesky(np.cov(level @ points.T, bias=True)), level)
    height = start * THICKNESS / np.sqrt(np.mean((points @ start[:3] + start[3]) ** 2))
    return np.vstack([np.pad(white, ((0, 0), (0, 1))), height, (0, 0, 0, 1)])


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("step_rule", solver.STEP_RULES)
@pytest.mark.parametrize("seed", range(5))
def test_each_iteration_reaches_the_solvers_best_plane_so_far(backend, step_rule, seed):
    points, start = problem(seed)
    disc = disc_of(points, start)
    lifted = np.column_stack([points, np.ones(len(points))]) @ disc.T
    options = dict(zip(NAMES, (step_rule, 0.9, 0.6, 2, 3, 10), strict=True))
    history = solver.psgm(lifted, start=np.array([0.0, 0, 1, 0]), history=True, **options).history
    best = [history.normals[history.objectives[: k + 1].argmin()] for k in range(11)]
    wanted = np.array([plane / np.linalg.norm(plane[:3]) for plane in best @ disc])

    reached, xyz = [], np.ascontiguousarray(points.T, dtype=np.float32)
    for count in range(1, 11):
        config = GroundConfig(tolerance=0, **options | {"max_iterations": count})
        descent = descent_of(config)
        plane, iterations = BACKENDS[backend].fit_plane(
            xyz, tuple(start), np.inf, np.inf, descent, THICKNESS
        )
        assert iterations == count
        reached.append(plane)

    if step_rule == "backtracking":  # The kernels count a rejected step as an iteration.
        moved = abs(np.diff([start, *reached], axis=0)).max(axis=1) > 1e-6
        assert 3 <= moved.sum() < 10
        reached = np.array(reached)[moved]
    np.testing.assert_allclose(reached, wanted[1 : len(reached) + 1], atol=1e-4)
