"""The ground node on a vehicle."""

from launch import Action, LaunchDescription
from launch.actions import EmitEvent
from launch.events import matches_action
from launch.events.process import ShutdownProcess

from dpcp_ros.ros.launching.actions import Arguments, describe_launch

ARGUMENTS = {
    "topic": ("points", "The LiDAR's topic."),
    "use_sim_time": ("", "Take the time from /clock. Empty leaves it to the parameter file."),
    "rviz": ("false", "Open RViz with the package's view."),
}


def ground(given: Arguments) -> list[Action]:
    clock = {"use_sim_time": given.flag("use_sim_time")} if given.text["use_sim_time"] else {}
    views = [given.node("ground_view")] if given.flag("rviz") else []
    # Only the view ends with the node: a larger launch file may include this one.
    stops = [EmitEvent(event=ShutdownProcess(process_matcher=matches_action(v))) for v in views]
    node = given.ground_node({"points": given.text["topic"]}, clock, on_exit=stops or None)
    return [node, *views]


def generate_launch_description() -> LaunchDescription:
    return describe_launch(ARGUMENTS, ground)
