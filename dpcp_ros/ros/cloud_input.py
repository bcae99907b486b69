"""A subscription to clouds that suits its publishers, keeps no backlog and explains silence."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from itertools import chain
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.utilities import get_rmw_implementation_identifier

from dpcp_ros.io.scan import NANOSECONDS
from dpcp_ros.messages.cdr import Raw, Reader, read_cloud
from dpcp_ros.messages.cloud import CLOUD_TYPE, Cloud, CloudError
from dpcp_ros.messages.livox import decode_livox, is_livox_type
from dpcp_ros.parameters.node import NodeSettings
from dpcp_ros.ros.gaps import Gaps
from dpcp_ros.ros.on_demand import waiting_messages

# DDS discards what overflows its queue without telling anyone. So its queue is deeper than
# queue_size, and the dropping is done here, where it can be counted.
_SPARE_DEPTH = 28
_HIDDEN = "/_"  # ROS's tools do not list a topic that has this in its name.

_CURES = {
    "fastrtps": "give the driver the Fast DDS profile, and raise the socket buffers on a network",
    "cyclonedds": "raise the socket buffers, which Cyclone DDS needs on one machine too",
}


def cure_for_losses() -> str:
    """Return what usually stops the middleware in use from losing large clouds."""
    middleware = get_rmw_implementation_identifier()
    cures = (cure for name, cure in _CURES.items() if name in middleware)
    return f"{next(cures, f'raise the buffer sizes of {middleware}')} (see docs/dds.md)"


class _Terms(NamedTuple):
    """What a subscription asks for."""

    kind: str
    reliability: ReliabilityPolicy
    depth: int


class CloudInput:
    """Passes the newest messages of a topic to `receive`, still serialized."""

    def __init__(
        self, node: Node, topic: str, settings: NodeSettings, receive: Callable[[Raw], None]
    ) -> None:
        self.name = node.resolve_topic_name(topic)
        self.dropped = 0
        self._node = node
        self._topic = topic
        self._receive = receive
        self._gaps = Gaps()
        self.settings = settings
        self._subscribe(self._wanted())

    @property
    def missing(self) -> int:
        """How many scans the stamps have skipped."""
        return self._gaps.missing

    @property
    def is_reliable(self) -> bool:
        """Whether the subscription asks for reliable delivery."""
        return bool(self._terms.reliability == ReliabilityPolicy.RELIABLE)

    def decode(self, message: Raw) -> Cloud:
        """Return the points of a message that `receive` was given, or raise CloudError."""
        max_points = self.settings.max_points
        if self._terms.kind == CLOUD_TYPE:
            return read_cloud(message, max_points=max_points)
        return decode_livox(message, max_points=max_points).cloud

    def follow(self) -> None:
        """Subscribe anew if the settings, or the publishers, now call for it."""
        if (terms := self._wanted()) != self._terms:
            self._node.destroy_subscription(self._subscription)
            self._subscribe(terms)
            said = f"subscribed as {terms.reliability.name.lower()} ({terms.kind})"
            self._node.get_logger().info(f"{self.name}: {said}")

    def why_silent(self) -> str:
        """Return the likeliest reason that no cloud arrives."""
        offers = self._offers(self._topic)
        types = ", ".join(sorted(offers))
        if not offers:
            others = ", ".join(self._other_cloud_topics())
            return "nothing publishes it" + (f"; there are clouds on {others}" if others else "")
        if self._terms.kind not in offers:
            if any(map(is_livox_type, offers)):
                return f"its type is {types}: source the workspace of Livox's driver"
            return f"its type is {types}, and not {CLOUD_TYPE}"
        if not self.is_reliable:
            return f"its publisher is idle, or large clouds get lost: {cure_for_losses()}"
        if ReliabilityPolicy.BEST_EFFORT in offers[self._terms.kind]:
            return "its publisher is best effort, but input_reliability is reliable"
        return "its publisher is idle"

    def _wanted(self) -> _Terms:
        offers = self._offers(self._topic)
        livox = (kind for kind in offers if is_livox_type(kind) and _message_class(kind))
        kind = CLOUD_TYPE if CLOUD_TYPE in offers else next(livox, CLOUD_TYPE)
        # With no publisher yet, be reliable: a best-effort one then fails to connect, and that is
        # noticed. The other way round, a reliable one would connect and be cut off.
        chosen = self.settings.input_reliability
        is_best_effort = chosen == "best_effort" or (
            chosen == "auto" and ReliabilityPolicy.BEST_EFFORT in offers.get(kind, ())
        )
        policy = ReliabilityPolicy.BEST_EFFORT if is_best_effort else ReliabilityPolicy.RELIABLE
        return _Terms(kind, policy, self.settings.queue_size + _SPARE_DEPTH)

    def _offers(self, topic: str) -> dict[str, list[ReliabilityPolicy]]:
        """Return the reliability of each publisher on a topic, by the name of its type."""
        offers: dict[str, list[ReliabilityPolicy]] = {}
        for item in self._node.get_publishers_info_by_topic(topic):
            offers.setdefault(item.topic_type, []).append(item.qos_profile.reliability)
        return offers

    def _other_cloud_topics(self) -> list[str]:
        own = {self.name, *(publisher.topic_name for publisher in self._node.publishers)}
        return [
            name
            for name, types in self._node.get_topic_names_and_types()
            if name not in own and _HIDDEN not in name and any(map(_is_cloud, types))
            # A subscriber alone gives a topic its type, so look for a publisher too.
            if any(map(_is_cloud, self._offers(name)))
        ]

    def _subscribe(self, terms: _Terms) -> None:
        self._terms = terms
        qos = QoSProfile(depth=terms.depth, reliability=terms.reliability)
        self._subscription = self._node.create_subscription(
            _message_class(terms.kind), self._topic, self._on_message, qos, raw=True
        )
        # These are told of a publisher that cannot connect. rclpy's own would only log a warning.
        for handler in self._subscription.event_handlers:
            handler.callback = self._on_mismatch

    def _on_mismatch(self, _: Any) -> None:
        # The executor holds the subscription until this returns, and its topic has only one type.
        if self._wanted().kind == self._terms.kind:
            self.follow()

    def _on_message(self, first: Any) -> None:
        newest: deque[Raw] = deque(maxlen=self.settings.queue_size)
        for message in chain([first], waiting_messages(self._subscription)):
            self.dropped += len(newest) == newest.maxlen
            newest.append(message)
            with suppress(CloudError):  # `receive` reports it.
                header = Reader(message).header()
                self._gaps.note(header.stamp_ns / NANOSECONDS, header.frame_id)
        for message in newest:
            self._receive(message)


def _is_cloud(kind: str) -> bool:
    return kind == CLOUD_TYPE or is_livox_type(kind)


def _message_class(kind: str) -> Any:
    """Return the class of a type such as sensor_msgs/msg/PointCloud2, or None if not installed."""
    module, _, name = kind.replace("/", ".").rpartition(".")
    try:
        return getattr(import_module(module), name, None)
    except ImportError:
        return None
