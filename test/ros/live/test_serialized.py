"""Serialized messages through rcl, against rclpy's own way."""

import array
import mmap
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
import rclpy
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import PointCloud2

from dpcp_ros.ros import serialized
from dpcp_ros.ros.on_demand import unwatch
from dpcp_ros.ros.rcl import publish_serialized, take_serialized


def cloud_of_size(size):
    return PointCloud2(data=array.array("B", np.random.default_rng(size).bytes(size)))


@pytest.fixture
def link(probe):
    """A publisher, and a subscription to it whose messages the probe leaves alone."""
    publisher = probe.node.create_publisher(PointCloud2, "link", 10)
    subscription = probe.node.create_subscription(PointCloud2, "link", lambda _: None, 10, raw=True)
    unwatch(subscription)
    probe.wait(publisher.get_subscription_count)
    return publisher, subscription


@pytest.mark.parametrize("has_rcl", [True, False])
def test_both_ways_agree_with_rclpy_and_a_message_outlives_later_ones(
    probe, link, monkeypatch, has_rcl
):
    if not has_rcl:
        monkeypatch.setitem(sys.modules, "dpcp_ros.ros.rcl", None)
    chosen = runpy.run_path(serialized.__file__)
    publish, take = chosen["publish_serialized"], chosen["take_serialized"]
    assert (take is take_serialized) == has_rcl
    publisher, subscription = link
    by_rclpy = probe.listen("link", PointCloud2)
    probe.wait(lambda: publisher.get_subscription_count() == 2)
    assert take(subscription) is None
    clouds, taken = [cloud_of_size(size) for size in (0, 300_000, 1, 299_999)], []
    for cloud in clouds:
        publish(publisher, memoryview(serialize_message(cloud)))
        taken.append(probe.wait(lambda: take(subscription))[:])
    assert take(subscription) is None
    assert [deserialize_message(bytes(message), PointCloud2) for message in taken] == clouds
    probe.wait(lambda: by_rclpy == clouds)


def test_a_message_is_freed_with_its_last_view(probe, link):
    publisher, subscription = link
    message = memoryview(serialize_message(cloud_of_size(1 << 20)))

    def resident_pages_after(count):
        for _ in range(count):
            publish_serialized(publisher, message)
            probe.wait(lambda: take_serialized(subscription))
        return int(Path("/proc/self/statm").read_text().split()[1])

    settled = resident_pages_after(30)
    assert (resident_pages_after(100) - settled) * mmap.PAGESIZE < 30 * len(message)


def test_a_failure_of_rcl_is_an_error_with_its_cause(ros):
    context = rclpy.Context()
    context.init()
    node = rclpy.create_node("ended", context=context)
    publisher = node.create_publisher(PointCloud2, "link", 10)
    context.handle.shutdown()  # In rcl alone, so that rclpy's own checks let the call through.
    with pytest.raises(RuntimeError, match=r"failed to publish on .*link: .*context is invalid"):
        publish_serialized(publisher, memoryview(serialize_message(PointCloud2())))
    node.destroy_node()
    context.destroy()
