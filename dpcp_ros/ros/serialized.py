"""Take and publish serialized messages: through rcl if it can be reached, or else through rclpy."""

from typing import Any

__all__ = ["publish_serialized", "take_serialized"]

try:
    from dpcp_ros.ros.rcl import publish_serialized, take_serialized
except ImportError:  # The same results, with one more copy each way.

    def take_serialized(subscription: Any) -> memoryview | None:
        """Return the oldest message in a subscription's queue, or None. This never waits."""
        with subscription.handle:
            taken = subscription.handle.take_message(subscription.msg_type, True)
        return None if taken is None else memoryview(taken[0])

    def publish_serialized(publisher: Any, message: memoryview) -> None:
        """Publish a serialized message."""
        publisher.publish(bytes(message))
