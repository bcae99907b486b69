"""The arguments that open RViz in the right fixed frame, which only a cloud can tell."""

import time

import rclpy
from visualization_msgs.msg import MarkerArray

from dpcp_ros.ros.launching.environment import config_file
from dpcp_ros.ros.running import POLL_PERIOD, ros_context

_PATIENCE = 10.0  # Seconds. After that, a window with no data is more use than no window.


def rviz_arguments() -> list[str]:
    """Return RViz's options for the shipped view, in the frame of the node's next result."""
    frames: list[str] = []
    with ros_context():
        node = rclpy.create_node("dpcp_viewer")
        node.create_subscription(
            MarkerArray,
            "dpcp_ground/markers",  # The one small output with a header that needs no pcl_msgs.
            lambda message: frames.append(message.markers[0].header.frame_id),
            1,
        )
        deadline = time.monotonic() + _PATIENCE
        while not frames and time.monotonic() < deadline:
            rclpy.spin_once(node, timeout_sec=POLL_PERIOD)
        if not any(frames):
            node.get_logger().warning("no cloud has named its frame: set Fixed Frame in RViz")
        node.destroy_node()
    view = ["-d", str(config_file("ground.rviz"))]
    return [*view, "-f", frames[0]] if any(frames) else view
