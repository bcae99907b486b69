"""The topics on which one sensor's results go out."""

from typing import Any

from rclpy.node import Node
from rclpy.qos_overriding_options import QoSOverridingOptions
from sensor_msgs.msg import PointCloud2
from shape_msgs.msg import Plane
from visualization_msgs.msg import MarkerArray

from dpcp_ros.ground.result import GroundResult
from dpcp_ros.messages.cdr import Header, write_cloud
from dpcp_ros.messages.cloud import Cloud
from dpcp_ros.messages.outputs import labelled_cloud, subset_cloud
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.markers import MarkerPainter
from dpcp_ros.ros.messages import header_message
from dpcp_ros.ros.placement import Matrix
from dpcp_ros.ros.serialized import publish_serialized

try:
    from pcl_msgs.msg import ModelCoefficients
except ImportError:
    ModelCoefficients = None

HAS_COEFFICIENTS = ModelCoefficients is not None
_DEPTH = 5  # Reliable and volatile, the default: RViz connects, and nothing stale is latched.
_SUBSETS = ("obstacles", "outliers", "inliers")  # Each is also a mask of the result.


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
                *((name, PointCloud2) for name in (*_SUBSETS, "labelled")),
                ("markers", MarkerArray),
            )
            if kind is not None
        }
        self._painter = MarkerPainter()

    def publish(
        self,
        header: Header,
        cloud: Cloud,
        result: GroundResult,
        parameters: NodeParameters,
        origin: Matrix | None = None,
    ) -> None:
        """Publish one scan's result: the cheap and the urgent first, the pictures last.

        The markers are drawn under `origin`, the vehicle's position.
        """
        values = [float(value) for value in result.plane or ()]
        if out := self._subscribed("coefficients"):
            out.publish(ModelCoefficients(header=header_message(header), values=values))
        if values and (out := self._subscribed("plane")):
            out.publish(Plane(coef=values))
        for name in _SUBSETS:
            if out := self._subscribed(name):
                subset = subset_cloud(cloud, getattr(result, name))
                publish_serialized(out, write_cloud(header, subset))
        if out := self._subscribed("labelled"):
            publish_serialized(out, write_cloud(header, labelled_cloud(cloud, result)))
        if out := self._subscribed("markers"):
            cells = result.cells if parameters.node.show_cells else None
            reach = parameters.ground.max_range
            out.publish(
                self._painter.paint(header_message(header), result.plane, cells, reach, origin)
            )

    def _subscribed(self, name: str) -> Any:
        """Return the publisher of an output, or None if nobody would receive it."""
        publisher = self._publishers.get(name)
        return publisher if publisher and publisher.handle.get_subscription_count() else None
