import struct
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.messages.cloud import CloudError, cloud_from_array, decode_cloud
from dpcp_ros.messages.outputs import labelled_cloud, subset_cloud
from test.layouts import LAYOUTS, MALFORMED, altered, build, field

STRUCT_CODES = dict(enumerate("bBhHiIfdqQ?", start=1))


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_clean_clouds_points_bytes_and_labels(name):
    layout = LAYOUTS[name]
    message, records, points = build(layout)
    cloud = decode_cloud(message)
    np.testing.assert_array_equal(cloud.points, points)
    np.testing.assert_array_equal(cloud.records, records)
    assert (cloud.height, cloud.width) == (message.height, message.width)
    assert np.shares_memory(cloud.points, np.asarray(message.data)) == layout.in_place
    config = GroundConfig(up=layout.up)
    clean, decoded = (GroundSegmenter(config).segment(item) for item in (points, cloud.points))
    assert clean.inliers.mean() > 0.5
    np.testing.assert_array_equal(decoded.inliers, clean.inliers)
    np.testing.assert_array_equal(decoded.valid, clean.valid)


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_message_is_refused_with_its_cause(name):
    message, cause = MALFORMED[name]
    with pytest.raises(CloudError, match=cause):
        decode_cloud(message)


def test_a_cloud_over_max_points_is_refused_before_its_data_is_touched():
    assert len(decode_cloud(altered(), max_points=8192)) == 8192
    with pytest.raises(CloudError, match=r"8192 points, over max_points \(8191\)"):
        decode_cloud(altered(data=None, fields=None), max_points=8191)


def test_the_last_row_needs_no_padding():
    layout = replace(LAYOUTS["padded_rows"], row_padding=6)
    message, records, _ = build(layout)
    np.testing.assert_array_equal(
        decode_cloud(altered(layout, data=message.data[:-6])).records, records
    )


@pytest.mark.parametrize("shape", [(1, 0), (0, 0), (64, 0)])
def test_an_empty_cloud_keeps_its_fields(shape):
    cloud = decode_cloud(altered(height=shape[0], width=shape[1], row_step=0, data=b""))
    assert cloud.points.shape == (0, 3)
    assert [item.name for item in cloud.fields] == ["x", "y", "z", "i"]


def test_a_message_that_was_never_filled_in_is_an_empty_cloud():
    blank = altered(height=0, width=0, fields=[], point_step=0, row_step=0, data=b"")
    assert decode_cloud(blank).points.shape == (0, 3)


def test_an_array_becomes_a_cloud_without_a_copy():
    values = np.arange(8, dtype=np.float32).reshape(2, 4)
    cloud = cloud_from_array(values)
    assert np.shares_memory(cloud.points, values)
    assert cloud.column("intensity").tolist() == [3, 7]
    assert cloud_from_array([[1.0, 2.0, 3.0]]).point_step == 24
    assert len(cloud_from_array(np.empty((0, 4), np.float32))) == 0
    with pytest.raises(CloudError, match=r"shape \(4, 2\)"):
        cloud_from_array(values.T)


def legal_message(rng):
    """A random legal header over random bytes."""
    fields, step = [], 0
    for name in rng.permutation(["x", "y", "z", *["a", "_", "_", "height"][: rng.integers(5)]]):
        is_axis = name in "xyz"
        datatype = int(rng.choice([7] * 12 + [8] * 4 + [*range(1, 9 if is_axis else 12)]))
        count = int(rng.integers(2 if is_axis else 4))
        step += int(rng.choice([0, 0, 0, 1, 3]))
        fields.append(field(str(name), step, datatype, count))
        step += max(count, 1) * struct.calcsize(f"<{STRUCT_CODES[datatype]}")
    rng.shuffle(fields)
    height, width = rng.integers(5, size=2).tolist()
    row_step = width * step + int(rng.choice([0, 0, 5]))
    return SimpleNamespace(
        height=height,
        width=width,
        fields=fields,
        is_bigendian=bool(rng.integers(2)),
        point_step=step,
        row_step=row_step,
        data=rng.bytes(height * row_step),
    )


def damage(message, rng):
    """Replace one number of the header with an arbitrary one, or the data with other bytes."""
    number = int(rng.choice([0, 1, 2, *rng.integers(80, size=4), 2**16, 2**31, 2**32 - 1]))
    what = rng.choice(
        ["height", "width", "point_step", "row_step", "offset", "datatype", "count", "name", "data"]
    )
    if what == "data":
        message.data = rng.bytes(rng.integers(2 * len(message.data) + 2))
    elif hasattr(message, what):
        setattr(message, what, number)
    else:
        value = str(rng.choice(["x", "", "X", "é\n"])) if what == "name" else number
        setattr(message.fields[rng.integers(len(message.fields))], what, value)


def points_by_the_book(message):
    """Read each coordinate on its own with struct, which raises on any read out of bounds."""
    packed = message.width * message.point_step
    row_step = packed if len(message.data) == message.height * packed else message.row_step
    axes = [next(item for item in message.fields if item.name == name) for name in "xyz"]
    values = [
        struct.unpack_from(
            "<>"[message.is_bigendian] + STRUCT_CODES[axis.datatype],
            message.data,
            index // message.width * row_step
            + index % message.width * message.point_step
            + axis.offset,
        )
        for index in range(message.height * message.width)
        for axis in axes
    ]
    return np.reshape(values, (-1, 3))


@pytest.mark.filterwarnings("error")
def test_any_legal_header_over_any_bytes_is_read_rightly():
    rng = np.random.default_rng(0)
    for _ in range(1500):
        message = legal_message(rng)
        cloud = decode_cloud(message)
        assert cloud.points.dtype in (np.float32, np.float64)
        with np.errstate(invalid="ignore"):
            np.testing.assert_array_equal(cloud.points, points_by_the_book(message))


def test_an_arbitrary_header_gives_a_right_answer_or_a_named_error():
    rng = np.random.default_rng(1)
    segmenter = GroundSegmenter()
    outcomes = Counter()
    for _ in range(3000):
        message = legal_message(rng)
        for _ in range(rng.integers(1, 4)):
            damage(message, rng)
        try:
            cloud = decode_cloud(message)
        except CloudError as error:
            outcomes["refused in one line" if "\n" not in str(error) else "rambled"] += 1
            continue
        outcomes["read"] += 1
        with np.errstate(invalid="ignore"):
            np.testing.assert_array_equal(cloud.points, points_by_the_book(message))
        result = segmenter.segment(cloud.points)
        assert subset_cloud(cloud, result.valid).width == result.valid.sum()
        assert len(decode_cloud(labelled_cloud(cloud, result))) == len(cloud)
    assert outcomes.keys() == {"read", "refused in one line"}
    assert min(outcomes.values()) > 300
