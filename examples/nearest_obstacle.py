"""Print the distance to the nearest obstacle in each scan. Run it beside the ground node."""

from contextlib import suppress

import numpy as np
import rclpy
from rclpy.executors import ExternalShutdownException
from sensor_msgs.msg import PointCloud2
from sensor_msgs_py import point_cloud2


def on_obstacles(cloud: PointCloud2) -> None:
    if cloud.width:
        # Every other field of the LiDAR, such as intensity or ring, is there too.
        points = point_cloud2.read_points(cloud, field_names=["x", "y"])
        nearest = np.hypot(points["x"], points["y"]).min()
        print(f"{len(points)} obstacle points, the nearest at {nearest:.2f} m", flush=True)


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("nearest_obstacle")
    node.create_subscription(PointCloud2, "dpcp_ground/obstacles", on_obstacles, 5)
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main()
