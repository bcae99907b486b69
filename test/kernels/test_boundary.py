"""The bindings refuse any array that a kernel would overrun or misread."""

import sys

import numpy as np
import pytest

from dpcp_ros import GroundConfig
from dpcp_ros.ground.frame import frame_of
from dpcp_ros.ground.grid import grid_of
from dpcp_ros.ground.terrain import TerrainModel
from dpcp_ros.kernels.types import Descent
from dpcp_ros.kernels.types.points import Bins, Body, Reading
from dpcp_ros.kernels.types.terrain import BANDS, RAYS, RINGS, SECTORS, TABLE, Spans

PLANE = (0.0, 0.0, 1.0, 1.7)
FRAME = frame_of(PLANE, 30.0)


def good_calls():
    points, xyz = np.ones((8, 3), np.float32), np.ones((3, 8), np.float32)
    mask, shorts, floats = np.ones(8, bool), np.ones(8, np.uint16), np.ones(8, np.float32)
    surface, cells = np.ones((TABLE, 2), np.int16), np.ones((RINGS, 6, SECTORS), np.float32)
    descent, rules = Descent(floats, 0.0, 0.0), TerrainModel().rules(GroundConfig())
    spans, grid, relief = Spans.empty(), grid_of(30.0), np.ones((BANDS, 4, RAYS), np.int16)
    return {
        "read_points": (
            points,
            Reading((0.0, 0.0, 0.0), 0.0, 9.0, mask, shorts),
            Body(FRAME, mask.copy()),
            Bins(FRAME, 1.0, shorts.copy(), floats.copy(), spans),
        ),
        "sample": (points, shorts, 9, xyz),
        "label_plane": (points, PLANE, 0.1, floats, mask.copy()),
        "copy_records": (np.ones((8, 4), np.uint8), mask.copy(), np.ones(32, np.uint8)),
        "open_columns": (xyz, FRAME, (8, *[1.0] * 6), xyz.copy(), xyz.copy(), xyz.copy()),
        "weigh_columns": (xyz, xyz, FRAME, (1.0,) * 5),
        "fit_plane": (xyz, PLANE, 1.0, 1.0, descent, 0.05),
        "count_layers": (xyz, PLANE, 0.1, 0.5),
        "measure_spread": (xyz, FRAME, 0.1, 0.3, 4),
        "look_ahead": (spans, grid, rules),
        "measure_roughness": (spans, grid, rules),
        "walk_rings": (spans, grid, rules, descent, relief, cells),
        "lay_ceilings": (spans, grid, rules, relief, surface),
        "label_columns": (shorts, surface, 0.3, floats, mask.copy(), np.ones(8, np.uint8), 4.0),
    }


def spoilt(arguments, spoil):
    """Yield the arguments with one array spoilt, for each array in turn."""
    for index, value in enumerate(arguments):
        if isinstance(value, np.ndarray):
            options = [spoil(value)]
        else:
            options = spoilt(value, spoil) if isinstance(value, tuple) else []
        for option in options:
            if option is not None:
                yield (*arguments[:index], option, *arguments[index + 1 :])


SPOILERS = {
    "another type": lambda array: np.zeros(array.shape, np.int64),
    "swapped": lambda array: array.view(array.dtype.newbyteorder()) if array.itemsize > 1 else None,
    "no array": lambda array: "text",
}


@pytest.mark.parametrize("name", good_calls())
def test_an_array_of_the_wrong_type_is_refused(native, name):
    kernel, arguments = getattr(native, name), good_calls()[name]
    kernel(*arguments)
    for spoil in SPOILERS.values():
        for bad in spoilt(arguments, spoil):
            with pytest.raises(TypeError):
                kernel(*bad)


@pytest.mark.parametrize("name", good_calls())
def test_a_short_array_is_refused(native, name):
    arguments = good_calls()[name]
    steps = [value.steps for value in arguments if isinstance(value, Descent)]
    for bad in spoilt(arguments, lambda a: None if any(a is s for s in steps) else a[:-1]):
        with pytest.raises(ValueError, match="must"):
            getattr(native, name)(*bad)


@pytest.mark.parametrize(
    ("heights", "cause"),
    [
        (np.ones(16, np.float32)[::2], "contiguous"),
        (np.ndarray(8, np.float32, bytearray(33), 1), "aligned"),
        (np.frombuffer(bytes(32), np.float32), "read-only"),
    ],
)
def test_an_output_must_be_plain_writable_memory(native, heights, cause):
    with pytest.raises(ValueError, match=cause):
        native.label_plane(np.ones((8, 3)), PLANE, 0.1, heights, np.ones(8, bool))


@pytest.mark.parametrize("quarter", [0, -1, 97])
def test_the_wedges_are_bounded(native, quarter):
    with pytest.raises(ValueError, match="quarter"):
        native.measure_spread(np.ones((3, 8), np.float32), FRAME, 0.1, 0.3, quarter)


def test_a_refused_call_keeps_no_array(native):
    points = np.ones((8, 3))
    before = sys.getrefcount(points)
    with pytest.raises(ValueError, match="heights"):
        native.label_plane(points, PLANE, 0.1, np.ones(7, np.float32), np.ones(8, bool))
    assert sys.getrefcount(points) == before
