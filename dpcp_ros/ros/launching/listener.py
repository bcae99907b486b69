"""A subscriber to the ground node's results, for the demo."""

from collections import deque
from dataclasses import dataclass

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import PointCloud2
from shape_msgs.msg import Plane as PlaneMessage

from dpcp_ros.ground.result import GroundResult, Kind, Plane, Status
from dpcp_ros.messages.cloud import Cloud, decode_cloud
from dpcp_ros.ros.running import POLL_PERIOD

_DEPTH = 20


@dataclass(frozen=True, eq=False)
class Received:
    """What the node published for one scan."""

    cloud: Cloud
    """From ~/labelled."""
    plane: Plane | None

    def result(self) -> GroundResult:
        """Return the result that the messages carry. They do not say how it was reached."""
        kinds = self.cloud.column("kind").astype(np.uint8)
        return GroundResult(
            plane=self.plane,
            inliers=self.cloud.column("ground").astype(bool),
            valid=kinds != Kind.INVALID.value,
            heights=self.cloud.column("height").astype(np.float32),
            iterations=0,
            warm_started=False,
            status=Status.OK if self.plane else Status.NO_SUPPORT,
            kinds=kinds,
        )


class Listener:
    """Pairs the planes and the labelled clouds of the ground node in `namespace`."""

    def __init__(self, namespace: str) -> None:
        self.diagnostics: dict[str, str] = {}
        """The node's latest values; empty until it has reported."""
        self._input = f"{namespace}/points"
        self._clouds: deque[Cloud] = deque()
        self._planes: deque[Plane] = deque()
        self._node = node = rclpy.create_node("dpcp_listener", namespace=namespace)
        node.create_subscription(PointCloud2, "dpcp_ground/labelled", self._on_cloud, _DEPTH)
        node.create_subscription(PlaneMessage, "dpcp_ground/plane", self._on_plane, _DEPTH)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, _DEPTH)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)

    def close(self) -> None:
        """Free the node now. At the interpreter's exit, rclpy's finalisers can raise."""
        self._executor.shutdown()
        self._node.destroy_node()

    def receive(self) -> Received | None:
        """Return the next scan's result, or None after a short wait."""
        self._executor.spin_once(timeout_sec=0 if self._clouds and self._planes else POLL_PERIOD)
        if not self._clouds:
            return None
        # ~/plane has no header. It comes in order, for exactly the scans that have heights.
        has_plane = not np.isnan(self._clouds[0].column("height")).all()
        if has_plane and not self._planes:
            return None
        return Received(self._clouds.popleft(), self._planes.popleft() if has_plane else None)

    def _on_cloud(self, message: PointCloud2) -> None:
        self._clouds.append(decode_cloud(message, max_points=message.height * message.width))

    def _on_plane(self, message: PlaneMessage) -> None:
        self._planes.append(Plane(*message.coef))

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.hardware_id == self._input:
                self.diagnostics = {item.key: item.value for item in status.values}
