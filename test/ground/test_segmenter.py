"""What goes into `segment`, and what comes out."""

import numpy as np
import pytest

from dpcp_ros import ConfigError, GroundConfig, GroundSegmenter, InputError
from dpcp_ros.ground.settings import settings_of
from dpcp_ros.io.simulation import SimulatedDrive
from dpcp_ros.kernels import BACKENDS
from test.kernels import arbitrary
from test.scenes import LIDARS, segment

POINTS = np.array(SimulatedDrive(lidar=LIDARS["32 beams"]).scan(10).points)
on_both_surfaces = pytest.mark.parametrize("surface", ["terrain", "plane"])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_on_one_plane_the_inliers_are_exactly_those_within_the_threshold(dtype):
    points = (POINTS * np.float64(1.000001)).astype(dtype)
    result = segment(points, surface="plane", distance_threshold=0.1)
    heights = points.astype(np.float64) @ result.plane[:3] + result.plane.d
    np.testing.assert_array_equal(result.inliers, abs(heights) <= 0.1)
    np.testing.assert_allclose(result.heights, heights, atol=1e-5)
    assert result.cells is None
    assert result.plane == segment(points).plane


@on_both_surfaces
@pytest.mark.parametrize(
    "convert",
    [
        lambda points: points.astype(np.float64),
        lambda points: points.astype(">f4"),
        lambda points: np.column_stack([points, np.full((len(points), 2), np.nan, np.float32)]),
        np.asfortranarray,
        np.ndarray.tolist,
    ],
)
def test_the_form_of_the_input_does_not_matter(surface, convert):
    plain, other = (segment(points, surface=surface) for points in (POINTS, convert(POINTS)))
    assert plain.plane == other.plane
    np.testing.assert_array_equal(plain.inliers, other.inliers)


@on_both_surfaces
def test_invalid_points_are_nowhere_and_change_nothing(surface):
    bad = np.float32(
        [(0, 0, 0), (np.nan, 1, -1.7), (3, np.inf, -1.7), (3, 1, -np.inf), (0, -0.0, 0)]
    )
    valid = np.random.default_rng(0).permutation(4 * len(POINTS)) < len(POINTS)
    points = np.resize(bad, (len(valid), 3))
    points[valid] = POINTS
    clean, dirty = segment(POINTS, surface=surface), segment(points, surface=surface)
    assert dirty.plane == clean.plane
    np.testing.assert_array_equal(dirty.valid, valid)
    np.testing.assert_array_equal(dirty.inliers[valid], clean.inliers)
    assert not (dirty.inliers | dirty.outliers)[~valid].any()
    assert np.isnan(dirty.heights[~valid]).all()


@on_both_surfaces
def test_a_zero_point_is_not_ground_though_the_ground_passes_through_it(surface):
    in_base_link = POINTS + np.float32([0, 0, segment(POINTS).plane.d])
    result = segment(np.vstack([in_base_link, np.zeros(3)]), surface=surface)
    assert abs(result.plane.d) < 0.05
    assert not result.inliers[-1]


def test_the_order_of_the_points_hardly_matters():
    order = np.random.default_rng(0).permutation(len(POINTS))
    assert (segment(POINTS).inliers[order] != segment(POINTS[order]).inliers).mean() < 1e-3


def test_the_input_and_earlier_results_stay_as_they_were():
    points, segmenter = POINTS.copy(), GroundSegmenter()
    points.flags.writeable = False
    first = segmenter.segment(points)
    segmenter.segment(points[::2] * 1.1)
    again = segment(points)
    np.testing.assert_array_equal(first.heights, again.heights)
    np.testing.assert_array_equal(first.inliers, again.inliers)
    np.testing.assert_array_equal(first.cells.corners, again.cells.corners)


def test_what_one_scan_leaves_in_the_tables_does_not_reach_the_next():
    segmenter = GroundSegmenter(GroundConfig(warm_start=False))
    segmenter.segment(POINTS * np.float32([2, 2, 1]))
    np.testing.assert_array_equal(segmenter.segment(POINTS).heights, segment(POINTS).heights)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("backend", "clouds"), [("c", 300), ("numpy", 25)])
def test_any_cloud_gives_a_consistent_result(backend, clouds):
    if backend not in BACKENDS:
        pytest.skip("the C extension is not built")
    segmenter, planes = GroundSegmenter(backend=backend), 0
    for seed in range(clouds):
        points = arbitrary.cloud(np.random.default_rng(seed))
        result = segmenter.segment(points)
        assert result.inliers.shape == result.valid.shape == result.heights.shape == (len(points),)
        assert not (result.inliers & ~result.valid).any()
        assert (abs(result.heights[result.inliers]) < 100).all()
        assert np.isfinite(result.plane).all() if result.plane else not result.inliers.any()
        planes += result.plane is not None
    assert planes > clouds / 10


@pytest.mark.filterwarnings("error")
def test_any_allowed_config_gives_a_consistent_result():
    random = np.random.default_rng(0)
    for _ in range(150):
        values = {"up": random.normal((0, 0, 1), random.choice([0, 1])), "min_range": 0}
        for name, setting in settings_of(GroundConfig).items():
            if name not in values and (options := setting.choices or setting.limits):
                values[name] = [*options, setting.default][random.integers(len(options) + 1)]
        values["max_iterations"] = min(values["max_iterations"], 100)
        segmenter = GroundSegmenter(GroundConfig(**values))
        for points in (POINTS[::4], POINTS[1::4] / 100):
            result = segmenter.segment(points)
            assert np.isfinite(result.heights).all() if result.plane else not result.inliers.any()


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (np.zeros(9), r"shape .* got \(9,\)"),
        (np.zeros((5, 2)), r"got \(5, 2\)"),
        (np.zeros((5, 3), complex), "real numbers"),
        ([["a", "b", "c"]], "real numbers"),
        (None, "shape"),
    ],
)
def test_what_is_no_cloud_is_refused_with_the_cause(points, cause):
    with pytest.raises(InputError, match=cause):
        GroundSegmenter().segment(points)


def test_a_wrong_config_or_back_end_is_refused():
    with pytest.raises(ConfigError, match="GroundConfig; got dict"):
        GroundSegmenter({"distance_threshold": 0.1})
    with pytest.raises(ConfigError, match="backend must be one of"):
        GroundSegmenter(backend="cuda")
