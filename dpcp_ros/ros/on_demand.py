"""Subscriptions that wake nobody: their messages wait in DDS's queue until they are asked for.

Each turn of rclpy's executor takes about half a millisecond, which is half a core for `/clock` at
1 kHz. The node needs the clock once a second, and TF once a scan.
"""

from collections.abc import Iterator
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup

from dpcp_ros.ros.serialized import take_serialized


class _Unwatched(ReentrantCallbackGroup):
    def can_execute(self, entity: Any) -> Any:
        return False


def unwatch(subscription: Any) -> None:
    """Keep the executor from waiting for a subscription's messages."""
    # Fast DDS wakes whoever waits for a subscription's events as long as a message is unread.
    for entity in (subscription, *subscription.event_handlers):
        entity.callback_group = _Unwatched()


def waiting_messages(subscription: Any) -> Iterator[Any]:
    """Take the messages in a subscription's queue, oldest first. This never waits."""
    for _ in range(subscription.qos_profile.depth):
        if (message := take(subscription)) is None:
            return
        yield message


def take(subscription: Any) -> Any:
    """Return the oldest message in a subscription's queue, or None. A raw one is a memoryview."""
    if subscription.raw:
        return take_serialized(subscription)
    with subscription.handle:  # As the executor does; rclpy has no public `take`.
        taken = subscription.handle.take_message(subscription.msg_type, False)
    return taken and taken[0]
