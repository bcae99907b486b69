"""An executor that gives a subscription its message with little work in between.

rclpy's own builds a wait set of all the node's entities twice for each message, which takes half a
millisecond. This one keeps its wait set, and leaves all but messages and timers to rclpy.
"""

import time
from contextlib import suppress
from typing import Any, cast

from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node

from dpcp_ros.ros.on_demand import take

_FOR_EVER = -1
_LONGEST_NEGLECT = 5.0  # Seconds after which rclpy gets a turn that nothing has asked for.


class Executor:
    """Runs the callbacks of one node, in the thread that calls `spin_once`.

    A subscription's callback must not create or destroy entities. Publishers' events, which are
    only logged, and other guard conditions wait for rclpy's next turn.
    """

    def __init__(self, node: Node) -> None:
        self._node: Any = node
        self._alarm: Any = node.create_guard_condition(lambda: None)
        self._rclpy = SingleThreadedExecutor()
        self._rclpy.add_node(node)
        self._next_turn = 0.0
        self._gather()

    def wake(self) -> None:
        """End the wait of `spin_once`. Any thread may call this."""
        with suppress(InvalidHandle):  # The node has just been destroyed.
            self._alarm.trigger()

    def shutdown(self) -> None:
        """Let go of the node."""
        self._rclpy.shutdown()

    def spin_once(self) -> None:
        """Wait until there is work, and do it."""
        ready = self._wait()
        arrivals = [item for item in self._subscriptions if item.handle.pointer in ready]
        for subscription in arrivals:
            if (message := take(subscription)) is not None:
                subscription.callback(message)
        if arrivals and len(ready) == len(arrivals):
            return
        due = [timer for timer in self._node.timers if timer.handle.pointer in ready]
        # With several entities ready, one's callback could destroy another. rclpy allows for that.
        if len(due) == 1 == len(ready) and time.monotonic() < self._next_turn:
            due[0].handle.call_timer()
            due[0].callback()
        else:
            self._run_the_rest()
        self._gather()  # Those callbacks may have added or removed entities.

    def _gather(self) -> None:
        node = self._node
        self._subscriptions = list(filter(self._rclpy.can_execute, node.subscriptions))
        self._events = [event for item in self._subscriptions for event in item.event_handlers]
        entities = {  # In the order of WaitSet's arguments.
            "subscription": self._subscriptions,
            "guard_condition": [self._alarm],
            "timer": list(node.timers),
            "client": list(node.clients),
            "service": list(node.services),
        }
        sizes = map(len, (*entities.values(), self._events))
        self._wait_set = cast(Any, rclpy_implementation).WaitSet(*sizes, node.context.handle)
        self._kinds = [kind for kind, items in entities.items() if items]
        self._additions = [
            (getattr(self._wait_set, f"add_{kind}"), item.handle)
            for kind, items in entities.items()
            for item in items
        ]

    def _wait(self) -> list[int]:
        """Return the addresses of the entities that are ready, events aside."""
        wait_set = self._wait_set
        wait_set.clear_entities()
        for add, handle in self._additions:
            add(handle)
        for event in self._events:
            event.add_to_wait_set(wait_set)
        wait_set.wait(_FOR_EVER)
        return [address for kind in self._kinds for address in wait_set.get_ready_entities(kind)]

    def _run_the_rest(self) -> None:
        self._next_turn = time.monotonic() + _LONGEST_NEGLECT
        with suppress(TimeoutException):  # It ends one round of rclpy's executor.
            while True:
                task, _, _ = self._rclpy.wait_for_ready_callbacks(timeout_sec=0)
                task()
                task.result()  # Raises what the callback raised.
