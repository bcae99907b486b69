"""Publishers that come, go and differ, and a node that is told to stop."""

import signal

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import PointCloud2
from shape_msgs.msg import Plane

from dpcp_ros import GroundSegmenter
from dpcp_ros.messages.cloud import decode_cloud
from test.layouts import MALFORMED, yard
from test.ros.live.harness import RETRY, YARD, Lidar, cloud_of


def subscribed_as(reliability):
    return lambda status: status.values["reliability"] == reliability


def test_the_node_follows_a_publisher_that_restarts_with_another_qos(probe):
    probe.start("ground_node")
    probe.wait_for_log("listening to")
    lidar = Lidar(probe, reliable=False)
    large = cloud_of(np.tile(yard(), (20, 1)))  # 2 MB, which DDS's defaults would lose.
    assert lidar.connect().segment(large).plane

    lidar.restart(reliable=True)
    probe.wait_for_log("subscribed as reliable")
    assert lidar.connect().segment(large).plane

    lidar.restart(reliable=False)
    assert lidar.connect().segment(large).plane
    probe.status(subscribed_as("best_effort"))


def test_silence_is_explained_and_a_forced_reliability_can_be_changed(probe):
    topics = ["points", "missing", "custom"]
    probe.start("ground_node", {"input_topics": topics, "input_reliability": "reliable"})
    lidar = Lidar(probe, prefix="dpcp_ground/points", reliable=False)
    probe.node.create_publisher(Plane, "custom", 1)
    causes = {
        "points": "its publisher is best effort, but input_reliability is reliable",
        "missing": f"nothing publishes it; there are clouds on {probe.namespace}/points",
        "custom": "its type is shape_msgs/msg/Plane, and not sensor_msgs/msg/PointCloud2",
    }
    for topic, cause in causes.items():
        status = probe.status(lambda status, cause=cause: cause in status.message, topic)
        assert status.level == DiagnosticStatus.WARN
    for topic, cause in causes.items():
        probe.wait_for_log(f"{probe.namespace}/{topic}: no cloud arrives: {cause}")

    assert probe.set(input_reliability="best_effort").successful
    assert lidar.connect().segment().plane


def test_several_lidars_do_not_affect_each_other(probe):
    rear_topic = f"{probe.namespace}/rear/points"
    rear_key = rear_topic.lstrip("/")
    topics = ["front", rear_topic, "broken", "silent"]
    probe.start("ground_node", {"input_topics": topics, f"{rear_key}.up": [0, 0, -1]})
    hanging = cloud_of(yard() * np.float32([1, -1, -1]) + np.float32([0, 0, 0.5]))
    front = Lidar(probe, "front", "dpcp_ground/front").connect()
    rear = Lidar(probe, rear_topic, f"dpcp_ground/{rear_key}", reliable=False).connect(hanging)
    broken = Lidar(probe, "broken", "dpcp_ground/broken").connect()
    rear.stamp -= 3600 * 10**9  # Their clocks differ too.

    for _ in range(2):
        broken.send(MALFORMED["short_data"][0])
        assert front.segment().plane == pytest.approx((0, 0, 1, 1.7), abs=0.01)
        assert rear.segment(hanging, "rear").plane == pytest.approx((0, 0, -1, 2.2), abs=0.01)

    probe.status(lambda status: status.values["refused scans"] == "2", "broken")
    for topic in ("front", "rear/points"):
        values = probe.status(topic=topic).values
        assert (values["start"], values["refused scans"]) == ("warm", "0")
    assert probe.status(topic="silent").message.startswith("no input")
    assert probe.set(**{"front.up": [0.0, 0.0, -1.0]}).successful
    assert front.segment(hanging).plane == pytest.approx((0, 0, -1, 2.2), abs=0.01)


@pytest.mark.parametrize(
    ("parameters", "remapping"),
    [
        ({}, "points:=dpcp_ground/obstacles"),
        ({}, "~/labelled:=points"),
        ({"input_topics": ["a", "~/a/outliers"]}, "unused:=name"),
    ],
)
def test_the_node_refuses_to_be_fed_its_own_output(probe, parameters, remapping):
    assert probe.exit_status(probe.start("ground_node", parameters, ["-r", remapping])) == 1
    (line,) = probe.log.splitlines()
    assert "is one of the node's own outputs" in line


def test_livoxs_own_message_is_taken_where_its_package_is_installed(probe):
    livox = pytest.importorskip("livox_ros_driver2.msg", reason="Livox's messages are not built")
    probe.start("ground_node", {"warm_start": False})
    probe.start("ground_node", arguments=["-r", "__node:=bare"], without=("livox_ros_driver2",))
    probe.wait(lambda: probe.log.count("listening to") == 2)
    points = yard()[:2000]
    message = livox.CustomMsg(point_num=len(points))
    message.header.frame_id, message.header.stamp.sec = "livox_frame", 7
    message.points = [
        livox.CustomPoint(offset_time=row, x=x, y=y, z=z, reflectivity=row % 256, line=row % 6)
        for row, (x, y, z) in enumerate(points.tolist())
    ]
    publisher = probe.node.create_publisher(livox.CustomMsg, "points", 10)
    received = probe.listen("dpcp_ground/outliers", PointCloud2)

    probe.wait(lambda: publisher.publish(message) or probe.holds_within(RETRY, lambda: received))

    rows = np.flatnonzero(GroundSegmenter().segment(points).outliers)
    cloud = decode_cloud(received[0])
    assert received[0].header == message.header
    np.testing.assert_array_equal(cloud.points, points[rows])
    np.testing.assert_array_equal(cloud.column("offset_time"), rows)
    np.testing.assert_array_equal(cloud.column("line"), rows % 6)
    probe.status(lambda status: "source the workspace of Livox's driver" in status.message)
    probe.node.destroy_publisher(publisher)
    assert Lidar(probe).connect().segment().plane


def test_the_node_runs_with_no_pcl_msgs_no_c_kernels_no_tf2_and_a_clock_that_stands_still(probe):
    without = ("pcl_msgs", "dpcp_ros.kernels._native", "rosbags", "matplotlib", "tf2_ros")
    probe.start("ground_node", {"use_sim_time": True}, without=without)
    outputs = Lidar(probe, outputs=["inliers", "markers"]).connect().segment()
    assert outputs.plane == pytest.approx((0, 0, 1, 1.7), abs=0.01)
    assert probe.status().values["back end"] == "numpy"
    assert probe.log.count("pcl_msgs is not installed") == 1
    assert "slower" in probe.log
    answer = probe.set(base_frame="base_link")
    assert not answer.successful
    assert "tf2_ros" in answer.reason
    assert probe.get("base_frame") == {"base_frame": ""}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_a_signal_in_mid_stream_ends_the_node_quietly(probe, number):
    node = probe.start("ground_node")
    lidar = Lidar(probe).connect()
    said = probe.log
    for _ in range(5):
        lidar.send(YARD)
    node.send_signal(number)
    node.send_signal(number)  # On Ctrl-C, both the terminal and `ros2 launch` send one.
    assert probe.exit_status(node) == 0
    assert probe.log == said
