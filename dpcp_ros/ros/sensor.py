"""One LiDAR: its input, its segmenter, its outputs and its health."""

import time
import traceback

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from sensor_msgs.msg import PointCloud2

from dpcp_ros.errors import DpcpError
from dpcp_ros.ground.result import GroundResult
from dpcp_ros.ground.segmenter import GroundSegmenter
from dpcp_ros.io.scan import NANOSECONDS
from dpcp_ros.messages.cloud import decode_cloud
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.cloud_input import CloudInput
from dpcp_ros.ros.health import Health
from dpcp_ros.ros.messages import stamp_ns_of
from dpcp_ros.ros.outputs import Outputs
from dpcp_ros.ros.throttle import Throttle

_PATIENCE = 5.0  # Seconds of silence before it is logged: a driver may start after the node.


class Sensor:
    """Segments the clouds of one topic. Nothing that it receives can affect another sensor."""

    def __init__(self, node: Node, topic: str, parameters: NodeParameters) -> None:
        self.segmenter = GroundSegmenter(parameters.config_for(topic))
        self._topic = topic
        self._parameters = parameters
        self._logger = node.get_logger()
        self._throttle = Throttle()
        self._outputs = Outputs(node, parameters.output_prefix(topic))
        self.input = CloudInput(node, topic, parameters.node.input_reliability, self._on_cloud)
        self._health = Health(node.get_name(), self.input)

    def configure(self, parameters: NodeParameters) -> None:
        """Use new parameters from the next scan on."""
        self._parameters = parameters
        self.segmenter.config = parameters.config_for(self._topic)

    def report(self) -> DiagnosticStatus:
        """Return the diagnostic status, and log the cause of a silence."""
        if self._health.silence > _PATIENCE:
            self._warn(f"no cloud arrives: {self.input.why_silent()}")
        return self._health.report()

    def _on_cloud(self, message: PointCloud2) -> None:
        started = time.perf_counter()
        try:
            result = self._segment(message)
        except DpcpError as error:
            self._refuse(str(error))
        except Exception as error:  # Whatever one cloud does, the next one may be fine.
            self._refuse(repr(error), details=f"\n{traceback.format_exc()}")
        else:
            self._health.segmented(result, self.segmenter.config.up, time.perf_counter() - started)
            if result.plane is None:
                self._warn(f"no plane: {result.status}")

    def _segment(self, message: PointCloud2) -> GroundResult:
        header = message.header
        cloud = decode_cloud(message, max_points=self._parameters.node.max_points)
        stamp = stamp_ns_of(header) / NANOSECONDS
        result = self.segmenter.segment(cloud.points, stamp=stamp, frame_id=header.frame_id)
        self._outputs.publish(header, cloud, result, self._parameters)
        return result

    def _refuse(self, cause: str, details: str = "") -> None:
        self._health.refused(cause)
        if self._throttle.allows(cause):
            self._logger.error(f"{self.input.name}: refused a cloud: {cause}{details}")

    def _warn(self, message: str) -> None:
        if self._throttle.allows(message):
            self._logger.warning(f"{self.input.name}: {message}")
