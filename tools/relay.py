"""The barest rclpy node that passes clouds on: the floor that tools/load.py measures against."""

from rclpy.node import Node
from sensor_msgs.msg import PointCloud2

from dpcp_ros.ros.running import run_node


def relay() -> Node:
    node = Node("relay")
    publisher = node.create_publisher(PointCloud2, "~/out", 5)
    node.create_subscription(PointCloud2, "~/in", publisher.publish, 5)
    return node


if __name__ == "__main__":
    run_node(relay)
