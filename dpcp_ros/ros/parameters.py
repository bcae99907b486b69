"""ROS parameters, derived from the definitions of the settings."""

import array
from collections.abc import Callable, Mapping
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node

from dpcp_ros.errors import ConfigError
from dpcp_ros.ground.settings import Setting


def given_values(node: Node) -> dict[str, Any]:
    """Return what the command line and the parameter files give a node, misspelt names too."""
    # rclpy has no public way to list these. The attribute is the same in every distribution.
    return {name: _plain(given.value) for name, given in node._parameter_overrides.items()}


def describe(setting: Setting) -> ParameterDescriptor:
    """Return the descriptor of a setting that can change while the node runs."""
    descriptor = ParameterDescriptor(
        description=setting.help,
        additional_constraints=setting.allowed,
        dynamic_typing=True,  # Or rclpy would refuse 1 for 1.0. The setting checks the type.
    )
    if setting.limits and isinstance(setting.default, int):
        low, high = map(int, setting.limits)
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high)]
    elif setting.limits:
        least, most = map(float, setting.limits)
        descriptor.floating_point_range = [FloatingPointRange(from_value=least, to_value=most)]
    return descriptor


def describe_fixed(description: str) -> ParameterDescriptor:
    """Return the descriptor of a parameter that is read at start-up only."""
    return ParameterDescriptor(description=description, read_only=True)


def declare(
    node: Node,
    values: Mapping[str, Any],
    descriptors: Mapping[str, ParameterDescriptor],
    change: Callable[[dict[str, Any]], None],
) -> None:
    """Declare parameters with checked values, and pass each later request to `change`.

    `change` gets the new values by name. It applies all of them, or raises ConfigError.
    """
    for name, descriptor in descriptors.items():
        node.declare_parameter(name, values[name], descriptor, ignore_override=True)

    def on_set(parameters: list[Any]) -> SetParametersResult:
        try:
            if ours := {p.name: _plain(p.value) for p in parameters if p.name in descriptors}:
                change(ours)
        except ConfigError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, array.array) else value
