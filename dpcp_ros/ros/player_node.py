"""The node `dpcp_player`: publishes a recording, or the simulated drive, at its own pace."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from sensor_msgs.msg import PointCloud2

from dpcp_ros.errors import ConfigError
from dpcp_ros.ground.settings import check_settings, setting, settings_of
from dpcp_ros.io.scan import DEFAULT_PERIOD_NS, NANOSECONDS
from dpcp_ros.io.sources import open_source
from dpcp_ros.io.sources.scaled import SCALE
from dpcp_ros.messages.outputs import whole_cloud
from dpcp_ros.parameters.node import NodeSettings, unknown_names
from dpcp_ros.ros.messages import cloud_message, make_header
from dpcp_ros.ros.parameters import declare, describe, describe_fixed, given_values
from dpcp_ros.ros.running import POLL_PERIOD, Finished, wall_timer

_DEPTH = 10
_CONNECTING = 0.3  # Seconds for a subscriber to learn of the player, once the player knows of it.
_DELIVERY = Duration(seconds=2)  # The longest wait for the last scan to be acknowledged.

_TEXTS = {
    "source": "The recording. Empty for the simulated drive.",
    "source_topic": "The topic to play, if a bag has several with clouds.",
    "frame_id": "Replaces the recorded frame, unless it is empty.",
}
_NUMBERS = {"scale": SCALE, "max_points": settings_of(NodeSettings)["max_points"]}


@dataclass(frozen=True, kw_only=True)
class PlayerSettings:
    """The player's parameters that can change while it runs."""

    rate: float = setting(1.0, "Speed, as a multiple of the recorded one.", limits=(0.001, 1000.0))
    loop: bool = setting(False, "Start again after the last scan, instead of exiting.")
    wait_for_subscriber: bool = setting(True, "Hold the first scan until something subscribes.")
    paused: bool = setting(False, "Hold the next scan.")

    def __post_init__(self) -> None:
        check_settings(self)


class PlayerNode(Node):
    """Publishes each scan of a source on `points`."""

    def __init__(self) -> None:
        super().__init__("dpcp_player")
        fixed = self._declare(given_values(self))
        self._frame_id = fixed["frame_id"]
        self._source = open_source(
            fixed["source"] or None,
            topic=fixed["source_topic"] or None,
            scale=fixed["scale"],
            max_points=fixed["max_points"],
        )
        self._publisher = self.create_publisher(PointCloud2, "points", _DEPTH)
        self._pauses = self._play()
        self._due = time.monotonic()
        self._timer = wall_timer(self, POLL_PERIOD, self._advance)
        name = fixed["source"] or "the simulated drive"
        self.get_logger().info(
            f"{len(self._source)} scans of {name} for {self._publisher.topic_name}"
        )

    def _declare(self, given: dict[str, Any]) -> dict[str, Any]:
        """Declare every parameter, and return those that are read at start-up only."""
        live = settings_of(PlayerSettings)
        self._settings = PlayerSettings(**{name: given[name] for name in live if name in given})
        fixed = {name: given.get(name, "") for name in _TEXTS}
        for name, text in fixed.items():
            if not isinstance(text, str):
                raise ConfigError(f"{name} must be text, so put it in quotes; got {text!r}")
        descriptors = {name: describe(item) for name, item in live.items()}
        descriptors |= {name: describe_fixed(text) for name, text in _TEXTS.items()}
        for name, item in _NUMBERS.items():
            fixed[name] = item.check(name, given.get(name, item.default))
            descriptors[name] = describe_fixed(item.help)
        declare(self, vars(self._settings) | fixed, descriptors, self._change)
        for warning in unknown_names(given, descriptors):
            self.get_logger().warning(warning)
        return fixed

    def _change(self, values: dict[str, Any]) -> None:
        self._settings = replace(self._settings, **values)

    def _advance(self) -> None:
        pause = next(self._pauses, None)
        if pause is None:
            self._publisher.wait_for_all_acked(_DELIVERY)
            raise Finished
        # Pauses count from when the last scan was due, so reading adds no drift. Lost time is not
        # made up with a burst.
        now = time.monotonic()
        self._due = max(self._due + pause, now)
        self._timer.timer_period_ns = max(round((self._due - now) * NANOSECONDS), 1)
        self._timer.reset()

    def _play(self) -> Iterator[float]:
        """Publish every scan, and yield the seconds to wait before each next step."""
        if self._settings.wait_for_subscriber:
            while self._settings.wait_for_subscriber and not self._has_subscriber():
                yield POLL_PERIOD
            yield _CONNECTING
        stamp = self.get_clock().now().nanoseconds
        while True:
            for index, scan in enumerate(self._source):
                previous = stamp
                stamp = previous + DEFAULT_PERIOD_NS if scan.stamp_ns is None else scan.stamp_ns
                header = make_header(stamp, self._frame_id or scan.frame_id)
                message = cloud_message(header, whole_cloud(scan.centred().cloud))
                gap = stamp - previous if index and stamp > previous else DEFAULT_PERIOD_NS
                yield gap / NANOSECONDS / self._settings.rate
                while self._settings.paused:
                    yield POLL_PERIOD
                self._publisher.publish(message)
            if not (self._settings.loop and len(self._source)):
                return

    def _has_subscriber(self) -> bool:
        return self._publisher.get_subscription_count() > 0
