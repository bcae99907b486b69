"""The RViz view, against a running node."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import PointCloud2

from dpcp_ros.ros.launching.environment import config_file
from dpcp_ros.ros.messages import make_header
from test.layouts import yard
from test.ros.live.harness import Lidar, cloud_of
from test.ros.live.launching import IS_FAST_DDS, largest_segment


def test_the_view_shows_topics_that_the_node_publishes_with_their_qos(lidar):
    view = yaml.safe_load(config_file("ground.rviz").read_text(encoding="utf-8"))
    displays = view["Visualization Manager"]["Displays"]
    assert len(displays) == 3
    for display in displays:
        topic = display["Topic"]
        name = f"{lidar.probe.namespace}/{topic['Value']}"
        (publisher,) = lidar.probe.node.get_publishers_info_by_topic(name)
        assert Path(publisher.topic_type).name == Path(display["Class"]).name
        assert topic["Reliability Policy"].upper() == publisher.qos_profile.reliability.name
        assert topic["Durability Policy"].upper() == publisher.qos_profile.durability.name


@pytest.mark.usefixtures("no_profile")
def test_rviz_opens_before_the_first_cloud_and_then_stands_on_its_ground(screen, probe):
    from tf2_msgs.msg import TFMessage

    latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    mount = TransformStamped(header=make_header(0, "base_link"), child_frame_id="camera")
    probe.node.create_publisher(TFMessage, "/tf_static", latched).publish(
        TFMessage(transforms=[mount])
    )
    private = probe.listen("_dpcp_view/tf_static", TFMessage, latched)
    scenes = probe.listen("_dpcp_view/depth/scene", PointCloud2)
    view = probe.start("ground_view")
    probe.start("ground_node", {"input_topics": ["silent", "depth"], "depth.up": [0.0, -1.0, 0.0]})
    for topic in ("_dpcp_view/tf_static", "_dpcp_view/depth/scene", "_dpcp_view/depth/markers"):
        name = f"{probe.namespace}/{topic}"
        probe.wait(lambda name=name: len(subscribers_of(probe, name) - {"probe", "dpcp_view"}))
    assert largest_segment(view.pid) >= 16 * 2**20 or not IS_FAST_DDS

    optical = cloud_of(yard()[:, [1, 2, 0]] * np.float32([-1, -1, 1]))
    lidar = Lidar(probe, "depth", "dpcp_ground/depth")

    def is_shown():
        lidar.send(optical, "camera")
        return probe.holds_within(0.3, lambda: scenes and len(private[-1].transforms) == 2)

    probe.wait(is_shown)
    forwarded, ground = sorted(private[-1].transforms, key=lambda item: item.child_frame_id)
    at, turn = ground.transform.translation, ground.transform.rotation
    assert forwarded == mount
    assert (ground.header.frame_id, ground.child_frame_id) == ("camera", "dpcp_view")
    assert (at.x, at.y, at.z) == pytest.approx((0, 1.7, 0), abs=0.02)
    axes = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).as_matrix()
    np.testing.assert_allclose(axes.T, [(0, 0, 1), (-1, 0, 0), (0, -1, 0)], atol=0.01)
    assert scenes[-1].width > 1000
    for topic in ("/tf", "/tf_static"):
        assert {at.node_name for at in probe.node.get_publishers_info_by_topic(topic)} <= {"probe"}


def subscribers_of(probe, topic):
    return {at.node_name for at in probe.node.get_subscriptions_info_by_topic(topic)}
