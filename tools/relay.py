"""An rclpy node that only passes clouds on: the baseline that tools/load.py measures against.

It has all that makes the ground node fast: its executor, its allocator and serialized messages.
"""

from functools import partial

from rclpy.node import Node
from sensor_msgs.msg import PointCloud2

from dpcp_ros.ros.memory import keep_freed_memory
from dpcp_ros.ros.running import run_node
from dpcp_ros.ros.serialized import publish_serialized


def relay() -> Node:
    node = Node("relay")
    publisher = node.create_publisher(PointCloud2, "~/out", 5)
    node.create_subscription(
        PointCloud2, "~/in", partial(publish_serialized, publisher), 5, raw=True
    )
    return node


if __name__ == "__main__":
    keep_freed_memory()
    run_node(relay)
