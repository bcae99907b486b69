"""The package's nodes as processes of their own, and a real rclpy node to talk to them."""

import array
import itertools
import os
import time
from contextlib import ExitStack
from tempfile import NamedTemporaryFile
from types import SimpleNamespace

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import GetParameters, SetParameters, SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import PointCloud2, PointField
from shape_msgs.msg import Plane
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from dpcp_ros.cli.nodes import node_command
from dpcp_ros.io.scan import DEFAULT_PERIOD_NS
from dpcp_ros.messages.cloud import cloud_from_array
from dpcp_ros.messages.outputs import whole_cloud
from dpcp_ros.ros.launching.processes import running
from dpcp_ros.ros.messages import make_header, stamp_ns_of
from dpcp_ros.ros.outputs import ModelCoefficients
from test.layouts import yard

PATIENCE = 60  # Seconds. Only a test that fails waits this long.
RETRY = 0.2  # Seconds between two attempts to reach a node that is still connecting.
STAMPED = dict.fromkeys(("inliers", "outliers", "obstacles", "labelled"), PointCloud2)
STAMPED |= {"markers": MarkerArray}
STAMPED |= {"coefficients": ModelCoefficients} if ModelCoefficients else {}

_numbers = itertools.count()


def cloud_of(points):
    """A message, but for its header, of (N, 3 or 4) points."""
    return whole_cloud(cloud_from_array(points))


YARD = cloud_of(yard())


def stamp_of(message):
    return stamp_ns_of(message.markers[0].header if hasattr(message, "markers") else message.header)


def records_of(message):
    """uint8 (N, point_step)."""
    return np.array(message.data, np.uint8).reshape(-1, message.point_step)


def reported(sensor):
    """The level, message and values of a sensor in this process."""
    status = sensor.health.report(is_overloaded=False)
    return status.level, status.message, {item.key: item.value for item in status.values}


class Probe(ExitStack):
    """A node in a namespace of its own. What it starts ends when it is closed."""

    def __init__(self):
        super().__init__()
        self.namespace = f"/test_{os.getpid()}_{next(_numbers)}"
        self.node = rclpy.create_node("probe", namespace=self.namespace)
        self.callback(self.node.destroy_node)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self.callback(self._executor.shutdown)
        self._log = self.enter_context(NamedTemporaryFile("a"))  # noqa: SIM115
        self._clients = {}
        self._reports = self.listen("/diagnostics", DiagnosticArray)

    @property
    def log(self):
        """What the processes have printed."""
        with open(self._log.name, errors="replace") as log:  # noqa: PTH123
            return log.read()

    def run(self, command):
        return self.enter_context(running(command, self._log))

    def start(self, executable, parameters=None, arguments=(), without=()):
        """Start a node in this namespace, with the modules in `without` not installed."""
        command = node_command(
            executable, parameters, ["-r", f"__ns:={self.namespace}", *arguments]
        )
        command[2] = f"import sys; sys.modules.update(dict.fromkeys({without})); {command[2]}"
        return self.run(command)

    def listen(self, topic, kind, qos=100):
        """Return a list that fills with a topic's messages."""
        messages = []
        self.node.create_subscription(kind, topic, lambda message: messages.append(message), qos)
        return messages

    def holds_within(self, seconds, condition):
        deadline = time.monotonic() + seconds
        while not (value := condition()) and time.monotonic() < deadline:
            self._executor.spin_once(timeout_sec=0.02)
        return value

    def wait(self, condition):
        """Return the first true value of `condition()`."""
        value = self.holds_within(PATIENCE, condition)
        assert value, f"waited in vain; the log is:\n{self.log}"
        return value

    def wait_for_log(self, words):
        self.wait(lambda: words in self.log)

    def exit_status(self, process):
        self.wait(lambda: process.poll() is not None)
        return process.returncode

    def call(self, kind, service, node="dpcp_ground", **request):
        name = f"{node}/{service}"
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name)
        client = self._clients[name]
        self.wait(client.service_is_ready)
        futures = []

        def answered():
            # A server that has not yet matched a new client drops its reply, so ask again.
            futures.append(client.call_async(kind.Request(**request)))
            return self.holds_within(10 * RETRY, lambda: [f for f in futures if f.done()])

        return self.wait(answered)[0].result()

    def set(self, node="dpcp_ground", **values):
        """Set parameters one by one, as `ros2 param set` does, and return the last answer."""
        request = _parameters(values)
        return self.call(SetParameters, "set_parameters", node, parameters=request).results[-1]

    def set_atomically(self, **values):
        service = "set_parameters_atomically"
        return self.call(SetParametersAtomically, service, parameters=_parameters(values)).result

    def get(self, *names):
        values = self.call(GetParameters, "get_parameters", names=names).values
        plain = (parameter_value_to_python(value) for value in values)
        plain = (list(value) if isinstance(value, array.array) else value for value in plain)
        return dict(zip(names, plain, strict=True))

    def reset(self):
        assert self.call(Trigger, "reset").success

    def status_while(self, action, condition, topic="points"):
        """Return a status that meets a condition, repeating `action` for as long as that takes."""
        timer = self.node.create_timer(RETRY, action)
        try:
            return self.status(condition, topic)
        finally:
            self.node.destroy_timer(timer)

    def status(self, condition=lambda status: True, topic="points"):
        """Return the next diagnostic status of a topic that meets a condition."""
        self._reports.clear()

        def found():
            for item in (item for report in self._reports for item in report.status):
                values = {pair.key: pair.value for pair in item.values}
                status = SimpleNamespace(level=item.level, message=item.message, values=values)
                if item.hardware_id == f"{self.namespace}/{topic}" and condition(status):
                    return status
            return None

        return self.wait(found)


class Lidar:
    """Publishes clouds to a ground node, and collects what comes back."""

    def __init__(self, probe, topic="points", prefix="dpcp_ground", outputs=STAMPED, reliable=True):
        self.probe = probe
        self.stamp = 1_700_000_000_123_456_789
        self.received = {name: probe.listen(f"{prefix}/{name}", STAMPED[name]) for name in outputs}
        self.planes = probe.listen(f"{prefix}/plane", Plane)
        self._topic = topic
        self._publisher = None
        self.restart(reliable=reliable)

    def restart(self, *, reliable):
        """Publish through a new publisher, as a driver that was restarted does."""
        if self._publisher:
            self.probe.node.destroy_publisher(self._publisher)
        policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
        qos = QoSProfile(depth=20, reliability=policy)
        self._publisher = self.probe.node.create_publisher(PointCloud2, self._topic, qos)

    def connect(self, cloud=YARD):
        """Send clouds until one comes back on every output. From then on, none may be lost."""
        stamps = []

        def answered():
            stamps.append(self.send(cloud))
            return self.probe.holds_within(RETRY, lambda: self.planes and any(map(self.of, stamps)))

        self.planes.clear()
        self.probe.wait(answered)
        self.segment(cloud)  # Those that are still on their way arrive before it.
        return self

    def send(self, cloud, frame_id="lidar"):
        """Publish anything that has PointCloud2's attributes, and return its stamp."""
        self.stamp += DEFAULT_PERIOD_NS
        names = ("height", "width", "is_bigendian", "point_step", "row_step", "is_dense")
        message = PointCloud2(**{name: getattr(cloud, name) for name in names})
        message.header, message.data = make_header(self.stamp, frame_id), cloud.data
        message.fields = [
            PointField(name=f.name, offset=f.offset, datatype=f.datatype, count=f.count)
            for f in cloud.fields
        ]
        self._publisher.publish(message)
        return self.stamp

    def send_bytes(self, serialised):
        self._publisher.publish(serialised)

    def of(self, stamp):
        """Return the outputs of one scan, or None while any is missing."""
        found = {
            name: next((item for item in messages if stamp_of(item) == stamp), None)
            for name, messages in self.received.items()
        }
        return None if any(item is None for item in found.values()) else SimpleNamespace(**found)

    def segment(self, cloud=YARD, frame_id="lidar"):
        """Send a cloud and return its outputs, with `plane` as four numbers or None."""
        for messages in (self.planes, *self.received.values()):
            messages.clear()
        stamp = self.send(cloud, frame_id)
        outputs = self.probe.wait(lambda: self.of(stamp))
        has_plane = outputs.markers.markers[0].ns == "plane"
        outputs.plane = tuple(self.probe.wait(lambda: self.planes)[-1].coef) if has_plane else None
        return outputs


def _parameters(values):
    return [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
