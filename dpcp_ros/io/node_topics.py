"""The node's output topics, written to a bag with no node running."""

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.result import GroundResult
from dpcp_ros.io.bag_writer import COEFFICIENTS, BagWriter
from dpcp_ros.io.outputs import labelled_cloud, subset_cloud
from dpcp_ros.io.scan import Scan


class NodeTopics:
    """Records what the node publishes for each scan, under names that start with `prefix`."""

    def __init__(self, bag: BagWriter, prefix: str, config: GroundConfig) -> None:
        self._bag = bag
        self._prefix = prefix
        self._config = config

    def write(self, scan: Scan, result: GroundResult) -> None:
        """Add a scan's messages."""
        bag, cloud = self._bag, scan.cloud
        header = bag.begin(scan)
        messages = {
            "inliers": bag.cloud(header, subset_cloud(cloud, result.inliers)),
            "outliers": bag.cloud(header, subset_cloud(cloud, result.outliers)),
            "labelled": bag.cloud(header, labelled_cloud(cloud, result.inliers, result.heights)),
            "coefficients": bag.message(COEFFICIENTS, header, np.array(result.plane or (), "f4")),
        }
        if result.plane:
            messages["plane"] = bag.message("shape_msgs/msg/Plane", np.array(result.plane))
        for name, message in messages.items():
            bag.write(f"{self._prefix}{name}", message)
