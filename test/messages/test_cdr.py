"""Serialized clouds, against the CDR of rosbags. The live tests cover that of the middleware."""

import numpy as np
import pytest

from dpcp_ros.messages.cdr import Header, Reader, read_cloud, write_cloud
from dpcp_ros.messages.cloud import CLOUD_TYPE, MAX_POINTS, CloudError, decode_cloud
from dpcp_ros.messages.outputs import subset_cloud, whole_cloud
from test.layouts import LAYOUTS, build, yard


def cloud_of(name):
    return decode_cloud(build(LAYOUTS[name], yard()[:64])[0])


@pytest.mark.parametrize("index_and_name", list(enumerate(LAYOUTS)), ids=lambda pair: pair[1])
def test_rosbags_writes_the_same_bytes_and_both_byte_orders_are_read(index_and_name):
    typesys = pytest.importorskip("rosbags.typesys")
    store = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
    index, name = index_and_name
    cloud, header = cloud_of(name), Header(index - 3, 999_999_999, "é" * (index > 0) + "f" * index)
    ours = write_cloud(header, whole_cloud(cloud))

    message = store.deserialize_cdr(ours, CLOUD_TYPE)

    stamp = message.header.stamp
    assert (stamp.sec, stamp.nanosec, message.header.frame_id) == header
    assert message.data.tobytes() == cloud.records.tobytes()
    assert bytes(store.serialize_cdr(message, CLOUD_TYPE, little_endian=True)) == ours
    for is_little in (True, False):
        theirs = bytes(store.serialize_cdr(message, CLOUD_TYPE, little_endian=is_little))
        read = read_cloud(theirs, max_points=MAX_POINTS)
        assert Reader(theirs).header() == header
        assert (read.fields, read.height, read.width) == (cloud.fields, cloud.height, cloud.width)
        assert read.is_bigendian == cloud.is_bigendian
        np.testing.assert_array_equal(read.records, cloud.records)
        assert np.shares_memory(read.records, np.frombuffer(theirs, np.uint8))


def test_an_empty_subset_is_a_whole_message():
    cloud = cloud_of("ouster")
    message = write_cloud(Header(0, 0, ""), subset_cloud(cloud, np.zeros(len(cloud), bool)))
    read = read_cloud(message, max_points=1)
    assert (len(read), read.fields, message[-1]) == (0, cloud.fields, True)


def test_any_damage_gives_a_cloud_or_a_cloud_error():
    whole = write_cloud(Header(1, 2, "lidar"), whole_cloud(cloud_of("velodyne")))
    for size in range(len(whole) - 1):
        with pytest.raises(CloudError):
            read_cloud(whole[:size], max_points=MAX_POINTS)
    random, outcomes = np.random.default_rng(0), set()
    for _ in range(2000):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[random.integers(0, 180, 2)] = random.integers(0, 256, 2)
        try:
            outcomes.add(read_cloud(damaged.tobytes(), max_points=MAX_POINTS).points.shape[1])
        except CloudError:
            outcomes.add("refused")
    assert outcomes == {3, "refused"}
