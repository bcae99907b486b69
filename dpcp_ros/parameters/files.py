"""ROS 2 parameter files, read as the node reads them but with no ROS installed."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from dpcp_ros.errors import ConfigError, InputError
from dpcp_ros.parameters.ros_yaml import BLOCK, ros_faults
from dpcp_ros.parameters.yaml_limits import checked_yaml
from dpcp_ros.text import read_small_file

_LOG = logging.getLogger(__name__)

NODE_NAME = "dpcp_ground"
_MEGABYTES = 1
_LONGEST_NAME = 1000
_MOST_WARNINGS = 20


class _Loader(yaml.SafeLoader):
    """Reads 1e-4 as a number and y as true, as ROS does. PyYAML alone takes both for text."""

    def value_of(self, node: yaml.Node) -> Any:
        try:
            return self.construct_object(node, True)
        except (ValueError, LookupError, AttributeError, TypeError, OverflowError) as error:
            raise _fault("the value does not fit its type", node) from error

    def construct_integer(self, node: Any) -> int | float:
        number = self.construct_yaml_int(node)
        return number if abs(number) < 2**63 else float(number)  # As in ROS.


for _tag, _pattern in (("float", r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?$"), ("bool", "[yYnN]$")):
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(_pattern), None)
_Loader.bool_values = {**_Loader.bool_values, "y": True, "n": False}
_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_integer)


def read_parameters(path: Path, node: str = NODE_NAME) -> dict[str, Any]:
    """Return the values that a file gives to `node`, with nested names joined by dots.

    A `node` with no leading slash may be in any one namespace. Later blocks override earlier ones.
    What the node would refuse or misread gets a warning.
    """
    try:
        raw = read_small_file(path, _MEGABYTES)
        loader = _Loader(text := checked_yaml(raw, path))
        tree = loader.get_single_node()
        blocks = [
            (name, {key: loader.value_of(value) for key, value in _leaves(block)})
            for name, block in _blocks(tree)
        ]
    except InputError as error:
        raise ConfigError(str(error)) from error
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ConfigError(f"{path}{line}: not YAML: {error.problem}") from error
    except (yaml.YAMLError, ValueError) as error:
        raise ConfigError(f"{path}: not YAML: {str(error).splitlines()[0]}") from error
    if not (tree and blocks):
        raise ConfigError(f"{path}: not a ROS 2 parameter file: no node in it has {BLOCK}")
    for number, finding in sorted(set(ros_faults(raw, text, tree)))[:_MOST_WARNINGS]:
        _LOG.warning("%s, line %d: %s", path, number, finding)
    names = list(dict.fromkeys(name for name, _ in blocks))
    order = {name: at for at, name in enumerate(names)}
    blocks.sort(key=lambda block: order[block[0]])  # ROS joins a node's blocks at its first.
    full_name = _full_name(node, names)
    chosen = [values for name, values in blocks if full_name and _matches(name, full_name)]
    if not chosen:
        listed = ", ".join(names)
        raise ConfigError(f"{path}: its nodes are {listed}; choose one with --node")
    return {key: value for values in chosen for key, value in values.items()}


def _blocks(tree: yaml.Node | None, name: str = "") -> Iterator[tuple[str, yaml.Node]]:
    # The syntax tree and not a dict, in which a node that is listed twice would lose a block.
    for key, value in tree.value if isinstance(tree, yaml.MappingNode) else ():
        if key.value != BLOCK:
            yield from _blocks(value, f"{name}/{_name(key, name).strip('/')}")
        elif name:
            yield name, value


def _leaves(tree: yaml.Node, prefix: str = "") -> Iterator[tuple[str, yaml.Node]]:
    if not isinstance(tree, yaml.MappingNode):
        if tree.value:
            raise _fault("expected 'name: value'", tree)
        return
    for key, value in tree.value:
        if isinstance(value, yaml.MappingNode):
            yield from _leaves(value, f"{prefix}{_name(key, prefix)}.")
        else:
            yield f"{prefix}{_name(key, prefix)}", value


def _name(key: yaml.Node, prefix: str) -> str:
    if not isinstance(key.value, str) or len(prefix) + len(key.value) > _LONGEST_NAME:
        raise _fault(f"expected a name of at most {_LONGEST_NAME} characters", key)
    return key.value


def _fault(problem: str, node: yaml.Node) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(None, None, problem, node.start_mark)


def _full_name(node: str, names: list[str]) -> str | None:
    """Return `node` in the namespace that the file gives it, or None if it gives several."""
    if node.startswith("/"):
        return node
    namesakes = [name for name in names if name.endswith(f"/{node}") and "*" not in name]
    return None if len(namesakes) > 1 else next(iter(namesakes), f"/{node}")


def _matches(pattern: str, name: str) -> bool:
    """Whether a full name fits a pattern, in which * is one part and ** any number of them."""
    parts = name.split("/")
    reached = {0}  # How many of the parts the pattern can have covered so far.
    for wanted in pattern.split("/"):
        if wanted == "**":
            reached = set(range(min(reached, default=len(parts) + 1), len(parts) + 1))
        else:
            reached = {at + 1 for at in reached if at < len(parts) and wanted in ("*", parts[at])}
    return len(parts) in reached
