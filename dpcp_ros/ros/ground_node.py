"""The node `dpcp_ground`: parameters, diagnostics and the reset service around its sensors."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from std_srvs.srv import Trigger

from dpcp_ros import kernels
from dpcp_ros.parameters import node as node_settings
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.outputs import HAS_COEFFICIENTS
from dpcp_ros.ros.parameters import declare, describe, describe_fixed, given_values
from dpcp_ros.ros.running import POLL_PERIOD, wall_timer
from dpcp_ros.ros.sensor import Sensor

_DIAGNOSTICS_PERIOD = 1.0  # Seconds, as REP 107 asks.


class GroundNode(Node):
    """Splits the clouds of one or more LiDARs into ground and the rest."""

    def __init__(self) -> None:
        super().__init__("dpcp_ground")
        given = given_values(self)
        self._settings = settings = NodeParameters.from_values(given)
        self._sensors = [Sensor(self, topic, settings) for topic in settings.input_topics]
        declare(self, settings.values(), _descriptors(settings), self._change)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_service(Trigger, "~/reset", self._reset)
        wall_timer(self, _DIAGNOSTICS_PERIOD, self._report)
        wall_timer(self, POLL_PERIOD, self._follow_publishers)
        self._announce(settings.unknown(given))

    def _announce(self, warnings: list[str]) -> None:
        if not HAS_COEFFICIENTS:
            warnings.append("pcl_msgs is not installed, so ~/coefficients is not published")
        if kernels.BACKEND != "c":
            warnings.append("the C kernels are not built: running on NumPy, which is slower")
        for warning in warnings:
            self.get_logger().warning(warning)
        topics = ", ".join(sensor.input.name for sensor in self._sensors)
        self.get_logger().info(f"listening to {topics} (back end: {kernels.BACKEND})")

    def _change(self, values: dict[str, Any]) -> None:
        self._settings = NodeParameters.from_values(self._settings.values() | values)
        for sensor in self._sensors:
            sensor.configure(self._settings)

    def _follow_publishers(self) -> None:
        for sensor in self._sensors:
            sensor.input.follow(self._settings.node.input_reliability)

    def _report(self) -> None:
        message = DiagnosticArray(status=[sensor.report() for sensor in self._sensors])
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)

    def _reset(self, _: Any, response: Any) -> Any:
        for sensor in self._sensors:
            sensor.segmenter.reset()
        response.success, response.message = True, "the next scan starts cold"
        return response


def _descriptors(settings: NodeParameters) -> dict[str, ParameterDescriptor]:
    descriptors = {name: describe(item) for name, item in node_settings.live_settings().items()}
    descriptors["input_topics"] = describe_fixed(node_settings.TOPICS_HELP)
    for key in map(node_settings.topic_key, settings.input_topics):
        descriptors[f"{key}.up"] = ParameterDescriptor(
            description=node_settings.TOPIC_UP_HELP,
            additional_constraints=descriptors["up"].additional_constraints,
            dynamic_typing=True,
        )
    return descriptors
