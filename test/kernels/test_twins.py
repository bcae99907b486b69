"""Every C kernel gives exactly what its NumPy twin gives."""

import copy

import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.ground.grid import grid_of
from dpcp_ros.ground.terrain import TerrainModel
from dpcp_ros.kernels import twins
from dpcp_ros.kernels.types.plane import MOST_WEDGES, Openness, Weighing
from dpcp_ros.kernels.types.points import Bins, Body, Reading
from dpcp_ros.kernels.types.terrain import BANDS, RAYS, RINGS, SECTORS, TABLE, Spans
from dpcp_ros.solver.steps import STEP_RULES
from test import scenes
from test.ground.sweeps import slopes, sweep, traffic
from test.kernels import arbitrary


def seeds(count=150):
    return (np.random.default_rng(seed) for seed in range(count))


@pytest.fixture
def agree(native):
    """Call a kernel on both back ends, each with its own copy of the outputs; return the twin's."""

    def call(name, inputs, outputs=(), used_only=False):
        outputs_c = copy.deepcopy(outputs)
        returned = getattr(native, name)(*inputs, *outputs_c)
        np.testing.assert_equal(returned, getattr(twins, name)(*inputs, *outputs))
        if used_only:  # The kernel returns how much of each output it has filled.
            outputs_c, outputs = (
                [each[:, :count] for each, count in zip(both, returned[: len(both)], strict=True)]
                for both in (outputs_c, outputs)
            )
        np.testing.assert_equal(outputs_c, outputs)
        return outputs

    return call


def blank(count, *dtypes):
    return [np.zeros(count, dtype) for dtype in dtypes]


def test_every_kernel_has_a_twin_and_a_test(native):
    names = {name for name in dir(native) if not name.startswith("_")}
    assert names == set(twins.__all__) - {
        "bin_points",
        "span_columns",
        "keep_lowest",
        "rank_points",
    }
    assert all(f"test_{name}" in globals() for name in names)


def reading(random, points):
    origin = tuple(random.normal(0, random.choice([0, 2, 1e6]), 3).tolist())
    ranges = random.choice([0, 2]), random.choice([4, 1000])
    return Reading(origin, *ranges, *blank(len(points), bool, np.uint16))


def bins(random, points):
    arrays = blank(len(points), np.uint16, np.float32)
    return Bins(arbitrary.frame(random), 1.2, *arrays, Spans.empty())


def test_read_points(agree):
    hidden = 0
    for random in seeds():
        points = arbitrary.cloud(random)
        body = Body(arbitrary.frame(random), np.zeros(len(points), bool))
        options = (each if random.random() < 0.7 else None for each in (body, bins(random, points)))
        agree("read_points", [points], [reading(random, points), *options])
        hidden += body.inside.sum()
    assert hidden > 1000


def test_sample(agree):
    for random in seeds():
        points = arbitrary.cloud(random)
        ranks = random.integers(0, 2**16, len(points), dtype=np.uint16)
        room = np.zeros((3, random.choice([0, 5, 5000])), dtype=np.float32)
        agree("sample", (points, ranks, random.choice([0, 3000, 65535])), [room, (1.5, -2.0, 1e6)])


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


def test_open_columns(agree):
    for random in seeds():
        xyz, rules = (
            arbitrary.sample(random),
            Openness(
                int(random.choice([1, 7, 130])), random.choice([4, 12]), 0.1, 0.01, 0.8, 0.04, 0.5
            ),
        )
        inputs = xyz, arbitrary.frame(random), rules
        agree("open_columns", inputs, np.zeros((3, *xyz.shape), np.float32), used_only=True)


def test_weigh_columns(agree):
    for random in seeds():
        samples, rules = (
            (arbitrary.sample(random) for _ in range(2)),
            Weighing(0.04, 0.005, 4, 3, 10),
        )
        agree("weigh_columns", (*samples, arbitrary.frame(random), rules))


def test_fit_plane(agree):
    for random in seeds():
        band = random.choice([0, 0.1, 0.5, np.inf], 2)
        start, descent = arbitrary.plane(random), arbitrary.descent(random)
        agree("fit_plane", (arbitrary.sample(random), start, *band, descent, 0.05))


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
    filled = bins(random, points)
    twins.read_points(points, reading(random, points)._replace(origin=(0, 0, 0)), None, filled)
    return filled


def terrain(random, traced=False):
    """Return the spans of a cloud, the grid and the rules."""
    config = GroundConfig(max_step=random.choice([0.05, 0.2]), max_slope_deg=random.choice([5, 50]))
    spans, grid, rules = binned(random).spans, grid_of(15.0), TerrainModel().rules(config)
    if traced:
        twins.look_ahead(spans, grid, rules)
        twins.measure_roughness(spans, grid, rules)
    return spans, grid, rules


def walked():
    return [np.zeros((BANDS, 4, RAYS), np.int16), np.zeros((RINGS, 6, SECTORS), np.float32)]


def test_look_ahead(agree):
    edges = sum(
        agree("look_ahead", (), terrain(random))[0].heights[:, 3].sum() for random in seeds(40)
    )
    assert edges > 100


def test_measure_roughness(agree):
    found = [agree("measure_roughness", (), terrain(random))[0] for random in seeds(60)]
    assert sum(spans.roughness.sum() for spans in found) > 1


def test_walk_rings(agree):
    fitted = 0
    for random in seeds(40):
        inputs = *terrain(random, traced=True), arbitrary.descent(random)
        start = tuple(random.normal(0, (0.1, 0.01, 0.01)).tolist())
        fitted += agree("walk_rings", inputs, [*walked(), start])[1][:, -1].sum()
    assert fitted > 1000


def test_lay_ceilings(agree, native):
    for random in seeds(40):
        inputs, (relief, cells) = terrain(random, traced=True), walked()
        native.walk_rings(*inputs, arbitrary.descent(random), relief, cells)
        agree("lay_ceilings", inputs, [relief, np.zeros((TABLE, 2), np.int16)])


def test_label_columns(agree):
    surface = np.random.default_rng(0).normal(0, 300, (TABLE, 2)).astype(np.int16)
    for random in seeds():
        heights = binned(random).heights
        columns = random.integers(0, TABLE, len(heights), dtype=np.uint16)
        outputs = [heights, *blank(len(heights), bool, np.uint8), 1.0]
        agree("label_columns", (columns, surface, 0.3), outputs)


def test_ramps_among_cars_are_the_same_on_both(native):
    def case(draw):
        ramp = slopes(draw.between(0, 3), (20, draw.between(0.05, 0.3)))
        points = draw.view([*ramp, *traffic(draw)]).points
        first, second = (GroundSegmenter(backend=b).segment(points) for b in (native, "numpy"))
        return np.array_equal(first.heights, second.heights, equal_nan=True)

    assert all(sweep(case, 12).values())


@pytest.mark.parametrize("step_rule", STEP_RULES)
def test_a_whole_scan_is_the_same_on_both(native, step_rule):
    points, _ = scenes.scan(scenes.OBSTACLES["car down a ramp"], "32 beams")
    config = GroundConfig(step_rule=step_rule)
    first, second = (GroundSegmenter(config, backend=b).segment(points) for b in (native, "numpy"))
    assert first.plane is not None
    assert (first.plane, first.iterations) == (second.plane, second.iterations)
    np.testing.assert_array_equal(first.heights, second.heights)
    np.testing.assert_array_equal(first.kinds, second.kinds)
