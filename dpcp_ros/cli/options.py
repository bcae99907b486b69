"""Options that several verbs share. Those for the settings derive from their one definition."""

import argparse
import sys
from pathlib import Path
from typing import Any

from dpcp_ros.errors import ConfigError
from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.settings import Setting, settings_of
from dpcp_ros.io.sources import Source, open_source
from dpcp_ros.io.sources.scaled import SCALE
from dpcp_ros.parameters.files import NODE_NAME, read_parameters
from dpcp_ros.parameters.node import NodeParameters, NodeSettings, topic_key


def add_source_options(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    """Add SOURCE, which is None for the simulated drive where it is `optional`, and its options."""
    kinds = (
        "a KITTI folder, a folder of scans, a cloud file such as .pcd, .ply, .las or .csv, or a bag"
    )
    parser.add_argument(
        "source",
        type=Path,
        metavar="SOURCE",
        nargs="?" if optional else None,
        help=f"{kinds} (default: a simulated drive)" if optional else kinds,
    )
    parser.add_argument("--topic", help="The topic to read, if a bag has several with clouds.")
    _add_setting(parser, "max_points", settings_of(NodeSettings)["max_points"])
    _add_setting(parser, "scale", SCALE)
    parser.set_defaults(scale=SCALE.default)


def source_from(arguments: argparse.Namespace, parameters: NodeParameters) -> Source:
    """Open the source that the options of `add_source_options` give."""
    limit = parameters.node.max_points
    return open_source(
        arguments.source, topic=arguments.topic, max_points=limit, scale=arguments.scale
    )


def add_config_options(parser: argparse.ArgumentParser) -> None:
    """Add --params-file, and an option for each field of GroundConfig."""
    group = parser.add_argument_group("settings", "An option overrides the parameter file.")
    group.add_argument("--params-file", type=Path, metavar="YAML", help="the node's parameter file")
    group.add_argument(
        "--node",
        default=NODE_NAME,
        metavar="NAME",
        help=f"the node whose parameters to take from the file (default: {NODE_NAME})",
    )
    for name, setting in settings_of(GroundConfig).items():
        _add_setting(group, name, setting)


def config_from(arguments: argparse.Namespace) -> GroundConfig:
    """Return the config that the options of `add_config_options` give."""
    return parameters_from(arguments).ground


def parameters_from(arguments: argparse.Namespace) -> NodeParameters:
    """Return the node's parameters: the defaults, then the file's, then the options'."""
    path = getattr(arguments, "params_file", None)
    stored = read_parameters(path.expanduser(), arguments.node) if path else {}
    typed = {
        name: setting.check(name, value)
        for name, setting in (settings_of(GroundConfig) | settings_of(NodeSettings)).items()
        if (value := getattr(arguments, name, None)) is not None
    }
    try:
        parameters = NodeParameters.from_values(stored | typed)
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}" if path else str(error)) from error
    for warning in parameters.unknown(stored):
        print(f"dpcp: {path}: {warning}", file=sys.stderr)
    if "up" in typed:  # It overrides each topic's own as well.
        own_ups = {f"{topic_key(topic)}.up": typed["up"] for topic in parameters.input_topics}
        return NodeParameters.from_values(parameters.values() | own_ups)
    return parameters


def positive(text: str) -> int:
    """Parse an option that is a count."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be an integer from 1; got {text!r}")
    return int(text)


def _add_setting(parser: Any, name: str, setting: Setting) -> None:
    default = setting.default
    form: dict[str, Any]
    if isinstance(default, bool):
        form, shown = {"action": argparse.BooleanOptionalAction}, "on" if default else "off"
    elif isinstance(default, tuple):
        ends = ("",) if len(default) == 3 else ("MIN", "MAX")
        names = tuple(axis + end for axis in "XYZ" for end in ends)
        form = {"type": float, "nargs": len(names), "metavar": names}
        shown = " ".join(f"{part:g}" for part in default)
    else:
        metavar = "|".join(setting.choices) or ("N" if isinstance(default, int) else "X")
        form, shown = {"type": type(default), "metavar": metavar}, f"{default} {setting.unit}"
    text = f"{setting.help} Default: {shown.strip()}.".replace("%", "%%")
    parser.add_argument(f"--{name.replace('_', '-')}", help=text, **form)
