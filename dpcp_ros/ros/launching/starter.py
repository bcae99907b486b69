"""The node `dpcp_starter`: holds a replay back until no scan can be missed."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from rcl_interfaces.srv import SetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter

from dpcp_ros.parameters.files import NODE_NAME
from dpcp_ros.ros.launching.view import VIEW_NAME
from dpcp_ros.ros.parameters import given_values
from dpcp_ros.ros.running import POLL_PERIOD, Finished, wall_timer

# Seconds. Two processes that this node has found may not have found each other, nor a recorder of
# the results: Fast DDS can miss a new process until it announces itself again, every 3 s.
_DISCOVERY = 3.5
_MATCHING = 0.5  # Seconds for a new subscription to connect, between processes that have met.
_RETRY = 1.0  # Seconds. A server that has not yet matched a new client drops its reply.


class StarterNode(Node):
    """Resumes the paused players and exits. Its parameters are lists of names:

    - `inputs`: the topics that must have a publisher, and the ground node as a subscriber.
    - `shown`: the topics to which the view must have subscribed, if there is one.
    - `players`: the package's own players. With none, the player is `ros2 bag play`.
    """

    def __init__(self) -> None:
        super().__init__("dpcp_starter")
        given = given_values(self)
        self._inputs, self._shown = given.get("inputs", ()), given.get("shown", ())
        self._calls = [self._unpause(name) for name in given.get("players", ())] or [self._resume()]
        self._steps = self._start()
        wall_timer(self, POLL_PERIOD, lambda: next(self._steps))

    def _unpause(self, player: str) -> tuple[Any, Any]:
        parameters = [Parameter("paused", value=False).to_parameter_msg()]
        client: Any = self.create_client(SetParameters, f"{player}/set_parameters")
        return client, SetParameters.Request(parameters=parameters)

    def _resume(self) -> tuple[Any, Any]:
        from rosbag2_interfaces.srv import Resume

        return self.create_client(Resume, "rosbag2_player/resume"), Resume.Request()

    def _start(self) -> Iterator[None]:
        while not (self._has_players() and self._feed(self._inputs, NODE_NAME)):
            yield
        discovered = time.monotonic() + _DISCOVERY
        while not self._feed(self._shown, VIEW_NAME):
            yield
        yield from _pause(max(discovered - time.monotonic(), _MATCHING))
        while self._calls:
            replies = [(call, call[0].call_async(call[1])) for call in self._calls]
            for _ in _pause(_RETRY):
                yield
                self._calls = [call for call, reply in replies if not reply.done()]
                if not self._calls:
                    break
        raise Finished

    def _has_players(self) -> bool:
        return all(client.service_is_ready() for client, _ in self._calls)

    def _feed(self, topics: Sequence[str], name: str) -> bool:
        """Return whether each topic has a publisher, and the node `name` as a subscriber."""
        return all(self.count_publishers(item) and self._subscribes(name, item) for item in topics)

    def _subscribes(self, name: str, topic: str) -> bool:
        found = self.get_subscriptions_info_by_topic(topic)
        return (self.get_namespace(), name) in [(at.node_namespace, at.node_name) for at in found]


def _pause(seconds: float) -> Iterator[None]:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        yield
