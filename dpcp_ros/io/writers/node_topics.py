"""The node's output topics, written to a bag with no node running."""

from dataclasses import replace
from typing import Any

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.result import GroundResult, Plane
from dpcp_ros.io.scan import Position, Scan
from dpcp_ros.io.writers.bag import COEFFICIENTS, BagWriter
from dpcp_ros.messages.outputs import labelled_cloud, subset_cloud
from dpcp_ros.messages.shapes import Shape, plane_shapes

_DELETE_ALL = 3  # An action of visualization_msgs/Marker.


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
        for name in ("inliers", "outliers", "obstacles"):
            bag.write_cloud(f"{self._prefix}{name}", subset_cloud(cloud, getattr(result, name)))
        bag.write_cloud(f"{self._prefix}labelled", labelled_cloud(cloud, result))
        messages = {
            "coefficients": bag.message(COEFFICIENTS, header, np.array(result.plane or (), "f4")),
            "markers": self._markers(header, result.plane, scan.origin),
        }
        if result.plane:
            messages["plane"] = bag.message("shape_msgs/msg/Plane", np.array(result.plane))
        for name, message in messages.items():
            bag.write(f"{self._prefix}{name}", message)

    def _markers(self, header: Any, plane: Plane | None, origin: Position | None) -> Any:
        blank = self._bag.blank("visualization_msgs/msg/Marker")
        blank.header, blank.pose.orientation.w = header, 1.0
        if plane:
            shapes = plane_shapes(plane, self._config.max_range, origin)
            markers = [replace(blank, **self._parts_of(shape)) for shape in shapes]
        else:
            markers = [replace(blank, action=_DELETE_ALL)]
        return self._bag.message("visualization_msgs/msg/MarkerArray", markers)

    def _parts_of(self, shape: Shape) -> dict[str, Any]:
        build = self._bag.message
        return shape._asdict() | {
            "points": [build("geometry_msgs/msg/Point", *row) for row in shape.points.tolist()],
            "scale": build("geometry_msgs/msg/Vector3", *shape.scale),
            "color": build("std_msgs/msg/ColorRGBA", *shape.color),
        }
