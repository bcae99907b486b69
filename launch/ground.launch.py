"""The ground node on a vehicle."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, SetEnvironmentVariable
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterFile, ParameterValue

from dpcp_ros.ros.launching.environment import config_file, dds_profile

ARGUMENTS = {
    "topic": ("points", "The LiDAR's PointCloud2 topic."),
    "namespace": ("", "The namespace of the node, and of RViz."),
    "params_file": (str(config_file("ground.yaml")), "The node's parameter file."),
    "use_sim_time": ("false", "Take the time from /clock."),
    "rviz": ("false", "Open RViz with the shipped view."),
}


def generate_launch_description() -> LaunchDescription:
    clock = {"use_sim_time": ParameterValue(LaunchConfiguration("use_sim_time"), value_type=bool)}
    node = Node(
        package="dpcp_ros",
        executable="ground_node",
        namespace=LaunchConfiguration("namespace"),
        parameters=[ParameterFile(LaunchConfiguration("params_file")), clock],
        remappings=[("points", LaunchConfiguration("topic"))],
        output="screen",
    )
    view = Node(
        package="dpcp_ros",
        executable="ground_view",
        namespace=LaunchConfiguration("namespace"),
        parameters=[clock],
        condition=IfCondition(LaunchConfiguration("rviz")),
        output="screen",
    )
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    profile = [SetEnvironmentVariable(name, value) for name, value in dds_profile().items()]
    return LaunchDescription([*arguments, *profile, node, view])
