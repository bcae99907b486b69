"""An rclpy node that only passes clouds on: the baseline that tools/load.py measures against."""

from rclpy.node import Node
from sensor_msgs.msg import PointCloud2

from dpcp_ros.ros.memory import keep_freed_memory
from dpcp_ros.ros.running import run_node


def relay() -> Node:
    node = Node("relay")
    publisher = node.create_publisher(PointCloud2, "~/out", 5)
    node.create_subscription(PointCloud2, "~/in", publisher.publish, 5)
    return node


if __name__ == "__main__":
    keep_freed_memory()  # As the ground node does, or page faults would slow the relay alone.
    run_node(relay)
