"""Every C kernel gives exactly what its NumPy twin gives."""

import copy

import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.ground.grid import grid_of
from dpcp_ros.ground.terrain import TerrainModel
from dpcp_ros.kernels import twins
from dpcp_ros.kernels.types import MOST_WEDGES, RINGS, SECTORS, TABLE
from dpcp_ros.solver.steps import STEP_RULES
from test import scenes
from test.kernels import arbitrary


def seeds(count=150):
    return (np.random.default_rng(seed) for seed in range(count))


@pytest.fixture
def agree(native):
    """Call a kernel on both back ends, each with its own copy of the outputs; return the twin's."""

    def call(name, inputs, outputs=()):
        outputs_c = copy.deepcopy(outputs)
        returned = getattr(native, name)(*inputs, *outputs_c)
        np.testing.assert_equal(returned, getattr(twins, name)(*inputs, *outputs))
        np.testing.assert_equal(outputs_c, outputs)
        return outputs

    return call


def blank(count, *dtypes):
    return [np.zeros(count, dtype) for dtype in dtypes]


def test_every_kernel_has_a_twin_and_a_test(native):
    names = {name for name in dir(native) if not name.startswith("_")}
    assert names == set(twins.__all__)
    assert all(f"test_{name}" in globals() for name in names)


def test_rank_points(agree):
    for random in seeds():
        points, band = arbitrary.cloud(random), (random.choice([0, 2]), random.choice([4, 1000]))
        agree("rank_points", (points, *band), blank(len(points), bool, np.uint16))


def test_sample(agree):
    for random in seeds():
        points = arbitrary.cloud(random)
        ranks = random.integers(0, 2**16, len(points), dtype=np.uint16)
        room = np.zeros((3, random.choice([0, 5, 5000])), dtype=np.float32)
        agree("sample", (points, ranks, random.choice([0, 3000, 65535])), [room])


def test_label_plane(agree):
    for random in seeds():
        points = arbitrary.cloud(random)
        outputs = blank(len(points), np.float32, bool)
        agree("label_plane", (points, arbitrary.plane(random), 0.15), outputs)


def test_copy_records(agree):
    for random in seeds():
        count, step = random.choice(arbitrary.COUNTS[:-1]), random.choice([1, 12, 22, 48])
        records = random.integers(0, 256, (count, step + random.choice([0, 3])), dtype=np.uint8)
        records = records[:: random.choice([1, 1, -1]), :step]
        keep = random.random(count) < random.choice([0, 0.5, 0.95, 1])
        (out,) = agree("copy_records", (records, keep), blank(keep.sum() * step, np.uint8))
        assert out.tobytes() == records[keep].tobytes()


def test_keep_lowest(agree):
    for random in seeds():
        room = np.zeros((3, random.choice([0, 5, 5000])), dtype=np.float32)
        agree("keep_lowest", (arbitrary.sample(random), arbitrary.frame(random)), [room])


def test_fit_plane(agree):
    for random in seeds():
        band = random.choice([0, 0.1, 0.5, np.inf], 2)
        start, descent = arbitrary.plane(random), arbitrary.descent(random)
        agree("fit_plane", (arbitrary.sample(random), start, *band, descent))


def test_count_layers(agree):
    for random in seeds():
        agree("count_layers", (arbitrary.sample(random), arbitrary.plane(random), 0.1, 0.5))


def test_measure_spread(agree):
    for random in seeds():
        quarter = random.choice([1, 5, MOST_WEDGES // 4])
        inputs = arbitrary.sample(random), arbitrary.frame(random), 0.2, 0.3, quarter
        agree("measure_spread", inputs)


def binned(random):
    points = arbitrary.cloud(random)
    columns, heights = blank(len(points), np.uint16, np.float32)
    twins.bin_points(points, arbitrary.frame(random), columns, heights)
    return columns, heights


def test_bin_points(agree):
    for random in seeds():
        points = arbitrary.cloud(random)
        outputs = blank(len(points), np.uint16, np.float32)
        agree("bin_points", (points, arbitrary.frame(random)), outputs)


def test_span_columns(agree):
    for random in seeds(60):
        columns, heights = binned(random)
        if random.random() < 0.3:
            columns = random.integers(TABLE - 9, TABLE, len(columns), dtype=np.uint16)
        agree("span_columns", (columns, heights, 1.2), [arbitrary.empty_spans()])


def test_walk_rings(agree):
    rules, fitted = TerrainModel().rules(GroundConfig()), 0
    for random in seeds(60):
        spans = arbitrary.empty_spans()
        twins.span_columns(*binned(random), 1.2, spans)
        outputs = [np.zeros((TABLE, 2), np.float32), np.zeros((RINGS, 6, SECTORS), np.float32)]
        inputs = spans, grid_of(30.0), rules, arbitrary.descent(random)
        fitted += agree("walk_rings", inputs, outputs)[1][:, -1].sum()
    assert fitted > 1000


def test_label_columns(agree):
    surface = np.random.default_rng(0).normal(0, 0.3, (TABLE, 2)).astype(np.float32)
    for random in seeds():
        _, heights = binned(random)
        columns = random.integers(0, TABLE, len(heights), dtype=np.uint16)
        agree("label_columns", (columns, surface, 0.3), [heights, np.zeros(len(heights), bool)])


@pytest.mark.parametrize("step_rule", STEP_RULES)
def test_a_whole_scan_is_the_same_on_both(native, step_rule):
    points, _ = scenes.scan(scenes.OBSTACLES["car down a ramp"], "32 beams")
    config = GroundConfig(step_rule=step_rule)
    first, second = (GroundSegmenter(config, backend=b).segment(points) for b in (native, "numpy"))
    assert first.plane is not None
    assert (first.plane, first.iterations) == (second.plane, second.iterations)
    np.testing.assert_array_equal(first.heights, second.heights)
    np.testing.assert_array_equal(first.inliers, second.inliers)
