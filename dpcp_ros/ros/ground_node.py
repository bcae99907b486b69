"""The node `dpcp_ground`: parameters, diagnostics and the reset service around its sensors."""

import time
from typing import Any, cast

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from dpcp_ros import kernels
from dpcp_ros.errors import ConfigError
from dpcp_ros.parameters import node as node_settings
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.on_demand import unwatch, waiting_messages
from dpcp_ros.ros.outputs import HAS_COEFFICIENTS
from dpcp_ros.ros.parameters import (
    check_qos_overrides,
    declare,
    describe,
    describe_fixed,
    given_values,
    typed,
    unused_qos_overrides,
)
from dpcp_ros.ros.running import wall_timer
from dpcp_ros.ros.sensor import Sensor
from dpcp_ros.ros.transforms import Transforms

_DIAGNOSTICS_PERIOD = 1.0  # Seconds, as REP 107 asks.
_OVERLOAD = 0.5  # The share of its time on clouds from which a drop is the node's own fault.


class GroundNode(Node):
    """Splits the clouds of one or more LiDARs into ground and the rest."""

    def __init__(self) -> None:
        super().__init__("dpcp_ground")
        given = given_values(self)
        check_qos_overrides(given)
        self._settings = settings = NodeParameters.from_values(given)
        self._transforms = Transforms(self)
        self._transforms.listen(bool(settings.node.frames))
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._sensors = [
            Sensor(self, topic, settings, self._transforms.lookup)
            for topic in settings.input_topics
        ]
        self._refuse_own_outputs()
        declare(self, settings.values(), _descriptors(settings), self._change)
        self.create_service(Trigger, "~/reset", self._reset)
        self._reported = time.monotonic()
        wall_timer(self, _DIAGNOSTICS_PERIOD, self._report)
        self._read_clock()
        self._announce(settings.unknown(given) + unused_qos_overrides(self, given))

    def set_parameters_atomically(self, parameter_list: list[Any]) -> Any:
        """Store a number or a list that arrives as text in its own type. The services call this."""
        return super().set_parameters_atomically([typed(item) for item in parameter_list])

    def _refuse_own_outputs(self) -> None:
        outputs = {publisher.topic_name for publisher in self.publishers}
        for sensor in self._sensors:
            if sensor.input.name in outputs:
                raise ConfigError(
                    f"the input {sensor.input.name} is one of the node's own outputs, so each "
                    "scan would be processed endlessly: use the LiDAR's topic"
                )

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
        settings = NodeParameters.from_values(self._settings.values() | values)
        self._transforms.listen(bool(settings.node.frames))
        self._settings = settings
        for sensor in self._sensors:
            sensor.configure(settings)

    def _report(self) -> None:
        self._transforms.catch_up()
        for sensor in self._sensors:
            sensor.input.follow()
        before, self._reported = self._reported, time.monotonic()
        busy = sum(sensor.health.busy for sensor in self._sensors)
        is_overloaded = busy > _OVERLOAD * (self._reported - before)
        statuses = [sensor.health.report(is_overloaded=is_overloaded) for sensor in self._sensors]
        message = DiagnosticArray(status=statuses)
        self._read_clock()
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)

    def _read_clock(self) -> None:
        """With use_sim_time, give rclpy the newest /clock, and spare it all the others."""
        for subscription in self.subscriptions:
            if subscription.msg_type is Clock:
                unwatch(subscription)
                for message in waiting_messages(subscription):
                    cast(Any, subscription).callback(message)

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
