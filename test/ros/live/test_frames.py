"""base_frame and gravity_frame: the sensor's wiring with any lookup, and the node with tf2_ros."""

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from scipy.spatial.transform import Rotation

from dpcp_ros import Kind
from dpcp_ros.io.scan import DEFAULT_PERIOD_NS, NANOSECONDS
from dpcp_ros.messages.cloud import decode_cloud
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.messages import make_header
from dpcp_ros.ros.mount import LONG_TIME
from dpcp_ros.ros.placement import NoTransform, Transform, pose_of
from dpcp_ros.ros.sensor import Sensor
from test import scenes
from test.layouts import yard
from test.ros.live.harness import Lidar, cloud_of, reported

# In base_link, which is on the ground: the yard, and the vehicle's bonnet.
BONNET = np.random.default_rng(0).uniform((1, -0.5, 0.8), (2, 0.5, 0.9), (50, 3))
SCENE = np.vstack([yard() + np.array([0, 0, 1.7]), BONNET])
BODY = [-1.0, 2.1, -1.0, 1.0, 0.2, 1.5]
IS_WALL = SCENE[:, 2] > 1
OWN_TF = ["-r", "/tf:=tf", "-r", "/tf_static:=tf_static"]


def random_pose(seed, distance):
    at = np.random.default_rng(seed).normal(size=3)
    return pose_of(at * distance / np.linalg.norm(at), Rotation.random(None, seed).as_quat())


def seen_from(base):
    """The scene as a cloud in a frame in which base_link has the pose `base`."""
    return cloud_of((SCENE @ base[:3, :3].T + base[:3, 3]).astype(np.float32))


def check_placed(outputs, base):
    up, origin = base[:3, 2], base[:3, 3]
    assert scenes.degrees_between(outputs.plane, up) < 0.2
    assert origin @ outputs.plane[:3] + outputs.plane[3] == pytest.approx(0, abs=0.02)
    kinds = decode_cloud(outputs.labelled).column("kind")
    assert (kinds[-len(BONNET) :] == Kind.BODY).all()
    assert (kinds[IS_WALL] == Kind.OBSTACLE).all()
    assert np.mean(kinds[SCENE[:, 2] < 0.1] == Kind.GROUND) > 0.95
    foot = outputs.markers.markers[1].points[0]
    assert (foot.x, foot.y, foot.z) == pytest.approx(origin, abs=0.02)


@pytest.fixture
def wired(probe):
    """A sensor in this process, the poses that its lookup knows, and a LiDAR that feeds it."""
    poses = {"base_link": random_pose(0, 1)}

    def lookup(target, source, stamp_ns):
        if target != "lidar" or source not in poses:
            raise NoTransform("no such frame")
        return Transform(poses[source], stamp_ns)

    parameters = NodeParameters.from_values({"base_frame": "base_link", "body": BODY})
    sensor = Sensor(probe.node, "points", parameters, lookup)
    return sensor, poses, Lidar(probe, prefix="probe").connect(seen_from(poses["base_link"]))


def test_a_cloud_in_any_frame_is_placed_by_base_frame(wired):
    sensor, poses, lidar = wired
    for seed, distance in enumerate([0, 2, 50, 2000, 2000]):
        poses["base_link"] = base = random_pose(seed, distance)
        check_placed(lidar.segment(seen_from(base)), base)
    level, _, values = reported(sensor)
    assert (level, values["transform"]) == (DiagnosticStatus.OK, "at the stamp")
    assert float(values["height (m)"]) == pytest.approx(0, abs=0.02)
    assert float(values["tilt (deg)"]) < 0.2


def test_with_no_transform_up_is_used_and_the_body_hides_nothing(wired):
    sensor, poses, lidar = wired
    outputs = lidar.segment(cloud_of(SCENE), frame_id="elsewhere")
    assert outputs.plane == pytest.approx((0, 0, 1, 0), abs=0.02)
    assert Kind.BODY not in decode_cloud(outputs.labelled).column("kind")
    check_placed(lidar.segment(seen_from(poses["base_link"])), poses["base_link"])
    level, message, _ = reported(sensor)  # One such scan in the period is enough.
    assert level == DiagnosticStatus.WARN
    assert "none from base_link to elsewhere, using up (no such frame)" in message
    assert reported(sensor)[0] == DiagnosticStatus.OK


def test_gravity_frame_alone_gives_up_and_leaves_the_body_in_the_clouds_frame(wired):
    sensor, poses, lidar = wired
    poses["odom"], turn = random_pose(1, 500), random_pose(1, 0)
    sensor.configure(NodeParameters.from_values({"gravity_frame": "odom", "body": [-3, 3] * 3}))
    outputs = lidar.segment(seen_from(turn))
    assert outputs.plane == pytest.approx((*turn[:3, 2], 0), abs=0.02)
    assert (decode_cloud(outputs.labelled).column("kind")[-len(BONNET) :] == Kind.BODY).all()


def test_a_knocked_mount_is_a_warning(wired):
    sensor, poses, lidar = wired
    knock = pose_of((0, 0, 0), Rotation.from_euler("x", 4, degrees=True).as_quat())
    cloud = seen_from(poses["base_link"] @ knock)
    lidar.stamp += 3600 * NANOSECONDS
    for _ in range(LONG_TIME):
        lidar.stamp += NANOSECONDS - DEFAULT_PERIOD_NS
        lidar.segment(cloud)
    level, message, _ = reported(sensor)
    assert level == DiagnosticStatus.WARN
    assert message.startswith("check the mount: the ground has been 4.0 degrees")
    sensor.configure(NodeParameters.from_values({"base_frame": "base_link", "show_cells": True}))
    assert reported(sensor)[1] == message
    sensor.configure(NodeParameters.from_values({}))
    assert reported(sensor)[1] == "ok"


def test_a_frame_with_no_tf2_stops_the_node_with_one_line(probe):
    node = probe.start("ground_node", {"gravity_frame": "odom"}, without=("tf2_ros",))
    assert probe.exit_status(node) == 1
    (line,) = probe.log.splitlines()
    assert "gravity_frame need the ROS package tf2_ros_py" in line


class Broadcaster:
    """Publishes TF in the probe's namespace."""

    def __init__(self, probe):
        pytest.importorskip("tf2_ros", reason="tf2_ros is not installed")
        from tf2_msgs.msg import TFMessage

        latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.moving = probe.node.create_publisher(TFMessage, "tf", 100)
        self.fixed = probe.node.create_publisher(TFMessage, "tf_static", latched)

    def send(self, parent, child, pose, stamp_ns=None):
        item = TransformStamped(header=make_header(stamp_ns or 0, parent), child_frame_id=child)
        at, turn = item.transform.translation, item.transform.rotation
        at.x, at.y, at.z = pose[:3, 3].tolist()
        turn.x, turn.y, turn.z, turn.w = Rotation.from_matrix(pose[:3, :3]).as_quat().tolist()
        publisher = self.fixed if stamp_ns is None else self.moving
        publisher.publish(publisher.msg_type(transforms=[item]))


def test_tf2_places_several_lidars_through_one_listener_and_a_looping_bag(probe):
    tf = Broadcaster(probe)
    settings = {"input_topics": ["roof", "registered"], "base_frame": "base_link", "body": BODY}
    probe.start("ground_node", settings, OWN_TF)
    mount = random_pose(7, 2)
    tf.send("base_link", "lidar", mount)
    on_roof = np.linalg.inv(mount)
    roof = Lidar(probe, "roof", "dpcp_ground/roof").connect(seen_from(on_roof))
    registered = Lidar(probe, "registered", "dpcp_ground/registered").connect(seen_from(on_roof))
    probe.wait(tf.moving.get_subscription_count)
    assert probe.node.count_subscribers(f"{probe.namespace}/tf") == 1
    first = registered.stamp

    for lap in range(2):
        for step in range(3):  # 40 s in all: longer than tf2's memory.
            registered.stamp = first + 20 * step * NANOSECONDS
            stamp, base = registered.stamp + DEFAULT_PERIOD_NS, random_pose(3 * lap + step, 2000)
            tf.send("odom", "base_link", base, stamp)
            tf.send("odom", "base_link", random_pose(9, 10), stamp + DEFAULT_PERIOD_NS)
            tf.moving.wait_for_all_acked()
            check_placed(registered.segment(seen_from(base), "odom"), base)
            check_placed(roof.segment(seen_from(on_roof)), on_roof)
    assert "TF_OLD_DATA" not in probe.log

    registered.stamp += 5 * NANOSECONDS
    check_placed(registered.segment(seen_from(random_pose(9, 10)), "odom"), random_pose(9, 10))
    status = probe.status(lambda s: "the latest of base_link, 5.000 s" in s.message, "registered")
    assert status.level == DiagnosticStatus.WARN


def test_tf2_is_listened_to_only_while_a_frame_is_set(probe):
    tf = Broadcaster(probe)
    probe.start("ground_node", arguments=OWN_TF)
    lidar = Lidar(probe).connect()
    assert probe.status().values["transform"] == "not used"
    assert (tf.moving.get_subscription_count(), tf.fixed.get_subscription_count()) == (0, 0)

    assert probe.set(gravity_frame="odom").successful
    assert lidar.segment().plane == pytest.approx((0, 0, 1, 1.7), abs=0.01)
    status = probe.status(lambda status: "none from odom to lidar, using up" in status.message)
    assert status.level == DiagnosticStatus.WARN
    probe.wait(tf.moving.get_subscription_count)
    for seed in range(5):
        swing = random_pose(seed, 0)
        tf.send("odom", "lidar", np.linalg.inv(swing), lidar.stamp + DEFAULT_PERIOD_NS)
        tf.moving.wait_for_all_acked()
        plane = lidar.segment(cloud_of(yard() @ swing[:3, :3].T)).plane
        assert plane == pytest.approx((*swing[:3, 2], 1.7), abs=0.01)

    assert probe.set(gravity_frame="").successful
    probe.wait(lambda: not tf.moving.get_subscription_count())
    assert lidar.segment().plane == pytest.approx((0, 0, 1, 1.7), abs=0.01)
    assert "Traceback" not in probe.log
