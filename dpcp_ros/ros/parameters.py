"""ROS parameters, derived from the definitions of the settings."""

import array
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import ReliabilityPolicy

from dpcp_ros.errors import ConfigError
from dpcp_ros.ground.settings import Setting
from dpcp_ros.parameters.node import from_text

_QOS_CHOICES = {
    "history": ("keep_last", "keep_all", "system_default"),
    "reliability": [name for name in ReliabilityPolicy.short_keys() if name != "unknown"],
}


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


def check_qos_overrides(values: Mapping[str, Any]) -> None:
    """Raise ConfigError for a value on which rclpy would stop with a traceback."""
    for name, value in values.items():
        policy = name.rpartition(".")[2] if name.startswith("qos_overrides.") else ""
        if policy == "depth" and (type(value) is not int or not 0 <= value < 2**31):
            raise ConfigError(f"{name} must be an integer from 0 to {2**31 - 1}; got {value!r}")
        if policy in _QOS_CHOICES and str(value).lower() not in _QOS_CHOICES[policy]:
            choices = ", ".join(_QOS_CHOICES[policy])
            raise ConfigError(f"{name} must be one of {choices}; got {value!r}")


def unused_qos_overrides(node: Node, names: Iterable[str]) -> list[str]:
    """Return one warning for each override of the node's own topics that no publisher has read."""
    own = f"qos_overrides.{node.get_fully_qualified_name()}/"
    return [
        f"unknown parameter {name} is ignored"
        for name in names
        if name.startswith(own) and not node.has_parameter(name)
    ]


def typed(parameter: Any) -> Any:
    """Return a parameter of the ground node with any number or list in its text read."""
    value = from_text(parameter.name, parameter.value)
    if value is parameter.value:
        return parameter
    kind = Parameter.Type.DOUBLE_ARRAY if isinstance(value, list) else None  # It may be empty.
    return Parameter(parameter.name, kind, value)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, array.array) else value
