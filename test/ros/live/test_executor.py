"""The executor that keeps its wait set."""

import threading

import pytest
import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import PointCloud2

from dpcp_ros.parameters.node import NodeSettings
from dpcp_ros.ros.cloud_input import CloudInput
from dpcp_ros.ros.executor import Executor
from dpcp_ros.ros.running import Finished
from test.ros.live.harness import PATIENCE


@pytest.fixture
def node(probe):
    node = rclpy.create_node("spun", namespace=probe.namespace)
    probe.callback(node.destroy_node)
    return node


def spin_until(node, condition):
    executor = Executor(node)
    expired = threading.Event()
    alarm = threading.Timer(PATIENCE, lambda: (expired.set(), executor.wake()))
    alarm.start()
    try:
        while not (condition() or expired.is_set()):
            executor.spin_once()
    finally:
        alarm.cancel()
        executor.shutdown()
    assert not expired.is_set()


def test_a_publisher_that_cannot_connect_wakes_a_node_with_no_timer(probe, node):
    source = CloudInput(node, "points", NodeSettings(), print)
    assert source.is_reliable
    probe.node.create_publisher(PointCloud2, "points", qos_profile_sensor_data)
    spin_until(node, lambda: not source.is_reliable)


def test_a_signal_can_still_wake_the_executor_while_the_node_ends(probe):
    node = rclpy.create_node("ending", namespace=probe.namespace)
    executor = Executor(node)
    executor.wake()
    executor.spin_once()
    executor.shutdown()
    node.destroy_node()
    assert executor.wake() is None


def test_a_timer_runs_under_a_flood_of_messages_and_its_exception_comes_out(node):
    publisher, received = node.create_publisher(PointCloud2, "flood", 10), []

    def send_again(message):
        received.append(message.width)
        publisher.publish(PointCloud2(width=message.width + 1))

    def finish():
        if not received:
            publisher.publish(PointCloud2())
        elif max(received) > 10:
            raise Finished

    node.create_subscription(PointCloud2, "flood", send_again, 10)
    node.create_timer(0.05, finish)
    with pytest.raises(Finished):
        spin_until(node, lambda: False)


def test_a_subscription_that_a_later_tick_creates_gets_its_messages(node):
    publisher, ticks, received = node.create_publisher(PointCloud2, "late", 1), [], []

    def tick():
        ticks.append(None)
        if len(ticks) == 3:
            node.create_subscription(PointCloud2, "late", received.append, 1)
        publisher.publish(PointCloud2(width=len(ticks)))

    node.create_timer(0.05, tick)
    spin_until(node, lambda: received)
    assert received[0].width >= 3


def test_a_publisher_hears_of_a_subscriber_that_cannot_connect(probe, node, monkeypatch):
    monkeypatch.setattr("dpcp_ros.ros.executor._LONGEST_NEGLECT", 0.2)
    publisher, ticks, events = node.create_publisher(PointCloud2, "volatile", 1), [], []
    for handler in publisher.event_handlers:
        handler.callback = events.append

    def tick():
        ticks.append(None)
        if len(ticks) == 3:  # By now rclpy has had its first turn.
            latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            probe.node.create_subscription(PointCloud2, "volatile", lambda _: None, latched)

    node.create_timer(0.02, tick)
    spin_until(node, lambda: events)
    assert events[0].total_count == 1
