"""A recording, or the simulated drive, through the ground node and into RViz."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.events.process import ProcessExited
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from dpcp_ros.ros.launching.replay import find_rosbag, has_bag_player

ARGUMENTS = {
    "source": ("", "A KITTI folder, a bag or any other recording. Empty for the simulated drive."),
    "source_topic": ("", "The topic to segment, if a bag has several with clouds."),
    "rate": ("1.0", "Speed, as a multiple of the recorded one."),
    "loop": ("true", "Start again after the last scan."),
    "rviz": ("true", "Open RViz with the shipped view."),
}


def replay(context: LaunchContext) -> list[Action]:
    """Return the node and whichever player suits the source."""
    given = context.launch_configurations
    bag = None
    if given["source"] and has_bag_player():
        bag = find_rosbag(Path(given["source"]).expanduser(), given["source_topic"] or None)
    if bag is None:
        return [ground("points", use_sim_time=False), player()]
    command = bag.play_command(rate=float(given["rate"]), loop=is_on("loop", context))
    bag_player = ExecuteProcess(cmd=command, output="screen", on_exit=finish)
    return [ground(bag.topic, use_sim_time=True), bag_player]


def ground(topic: str, *, use_sim_time: bool) -> Action:
    """Return ground.launch.py, which also applies the DDS profile to what starts after it."""
    return IncludeLaunchDescription(
        str(Path(__file__).with_name("ground.launch.py")),
        launch_arguments={"topic": topic, "use_sim_time": str(use_sim_time)}.items(),
    )


def player() -> Action:
    """Return the package's own player."""
    types = {"source": str, "source_topic": str, "rate": float, "loop": bool}
    values = {
        name: ParameterValue(LaunchConfiguration(name), value_type=kind)
        for name, kind in types.items()
    }
    return Node(
        package="dpcp_ros",
        executable="player_node",
        namespace=LaunchConfiguration("namespace"),
        parameters=[values],
        output="screen",
        on_exit=finish,
    )


def finish(player: ProcessExited, context: LaunchContext) -> Action | None:
    """End with the player, unless RViz has its last scan to show."""
    stays = player.returncode == 0 and is_on("rviz", context)
    return None if stays or context.is_shutdown else Shutdown(reason="the player has ended")


def is_on(name: str, context: LaunchContext) -> bool:
    return bool(IfCondition(LaunchConfiguration(name)).evaluate(context))


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=replay)])
