"""The YAML that PyYAML reads and ROS 2 does not. Each finding says what to write instead."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress

import yaml

from dpcp_ros.parameters.yaml_limits import QuickLoader
from dpcp_ros.text import encoding_of

BLOCK = "ros__parameters"

_STOPS = "the node would not start"
_NODE = re.compile(r"/?((\*\*?|[A-Za-z_]\w*)/)*(\*\*?|[A-Za-z_]\w*)", re.ASCII)
# As rcl tells them apart, with C's strtoll and strtod. Anything else is text.
_TYPES = {
    "boolean": r"[yYnN]|yes|Yes|YES|no|No|NO|true|True|TRUE|false|False|FALSE|on|On|ON|off|Off|OFF",
    "integer": r"[-+]?(0[0-7]{0,21}|[1-9][0-9]{0,18}|0[xX][0-9a-fA-F]{1,16})",
    "double": r"(?i)[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|\.?inf|infinity|\.?nan)",
}


def ros_faults(raw: bytes, text: str, tree: yaml.Node) -> Iterator[tuple[int, str]]:
    """Yield (line, finding) for a parameter file's bytes, text and syntax tree."""
    encoding = encoding_of(raw)
    try:
        codecs.decode(raw, encoding if encoding in ("utf-8-sig", "utf-16") else "ascii")
        if encoding.startswith("utf-16-"):
            yield 1, f"{_STOPS}: the file is UTF-16 with no byte-order mark; save it as UTF-8"
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        yield line, f"{_STOPS}: the file is not UTF-8; save it as UTF-8"
    for event in yaml.parse(text, QuickLoader):
        if isinstance(event, yaml.AliasEvent) and event.start_mark:
            cure = f"replace *{event.anchor} with the value of its anchor"
            yield event.start_mark.line + 1, f"{_STOPS}: ROS has no YAML aliases; {cure}"
    for node, finding in _in_names(tree, ""):
        yield node.start_mark.line + 1, finding


def _in_names(tree: yaml.Node, name: str) -> Iterator[tuple[yaml.Node, str]]:
    if not isinstance(tree, yaml.MappingNode):
        yield tree, f"{_STOPS}: {name} is outside {BLOCK}; move it under a node's {BLOCK}"
        return
    for key, value in tree.value:
        if key.value != BLOCK:
            yield from _in_names(value, f"{name}{'/' * (name[-1:] not in '/')}{key.value}")
        elif not _NODE.fullmatch(name):
            yield (
                key,
                f"{_STOPS}: {name!r} is not a node's name; write /** or letters, digits and _",
            )
        else:
            yield from _in_values(value, BLOCK)


def _in_values(tree: yaml.Node, name: str) -> Iterator[tuple[yaml.Node, str]]:
    if isinstance(tree, yaml.MappingNode):
        for key, value in tree.value:
            yield from _in_values(value, key.value)
    elif isinstance(tree, yaml.SequenceNode):
        items = [item for item in tree.value if isinstance(item, yaml.ScalarNode)]
        types = set(map(_ros_type, items))
        if len(types) > 1:
            numbers = list(map(_number, items))
            cure = "give every item the same type"
            if None not in numbers:
                cure = f"write [{', '.join(str(float(number or 0)) for number in numbers)}]"
            yield tree, f"{_STOPS}: {name} mixes the types {' and '.join(sorted(types))}; {cure}"
        else:
            for item in items:
                yield from _in_values(item, name)
    elif isinstance(tree, yaml.ScalarNode) and not tree.style:
        if not tree.value:
            yield tree, f"{_STOPS}: {name} has no value; give it one, or remove the line"
        elif _ros_type(tree) == "string" and (number := _number(tree)) is not None:
            yield tree, f"ROS reads {tree.value} as text, and not as a number; write {number}"


def _ros_type(scalar: yaml.ScalarNode) -> str:
    matches = (name for name, form in _TYPES.items() if re.fullmatch(form, scalar.value))
    return "string" if scalar.style else next(matches, "string")


def _number(scalar: yaml.ScalarNode) -> int | float | None:
    """Return the number that PyYAML takes a value for, if it does."""
    if scalar.tag.endswith((":int", ":float")):
        with suppress(ValueError, IndexError, OverflowError):
            number = yaml.constructor.SafeConstructor().construct_object(scalar)
            return number if isinstance(number, int) and abs(number) < 2**63 else float(number)
    return None
