"""A PointCloud2 subscription that suits its publishers, keeps no backlog and explains silence."""

from collections import deque
from collections.abc import Callable

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from sensor_msgs.msg import PointCloud2

from dpcp_ros.messages.cloud import CLOUD_TYPE

# DDS discards what overflows its queue without telling anyone. So its queue is deep, and the
# dropping is done here, where it can be counted. Keeping two rides out a short stall.
_QUEUE_DEPTH = 30
_KEPT_SCANS = 2


class CloudInput:
    """Passes the newest clouds of a topic to `receive`."""

    def __init__(
        self, node: Node, topic: str, reliability: str, receive: Callable[[PointCloud2], None]
    ) -> None:
        self.name = node.resolve_topic_name(topic)
        self.dropped = 0
        self._node = node
        self._topic = topic
        self._receive = receive
        self._subscription = self._subscribe(self._wanted(reliability))

    @property
    def is_reliable(self) -> bool:
        """Whether the subscription asks for reliable delivery."""
        return bool(self._subscription.qos_profile.reliability == ReliabilityPolicy.RELIABLE)

    def follow(self, reliability: str) -> None:
        """Subscribe anew if the setting, or for `auto` the publishers, now call for it."""
        wanted = self._wanted(reliability)
        if wanted != self._subscription.qos_profile.reliability:
            self._node.destroy_subscription(self._subscription)
            self._subscription = self._subscribe(wanted)
            self._node.get_logger().info(f"{self.name}: subscribed as {wanted.name.lower()}")

    def why_silent(self) -> str:
        """Return the likeliest reason that no cloud arrives."""
        publishers = self._node.get_publishers_info_by_topic(self._topic)
        types = sorted({publisher.topic_type for publisher in publishers})
        if not types:
            others = ", ".join(self._other_cloud_topics())
            return "nothing publishes it" + (f"; there are clouds on {others}" if others else "")
        if CLOUD_TYPE not in types:
            return f"its type is {', '.join(types)}, and not {CLOUD_TYPE}"
        if not self.is_reliable:
            return "its publisher is idle, or large best-effort clouds get lost (see docs/dds.md)"
        if self._has_best_effort_publisher():
            return "its publisher is best effort, but input_reliability is reliable"
        return "its publisher is idle"

    def _wanted(self, reliability: str) -> ReliabilityPolicy:
        # With no publisher yet, be reliable: a best-effort one then simply does not connect until
        # the next look. The other way round, a reliable one would connect and be cut off.
        if reliability == "best_effort" or (
            reliability == "auto" and self._has_best_effort_publisher()
        ):
            return ReliabilityPolicy.BEST_EFFORT
        return ReliabilityPolicy.RELIABLE

    def _has_best_effort_publisher(self) -> bool:
        return ReliabilityPolicy.BEST_EFFORT in self._offers(self._topic)

    def _offers(self, topic: str) -> list[ReliabilityPolicy]:
        """Return the reliability of each publisher of clouds on a topic."""
        publishers = self._node.get_publishers_info_by_topic(topic)
        return [
            item.qos_profile.reliability for item in publishers if item.topic_type == CLOUD_TYPE
        ]

    def _other_cloud_topics(self) -> list[str]:
        own = {self.name, *(publisher.topic_name for publisher in self._node.publishers)}
        return [
            name
            for name, types in self._node.get_topic_names_and_types()
            if CLOUD_TYPE in types and name not in own and self._offers(name)
        ]

    def _subscribe(self, reliability: ReliabilityPolicy) -> "Subscription[PointCloud2]":
        qos = QoSProfile(depth=_QUEUE_DEPTH, reliability=reliability)
        subscription = self._node.create_subscription(PointCloud2, self._topic, self._on_cloud, qos)
        # rclpy would warn that no message will come, just before `follow` sees to it that they do.
        for handler in subscription.event_handlers:
            handler.callback = lambda _: None
        return subscription

    def _on_cloud(self, first: PointCloud2) -> None:
        newest = deque([first], _KEPT_SCANS)
        for _ in range(_QUEUE_DEPTH):
            with self._subscription.handle:  # As the executor does; rclpy has no public `take`.
                taken = self._subscription.handle.take_message(PointCloud2, False)
            if taken is None:
                break
            self.dropped += len(newest) == _KEPT_SCANS
            newest.append(taken[0])
        for message in newest:
            self._receive(message)
