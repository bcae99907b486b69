"""What both launch files are made of."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import launch.logging
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.utilities import make_namespace_absolute, prefix_namespace

from dpcp_ros.errors import ConfigError, DpcpError
from dpcp_ros.parameters.files import NODE_NAME, read_parameters
from dpcp_ros.ros.launching.environment import config_file
from dpcp_ros.ros.launching.processes import in_ros_terms

LOG = launch.logging.get_logger("dpcp_ros")
SHARED_ARGUMENTS = {
    "namespace": ("", "The namespace of the nodes, and of RViz."),
    "params_file": (str(config_file("ground.yaml")), "The ground node's parameter file."),
}
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


class Arguments:
    """A launch file's arguments, checked. The values outlive the file's scope."""

    def __init__(self, context: LaunchContext) -> None:
        self.text: dict[str, str] = dict(context.launch_configurations)
        pushed = prefix_namespace(self.text.get("ros_namespace"), self.text["namespace"])
        self.namespace: str = make_namespace_absolute(pushed) or "/"
        self.params_file = Path(self.text["params_file"]).expanduser().absolute()
        if not self.params_file.is_file():
            raise ConfigError(f"params_file: {self.params_file} is not a file")
        self.stored = self._read()
        """What the parameter file gives to the ground node."""

    def flag(self, name: str) -> bool:
        """Return an argument that is true or false."""
        if self.text[name].lower() not in _FLAGS:
            raise ConfigError(f"{name} must be true or false; got {self.text[name]!r}")
        return _FLAGS[self.text[name].lower()]

    def number(self, name: str) -> float:
        """Return an argument that is a number."""
        try:
            return float(self.text[name])
        except ValueError:
            raise ConfigError(f"{name} must be a number; got {self.text[name]!r}") from None

    def node(self, executable: str, **options: Any) -> Node:
        """Return one of the package's executables, in the namespace."""
        return Node(
            package="dpcp_ros",
            executable=executable,
            namespace=self.namespace,
            output="screen",
            **options,
        )

    def ground_node(
        self, inputs: Mapping[str, str], overrides: dict[str, Any], **options: Any
    ) -> Node:
        """Return the ground node, with `inputs` remapped and with `overrides` over its file."""
        return self.node(
            "ground_node",
            name=NODE_NAME,  # Or the overrides are for /**, and lose to a block with its name.
            parameters=[self.params_file, *filter(None, [overrides])],
            remappings=list(inputs.items()),
            **options,
        )

    def _read(self) -> dict[str, Any]:
        node = f"{self.namespace.rstrip('/')}/{NODE_NAME}"
        try:
            return read_parameters(self.params_file, node)
        except ConfigError:  # If the file is broken, the node says where, and stops.
            LOG.warning(f"found no parameters for {node} in {self.params_file}")
            return {}


def describe_launch(
    arguments: Mapping[str, tuple[str, str]], build: Callable[[Arguments], list[Action]]
) -> LaunchDescription:
    """Return a launch file with these arguments: a default and a description for each name.

    It has a scope of its own, so its defaults do not reach a launch file that includes it.
    """

    def start(context: LaunchContext) -> list[Action]:
        try:
            return build(Arguments(context))
        except DpcpError as error:
            raise DpcpError(in_ros_terms(error)) from error

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in {**arguments, **SHARED_ARGUMENTS}.items()
    ]
    return LaunchDescription([GroupAction([*declared, OpaqueFunction(function=start)])])
