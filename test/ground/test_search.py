"""The parts of the plane search, each where the others cannot make up for it."""

import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter, Status
from dpcp_ros.ground.fitting import Fitter
from dpcp_ros.ground.refinement import refine
from dpcp_ros.ground.search_model import SearchModel
from dpcp_ros.ground.starts import sector_starts
from dpcp_ros.io.simulation import rotation
from dpcp_ros.kernels import BACKEND, BACKENDS
from test.scenes import FLAT, HEIGHT, degrees_between, scan, segment

KERNELS = BACKENDS[BACKEND]
POINTS, _ = scan(FLAT, "32 beams")


def fitter_of(points):
    sample = np.ascontiguousarray(points.T, dtype=np.float32)
    return Fitter(sample, (0.0, 0.0, 1.0), GroundConfig(), SearchModel(), KERNELS)


def test_the_iterations_are_those_of_all_fits(monkeypatch):
    fit_plane, counts = KERNELS.fit_plane, []

    def counted(*arguments):
        plane, iterations = fit_plane(*arguments)
        counts.append(iterations)
        return plane, iterations

    monkeypatch.setattr(KERNELS, "fit_plane", counted)
    assert GroundSegmenter().segment(POINTS).iterations == sum(counts) > max(counts)


def test_a_given_search_model_is_used():
    segmenter = GroundSegmenter(search_model=SearchModel(fewest=len(POINTS) + 1))
    assert segmenter.segment(POINTS).status is Status.TOO_FEW_POINTS


def test_a_fit_points_up_though_its_start_points_down():
    turn = rotation(roll_deg=10, pitch_deg=20)
    fitter, truth = fitter_of(POINTS[::10] @ turn), np.append(turn[2], HEIGHT)
    plane = fitter.fit(fitter.sample, tuple(-truth), 0.1, 0.1)
    np.testing.assert_allclose(plane, truth, atol=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_a_long_narrow_floor_is_fitted_as_well_across_as_along(seed):
    random = np.random.default_rng(seed)
    strip = random.uniform((-9, -0.5, -0.505), (9, 0.5, -0.495), (3000, 3))
    turn = rotation(yaw_deg=random.uniform(0, 360)) @ rotation(roll_deg=2, pitch_deg=0.5)
    plane = refine((0, 0, 1, 0.5), fitter_of(strip @ turn.T)).plane
    assert degrees_between(plane, turn[:, 2]) < 0.1
    assert plane[3] == pytest.approx(0.5, abs=0.002)


@pytest.mark.parametrize("yaw_deg", [0, 90, 180, 270])
def test_a_floor_that_shows_on_one_side_gives_a_start(yaw_deg):
    points = np.random.default_rng(0).uniform((-4, -4, -0.305), (4, 4, -0.3), (6000, 3))
    points[points[:, 0] > abs(points[:, 1]), 2] -= 0.7
    starts = sector_starts(fitter_of(points @ rotation(yaw_deg=yaw_deg)))
    assert max(start[3] for start in starts) == pytest.approx(1, abs=0.02)


def among_walls(patch, share):
    """Return a patch of points, as that `share` of a cloud whose other points lie on two walls."""
    count = round(len(patch) * (1 / share - 1))
    walls = np.random.default_rng(0).uniform((-9, 0, 1), (9, 0.02, 4), (count, 3))
    walls[:, 1] += np.resize([-9, 9], count)
    return np.vstack([patch, walls])


PATCH = np.random.default_rng(0).uniform((-3, -3, 0), (3, 3, 0.005), (1500, 3))


@pytest.mark.parametrize(("share", "is_ground"), [(0.05, False), (0.5, True)])
@pytest.mark.parametrize(
    "patch",
    [PATCH + np.array([0, 0, 0.3]), (PATCH - (0, 0, 2)) @ rotation(pitch_deg=45)],
    ids=["above the origin", "steep"],
)
def test_an_unlikely_plane_needs_more_of_the_cloud(patch, share, is_ground):
    assert (segment(among_walls(patch, share)).plane is not None) is is_ground


def test_a_level_plane_under_the_sensor_needs_little_of_the_cloud():
    plane = segment(among_walls(PATCH - (0, 0, 1), 0.02)).plane
    np.testing.assert_allclose(plane, (0, 0, 1, 1), atol=0.005)


def test_a_warm_start_holds_where_only_the_large_sample_shows_the_floor():
    points, segmenter = among_walls(PATCH[:300] - (0, 0, 1), 0.008), GroundSegmenter()
    assert [segmenter.segment(points).warm_started for _ in range(2)] == [False, True]


def test_on_a_faint_floor_a_warm_start_is_as_exact_as_a_cold_one():
    patch = PATCH + np.random.default_rng(1).normal((0, 0, -1), 0.01, PATCH.shape)
    points, segmenter = among_walls(patch, 0.04), GroundSegmenter()
    cold, warm = (segmenter.segment(points) for _ in range(2))
    assert warm.warm_started
    assert degrees_between(warm.plane, cold.plane) < 0.02
