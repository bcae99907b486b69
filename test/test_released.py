"""What version 0.1 exported or documented keeps working: its names, arguments and files."""

import inspect
import re
from importlib import import_module
from operator import attrgetter

import numpy as np
import pytest
import yaml

from dpcp_ros import GroundSegmenter
from dpcp_ros.io.sources import open_source
from dpcp_ros.kernels import twins
from dpcp_ros.parameters.files import read_parameters
from dpcp_ros.parameters.node import NodeParameters

# An argument that ends in = has a default. Those after * are passed by name only.
RELEASED = {
    "dpcp_ros": """
        ConfigError
        DpcpError
        GroundConfig(*, surface=, distance_threshold=, step_rule=, step_size=, step_decay=,
            step_hold=, step_period=, max_iterations=, tolerance=, warm_start=, up=, max_tilt_deg=,
            min_range=, max_range=)
        GroundResult(plane, inliers, valid, heights, iterations, warm_started, status, cells=)
        GroundResult.outliers
        GroundSegmenter(config=, *, backend=, model=)
        GroundSegmenter.config
        GroundSegmenter.reset()
        GroundSegmenter.segment(points, *, stamp=, frame_id=)
        InputError
        Plane(a, b, c, d)
        Status.OK
        Status.TOO_FEW_POINTS
        Status.NO_SUPPORT
        Status.NO_SPREAD
        Status.TOO_TILTED
    """,
    "dpcp_ros.io.simulation": """
        Block(x, y, z, label, slope=)
        Block.corners()
        Block.distances(origin, rays)
        Label.CAR
        Label.PERSON
        Label.ROAD
        Label.SIDEWALK
        Label.BUILDING
        Label.POLE
        Label.OBJECT
        Lidar(*, beams=, elevation_deg=, columns=, reach=, noise=)
        Lidar.scan(scene, position, orientation=, *, seed=)
        SimulatedDrive(frames=, lidar=)
        SimulatedDrive.scan(index)
        rotation(*, roll_deg=, pitch_deg=)
    """,
    "dpcp_ros.io.sources": """
        Source
        SourceError
        files_of(source)
        find_sequences(path)
        open_source(path, *, topic=, labels=, max_points=)
        topic_of(source)
    """,
    "dpcp_ros.kernels": """
        BACKEND
    """,
    "dpcp_ros.kernels.twins": """
        bin_points(points, frame, columns, heights)
        copy_records(records, keep, out)
        count_layers(xyz, plane, inner, outer)
        fit_plane(xyz, start, below, above, descent)
        keep_lowest(xyz, frame, out)
        label_columns(columns, surface, depth, heights, inliers)
        label_plane(points, plane, within, heights, inliers)
        measure_spread(xyz, frame, band, step, quarter)
        rank_points(points, near, far, valid, ranks)
        sample(points, ranks, cut, out)
        span_columns(columns, heights, reach, spans)
        walk_rings(spans, grid, rules, descent, surface, cells)
    """,
    "dpcp_ros.solver": """
        Geometry(*, inliers, outliers, dimension, c_x_min, c_x_max, eta_x, c_o_min, c_o_max, eta_o)
        History(normals, objectives, seconds)
        STEP_RULES
        Solution(normal, iterations, objective, stop, history=)
        SphericalSample(inliers, outliers, points, basis, complement)
        SphericalSample.angle(normals)
        Stop.CONVERGED
        Stop.MAX_ITERATIONS
        Stop.OUT_OF_TIME
        alp(points, *, start=, seed=, max_iterations=, tolerance=, history=)
        alp_finite_angle(geometry)
        alp_one_step_angle(geometry)
        critical_angle(geometry)
        estimate_c_max(points, *, within_span=, starts=, seed=)
        estimate_c_min(points, *, within_span=, starts=, seed=)
        estimate_eta(points, *, within_span=, starts=, seed=)
        estimate_geometry(inliers, outliers, *, starts=, seed=)
        fit_subspace(points, codimension, *, solver=)
        geometric_bound(geometry, start_angle, *, step_size, step_decay, step_hold, step_period,
            iterations)
        hemisphere_height(dimension)
        irls(points, *, start=, seed=, smoothing=, max_iterations=, tolerance=, history=)
        k_diamond(geometry, step_size, start_angle)
        optimality_ratio(geometry)
        outlier_count(inliers, ratio)
        psgm(points, *, start=, seed=, step_rule=, step_size=, step_decay=, step_hold=,
            step_period=, max_iterations=, tolerance=, history=)
        psgm_start_angle(geometry)
        random_start_sine(dimension, subspace_dimension)
        shortest_period(geometry, step_decay)
        spectral_start_bound(inliers, outliers)
        spherical_model(*, inliers, outliers, dimension, subspace_dimension, seed=)
        step_bound(geometry)
        theta_diamond(geometry, step_size)
        tolerated_outliers(*, inliers, dimension, subspace_dimension, t, c_0)
    """,
    "dpcp_ros.evaluation.baselines": """
        Fit(normals, offsets, iterations, stop)
        ransac(points, threshold, *, codimension=, affine=, max_iterations=, seconds=, seed=)
        reaper(points, *, codimension=, max_iterations=, seconds=, tolerance=)
        rpca(points, *, codimension=, weight=, max_iterations=, seconds=, tolerance=)
    """,
}
NAMES = [
    (module, *match)
    for module, text in RELEASED.items()
    for match in re.findall(r"([\w.]+)(\([^)]*\))?", text)
]

GROUND_YAML = """\
/**:
  ros__parameters:
    surface: terrain
    distance_threshold: 0.15
    step_rule: geometric
    step_size: 0.1
    step_decay: 0.5
    step_hold: 4
    step_period: 2
    max_iterations: 100
    tolerance: 0.0003
    warm_start: true
    up: [0.0, 0.0, 1.0]
    max_tilt_deg: 55.0
    min_range: 2.0
    max_range: 20.0
    input_reliability: auto
    max_points: 5000000
    show_cells: false
    input_topics: [points]
"""
DEPTH_CAMERA_YAML = """\
/**:
  ros__parameters:
    up: [0.0, -1.0, 0.0]
    min_range: 0.3
    max_range: 4.0
    distance_threshold: 0.03
"""


@pytest.mark.parametrize(("module", "name", "arguments"), NAMES, ids=[each[1] for each in NAMES])
def test_a_released_name_takes_its_released_arguments(module, name, arguments):
    package = import_module(module)
    value, top = attrgetter(name)(package), name.partition(".")[0]
    assert top in getattr(package, "__all__", [top])
    if not arguments:
        return
    ordered, _, named = (re.findall(r"\w+=?", part) for part in arguments.partition("*"))
    ordered = ["self"] * ("." in name) + ordered
    signature = inspect.signature(value)
    by_position = signature.bind_partial(*ordered).arguments
    assert list(by_position) == [each.rstrip("=") for each in ordered]
    signature.bind(**{each.rstrip("="): None for each in ordered + named})
    signature.bind(**{each: None for each in ordered + named if not each.endswith("=")})


def test_the_documented_attributes_of_a_scan_and_its_result_are_there():
    source = open_source(None)
    scan = next(iter(source))
    result = GroundSegmenter().segment(scan.points, stamp=scan.stamp, frame_id=scan.frame_id)
    assert len(source) > 0
    assert scan.name
    assert scan.labels.shape == result.outliers.shape == scan.points.shape[:1]
    assert result.cells.corners.shape[1:] == (4, 3)


def test_rank_points_still_counts_the_valid_points_in_range():
    points = np.float32([(0, 0, 0), (1, 0, 0), (5, 0, 0), (0, 6, 0), (50, 0, 0), (np.nan, 0, 0)])
    valid, ranks = np.empty(6, np.bool_), np.empty(6, np.uint16)
    assert twins.rank_points(points, 2, 20, valid, ranks) == 2
    assert valid.tolist() == [False, True, True, True, True, False]


def test_keep_lowest_still_keeps_the_lowest_point_of_each_cell_row_by_row():
    points = np.float32([(0.5, 0.5, 3), (0.5, 0.5, 1), (0.5, -0.5, 2), (-9, 0.5, 4)])
    out = np.empty((3, 4), np.float32)
    kept = twins.keep_lowest(points.T, tuple(np.eye(3, 4).tolist()), out)
    np.testing.assert_array_equal(out.T[:kept], points[[3, 2, 1]])


@pytest.mark.parametrize("text", [GROUND_YAML, DEPTH_CAMERA_YAML], ids=["ground", "depth camera"])
def test_a_released_parameter_file_loads_with_all_its_values(text, tmp_path):
    (path := tmp_path / "released.yaml").write_text(text, encoding="utf-8")
    stored = read_parameters(path)
    parameters = NodeParameters.from_values(stored)
    assert parameters.unknown(stored) == []
    wanted = yaml.safe_load(text)["/**"]["ros__parameters"]
    assert {name: parameters.values()[name] for name in wanted} == wanted
