"""The topics on which one sensor's results go out."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos_overriding_options import QoSOverridingOptions
from sensor_msgs.msg import PointCloud2
from shape_msgs.msg import Plane
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from dpcp_ros.ground.result import GroundResult
from dpcp_ros.messages.cloud import Cloud
from dpcp_ros.messages.outputs import labelled_cloud, subset_cloud
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.markers import MarkerPainter
from dpcp_ros.ros.messages import cloud_message

try:
    from pcl_msgs.msg import ModelCoefficients
except ImportError:
    ModelCoefficients = None

HAS_COEFFICIENTS = ModelCoefficients is not None
_DEPTH = 5  # Reliable and volatile, the default: RViz connects, and nothing stale is latched.


class Outputs:
    """Publishes a result on each topic that has a subscriber, and builds nothing for the others."""

    def __init__(self, node: Node, prefix: str) -> None:
        overridable = QoSOverridingOptions.with_default_policies()
        self._publishers: dict[str, Any] = {
            name: node.create_publisher(
                kind,
                prefix + name,
                _DEPTH,
                qos_overriding_options=overridable if kind is PointCloud2 else None,
            )
            for name, kind in (
                ("coefficients", ModelCoefficients),
                ("plane", Plane),
                ("obstacles", PointCloud2),
                ("outliers", PointCloud2),
                ("inliers", PointCloud2),
                ("labelled", PointCloud2),
                ("markers", MarkerArray),
            )
            if kind is not None
        }
        self._painter = MarkerPainter()

    def publish(
        self, header: Header, cloud: Cloud, result: GroundResult, parameters: NodeParameters
    ) -> None:
        """Publish one scan's result: the cheap and the urgent first, the pictures last."""
        plane, inliers = result.plane, result.inliers
        values = [float(value) for value in plane or ()]
        cells = result.cells if parameters.node.show_cells else None
        reach = parameters.ground.max_range
        self._send("coefficients", lambda: ModelCoefficients(header=header, values=values))
        if plane is not None:
            self._send("plane", lambda: Plane(coef=values))
        self._send(
            "obstacles", lambda: cloud_message(header, subset_cloud(cloud, result.obstacles))
        )
        self._send("outliers", lambda: cloud_message(header, subset_cloud(cloud, result.outliers)))
        self._send("inliers", lambda: cloud_message(header, subset_cloud(cloud, inliers)))
        self._send("labelled", lambda: cloud_message(header, labelled_cloud(cloud, result)))
        self._send("markers", lambda: self._painter.paint(header, plane, cells, reach))

    def _send(self, name: str, build: Callable[[], Any]) -> None:
        publisher = self._publishers.get(name)
        if publisher is not None and publisher.get_subscription_count():
            publisher.publish(build())
