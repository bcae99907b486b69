"""ROS 2 parameter files, read as the node reads them but with no ROS installed."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from dpcp_ros.errors import ConfigError
from dpcp_ros.text import decode_text

NODE_NAME = "dpcp_ground"
_BLOCK = "ros__parameters"
_WILDCARDS = {"**": r"(/\w+)*", "*": r"/\w+"}


class _Loader(yaml.SafeLoader):
    """Reads 1e-4 as a number and y as true, as ROS does. PyYAML alone takes both for text."""


for _tag, _pattern in (("float", r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"), ("bool", "[yYnN]$")):
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(_pattern), None)
_Loader.bool_values = {**_Loader.bool_values, "y": True, "n": False}


def read_parameters(path: Path, node: str = NODE_NAME) -> dict[str, Any]:
    """Return the values that a file gives to `node`, with nested names joined by dots.

    A `node` with no leading slash may be in any one namespace. Later blocks override earlier ones.
    """
    try:
        loader = _Loader(decode_text(path.read_bytes()))
        blocks = [
            (name, {key: loader.construct_object(value, True) for key, value in _leaves(block)})
            for name, block in _blocks(loader.get_single_node())
        ]
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ConfigError(f"{path}{line}: not YAML: {error.problem}") from error
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise ConfigError(f"{path}: not YAML: {str(error).splitlines()[0]}") from error
    if not blocks:
        raise ConfigError(f"{path}: not a ROS 2 parameter file: no node in it has {_BLOCK}")
    names = list(dict.fromkeys(name for name, _ in blocks))
    blocks.sort(key=lambda block: names.index(block[0]))  # ROS joins a node's blocks at its first.
    full_name = _full_name(node, names)
    chosen = [values for name, values in blocks if full_name and _matches(name, full_name)]
    if not chosen:
        listed = ", ".join(names)
        raise ConfigError(f"{path}: its nodes are {listed}; say with --node which one to read")
    return {key: value for values in chosen for key, value in values.items()}


def _blocks(tree: yaml.Node | None, name: str = "") -> Iterator[tuple[str, yaml.Node]]:
    # The syntax tree and not a dict, in which a node that is listed twice would lose a block.
    for key, value in tree.value if isinstance(tree, yaml.MappingNode) else ():
        if key.value != _BLOCK:
            yield from _blocks(value, f"{name}/{str(key.value).strip('/')}")
        elif name:
            yield name, value


def _leaves(tree: yaml.Node, prefix: str = "") -> Iterator[tuple[str, yaml.Node]]:
    if not isinstance(tree, yaml.MappingNode):
        if tree.value:
            raise yaml.MarkedYAMLError(None, None, "expected 'name: value'", tree.start_mark)
        return
    for key, value in tree.value:
        if isinstance(value, yaml.MappingNode):
            yield from _leaves(value, f"{prefix}{key.value}.")
        else:
            yield f"{prefix}{key.value}", value


def _full_name(node: str, names: list[str]) -> str | None:
    """Return `node` in the namespace that the file gives it, or None if it gives several."""
    if node.startswith("/"):
        return node
    namesakes = [name for name in names if name.endswith(f"/{node}") and "*" not in name]
    return None if len(namesakes) > 1 else next(iter(namesakes), f"/{node}")


def _matches(pattern: str, name: str) -> bool:
    parts = (_WILDCARDS.get(part, re.escape(f"/{part}")) for part in pattern.split("/")[1:])
    return re.fullmatch("".join(parts), name) is not None
