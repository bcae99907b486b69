"""A recording, or the simulated drive, through the ground node and into RViz."""

from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import launch.logging
import yaml
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess, Shutdown, TimerAction
from launch.events.process import ProcessExited

from dpcp_ros.errors import ConfigError, DpcpError
from dpcp_ros.io.sources import cloud_topics
from dpcp_ros.io.sources.folders import find_recordings
from dpcp_ros.io.sources.scaled import SCALE
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.launching.actions import LOG, Arguments, describe_launch
from dpcp_ros.ros.launching.environment import dds_profile
from dpcp_ros.ros.launching.processes import parameter_arguments
from dpcp_ros.ros.launching.replay import REPLAY_QUEUE, choose_feeds, choose_others, resolve
from dpcp_ros.ros.launching.rosbag2 import Rosbag, find_rosbag, qos_overrides
from dpcp_ros.ros.launching.view import output_topic
from dpcp_ros.ros.player_node import PlayerSettings

ARGUMENTS = {
    "source": ("", "A KITTI folder, a bag or any other recording. Empty for the simulated drive."),
    "source_topic": ("", "The topic to segment, if a bag has several with clouds."),
    "extra_topics": ("", "More topics of a rosbag2 to play, separated by commas, or all."),
    "scale": ("1.0", SCALE.help),
    "rate": ("1.0", "Speed, as a multiple of the recorded one."),
    "loop": ("true", "Start again after the last scan."),
    "rviz": ("true", "Open RViz with the package's view. Closing it ends the replay."),
}
DRAINING = 2.0  # Seconds that the node gets for the last scans, once the players have ended.


class Replay:
    """The players start paused, and the starter resumes them when the node and RViz listen."""

    def __init__(self, given: Arguments) -> None:
        self.given = given
        self.parameters = NodeParameters.from_values(given.stored)
        self.pace = PlayerSettings(rate=given.number("rate"), loop=given.flag("loop"))
        self.scale = SCALE.check("scale", given.number("scale"))
        source = given.text["source"]
        self.path = Path(source).expanduser().absolute() if source else None
        self.playing = 0

    def actions(self) -> list[Action]:
        given = self.given
        found = find_recordings(self.path) if self.path else []
        bag = find_rosbag(found[0]) if len(found) == 1 and self.scale == 1 else None
        feeds = self.feeds(bag)
        queue = max(self.parameters.node.queue_size, REPLAY_QUEUE)
        overrides: dict[str, Any] = {"queue_size": queue}
        if bag and bag.can_play(feeds.values()):  # The node listens on the recorded topics.
            players, names, inputs = [self.bag_player(bag, list(feeds.values()))], [], feeds
            overrides["use_sim_time"] = True
        else:
            names = ["dpcp_player", *(f"dpcp_player_{n + 1}" for n in range(1, len(feeds)))]
            inputs = {topic: resolve(topic, given.namespace) for topic in feeds}
            players = list(map(self.own_player, names, feeds.values(), inputs.values()))
        self.playing = len(players)

        view = [given.node("ground_view", on_exit=self.end)] if given.flag("rviz") else []
        shown = [output_topic(self.parameters, topic, "labelled") for topic in feeds if view]
        waits = {"inputs": list(inputs.values()), "shown": shown, "players": names}
        starter = given.node(
            "replay_starter",
            parameters=[{name: value for name, value in waits.items() if value}],
            on_exit=stop_on_failure,
        )
        return [given.ground_node(inputs, overrides, on_exit=self.end), *view, *players, starter]

    def feeds(self, bag: Rosbag | None) -> dict[str, str]:
        """Return the recorded topic, or "" for a source with no topics, by the node's input."""
        inputs, wanted = self.parameters.input_topics, self.given.text["source_topic"]
        clouds = bag.clouds() if bag else self.path and cloud_topics(self.path)
        feeds = {inputs[0]: ""}
        if clouds:
            feeds = choose_feeds(self.path, clouds, wanted, inputs, self.given.namespace)
        if len(feeds) < len(inputs):
            LOG.warning(f"of the input_topics, the replay feeds only {', '.join(feeds)}")
        return feeds

    def bag_player(self, bag: Rosbag, clouds: list[str]) -> Action:
        others = choose_others(bag.names(), self.given.text["extra_topics"])
        command = bag.play_command(clouds, others, rate=self.pace.rate, loop=self.pace.loop)
        logs = launch.logging.launch_config.log_dir
        with NamedTemporaryFile("w", prefix="qos_", suffix=".yaml", dir=logs, delete=False) as qos:
            yaml.safe_dump(qos_overrides(clouds), qos)
        command += ["--qos-profile-overrides-path", qos.name]
        command += ["--remap", f"__ns:={self.given.namespace}"]
        return ExecuteProcess(
            cmd=command,
            name="ros2_bag_play",
            additional_env=dds_profile(),
            output="screen",
            on_exit=self.played,
        )

    def own_player(self, name: str, recorded: str, topic: str) -> Action:
        if self.given.text["extra_topics"]:
            raise ConfigError("extra_topics needs a rosbag2 that `ros2 bag` can play, unscaled")
        values = vars(self.pace) | {
            "source": str(self.path or ""),
            "source_topic": recorded,
            "scale": self.scale,
            "max_points": self.parameters.node.max_points,
            "paused": True,
        }
        return self.given.node(
            "player_node",
            name=name,
            ros_arguments=parameter_arguments(values),
            remappings=[("points", topic)],
            on_exit=self.played,
        )

    def played(self, event: ProcessExited, context: LaunchContext) -> Action | None:
        """End with the last player, unless RViz has the last scan to show."""
        stop_on_failure(event, context)
        self.playing -= 1
        if self.playing or self.given.flag("rviz") or context.is_shutdown:
            return None
        return TimerAction(period=DRAINING, actions=[Shutdown(reason="the replay has ended")])

    def end(self, event: ProcessExited, context: LaunchContext) -> Action | None:
        stop_on_failure(event, context)
        return None if context.is_shutdown else Shutdown(reason=f"{event.process_name} has ended")


def stop_on_failure(event: ProcessExited, context: LaunchContext) -> None:
    """Stop the launch, with status 1, if a process has failed."""
    if event.returncode and not context.is_shutdown:
        raise DpcpError(f"{event.process_name} has failed; its log above says why")


def generate_launch_description() -> LaunchDescription:
    return describe_launch(ARGUMENTS, lambda given: Replay(given).actions())
