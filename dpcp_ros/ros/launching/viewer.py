"""The node `dpcp_view`: opens RViz for a running ground node, and feeds it.

RViz cannot give each value of a field its own colour, so this node colours `~/labelled` by kind. It
also gives RViz a private copy of /tf_static with one more frame, which lies on the ground under the
vehicle. That is the fixed frame, whatever the clouds' own frame is and whenever they start.
"""

import array
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import yaml
from geometry_msgs.msg import Quaternion, TransformStamped, Vector3
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import MarkerArray

from dpcp_ros.errors import DpcpError
from dpcp_ros.messages.cloud import decode_cloud
from dpcp_ros.parameters.files import NODE_NAME
from dpcp_ros.parameters.node import NodeParameters, topic_key
from dpcp_ros.ros.launching import view
from dpcp_ros.ros.launching.processes import parameter_arguments, running
from dpcp_ros.ros.messages import cloud_message
from dpcp_ros.ros.running import POLL_PERIOD, Finished, wall_timer

_RETRY = 1.0  # Seconds. A server that has not yet matched a new client drops its reply.
_PATIENCE = 5.0  # Seconds before the wait for the ground node is logged.
# Seconds for RViz to learn of a new frame. It drops what comes before that, and the display's
# error then counts as a change, which it asks to save.
_SETTLING = 1.0
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class ViewNode(Node):
    """Runs the command `rviz` in `environment`, and finishes with it. `stack` ends it otherwise."""

    def __init__(self, rviz: Sequence[str], environment: Mapping[str, str], stack: ExitStack):
        # Nothing here needs the time, and rclpy's subscription to /clock is costly.
        wall_time = [Parameter("use_sim_time", value=False)]
        super().__init__(view.VIEW_NAME, parameter_overrides=wall_time)
        self._client: Any = self.create_client(GetParameters, f"{NODE_NAME}/get_parameters")
        self._steps = self._show(rviz, environment, stack)
        wall_timer(self, POLL_PERIOD, lambda: next(self._steps))

    def _show(
        self, rviz: Sequence[str], environment: Mapping[str, str], stack: ExitStack
    ) -> Iterator[None]:
        values: dict[str, Any] = {}
        yield from self._ask(
            values, ["input_topics", "up", "max_range", "min_range", "use_sim_time"]
        )
        yield from self._ask(values, [f"{topic_key(name)}.up" for name in values["input_topics"]])
        parameters = NodeParameters.from_values(values)
        frame = _GroundFrame(self)
        feeds = [_Feed(self, parameters, topic, frame) for topic in parameters.input_topics]

        path = Path(stack.enter_context(TemporaryDirectory(prefix="dpcp-")), "ground.rviz")
        path.write_text(yaml.safe_dump(view.view_config(parameters)), encoding="utf-8")
        clock = parameter_arguments({"use_sim_time": values["use_sim_time"]})
        ours = ["-d", str(path), "--ros-args", "-r", f"/tf_static:={view.STATIC_TF}", *clock, "--"]
        window = stack.enter_context(running([rviz[0], *ours, *rviz[1:]], None, environment))
        while window.poll() is None:
            for feed in feeds:
                feed.poll()
            yield
        if window.returncode:
            raise DpcpError(f"rviz2 has ended with status {window.returncode}")
        raise Finished

    def _ask(self, values: dict[str, Any], names: list[str]) -> Iterator[None]:
        """Wait for the ground node, and add these of its parameters to `values`."""
        replies: list[Any] = []
        started, asked = time.monotonic(), -_RETRY
        # A node that is still starting answers with no values.
        while not (answer := next(filter(None, map(_values_of, replies)), None)):
            now = time.monotonic()
            if self._client.service_is_ready() and now - asked >= _RETRY:
                asked = now
                replies.append(self._client.call_async(GetParameters.Request(names=names)))
            if now - started > _PATIENCE:
                self.get_logger().warning(f"RViz opens once {NODE_NAME} runs", once=True)
            yield
        values.update(zip(names, answer, strict=True))


def _values_of(reply: Any) -> list[Any]:
    values = map(parameter_value_to_python, reply.result().values if reply.done() else ())
    plain = [list(value) if isinstance(value, array.array) else value for value in values]
    return [] if None in plain else plain


class _GroundFrame:
    """RViz's static transforms: the vehicle's, and the fixed frame as a leaf of the clouds'."""

    def __init__(self, node: Node) -> None:
        from tf2_msgs.msg import TFMessage  # It comes with RViz, but not with the pip wheels.

        self._message = TFMessage
        self._transforms: dict[str, TransformStamped] = {}
        self._owner: str | None = None
        self._known_from = math.inf
        self._publisher = node.create_publisher(TFMessage, view.STATIC_TF, _LATCHED)
        every_one = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(TFMessage, "/tf_static", self._on_static, every_one)

    @property
    def is_known(self) -> bool:
        """Whether RViz has had the time to learn of the frame."""
        return time.monotonic() > self._known_from

    def follow(self, topic: str, message: MarkerArray, up: Sequence[float]) -> None:
        """Move the frame onto a scan's plane. The first input that has a result keeps the frame."""
        self._owner = self._owner or topic
        header = message.markers[0].header
        arrow = next((marker for marker in message.markers if marker.ns == "normal"), None)
        placed = self._transforms.get(view.VIEW_NAME)
        is_new = placed is None or placed.header.frame_id != header.frame_id
        if topic != self._owner or not (arrow or is_new):
            return
        self._known_from = min(self._known_from, time.monotonic() + _SETTLING)
        foot, tip = np.array([(p.x, p.y, p.z) for p in arrow.points] if arrow else [(0, 0, 0), up])
        turn = Rotation.from_matrix(view.level_axes(tip - foot, up)).as_quat()
        pose = TransformStamped(header=header, child_frame_id=view.VIEW_NAME)
        pose.transform.translation = Vector3(**dict(zip("xyz", foot.tolist(), strict=True)))
        pose.transform.rotation = Quaternion(**dict(zip("xyzw", turn.tolist(), strict=True)))
        self._add([pose])

    def _on_static(self, message: Any) -> None:
        self._add(message.transforms)

    def _add(self, transforms: Sequence[TransformStamped]) -> None:
        self._transforms |= {item.child_frame_id: item for item in transforms}
        self._publisher.publish(self._message(transforms=list(self._transforms.values())))


class _Feed:
    """One input's results on their way to RViz."""

    def __init__(self, node: Node, parameters: NodeParameters, topic: str, frame: _GroundFrame):
        self._node, self._topic, self._frame = node, topic, frame
        self._parameters = parameters
        self._up = parameters.config_for(topic).up
        types: dict[str, Any] = dict.fromkeys(view.CLOUDS, PointCloud2) | {"markers": MarkerArray}
        self._publishers = {
            name: node.create_publisher(kind, view.view_topic(parameters, topic, name), _LATCHED)
            for name, kind in types.items()
        }
        self._held: dict[str, Any] = {}
        self._labelled = view.output_topic(parameters, topic, "labelled")
        self._is_connected = False
        markers = view.output_topic(parameters, topic, "markers")
        node.create_subscription(MarkerArray, markers, self._on_markers, 1)

    def poll(self) -> None:
        """Connect, and send what has been held back."""
        self._is_connected = self._is_connected or self._connect()
        self._send({})

    def _connect(self) -> bool:
        """Subscribe if RViz has, and return whether it has. A replay waits for this."""
        offers = self._node.get_publishers_info_by_topic(self._labelled)
        if not (offers and any(out.get_subscription_count() for out in self._publishers.values())):
            return False
        # The user may have made this output best effort, with qos_overrides.
        reliability = offers[0].qos_profile.reliability
        qos = QoSProfile(depth=1, reliability=reliability)
        self._node.create_subscription(PointCloud2, self._labelled, self._on_cloud, qos)
        return True

    def _on_markers(self, message: MarkerArray) -> None:
        self._frame.follow(self._topic, message, self._up)
        self._send({"markers": message})

    def _on_cloud(self, message: PointCloud2) -> None:
        cloud = decode_cloud(message, max_points=message.height * message.width)
        parts = view.paint(cloud, self._parameters).items()
        self._send({name: cloud_message(message.header, part) for name, part in parts})

    def _send(self, messages: dict[str, Any]) -> None:
        self._held |= messages
        while self._held and self._frame.is_known:
            name, message = self._held.popitem()
            self._publishers[name].publish(message)
