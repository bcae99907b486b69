"""Rewrite config/ground.yaml and the table in docs/node.md from the parameters' one definition."""

import re
import textwrap
from pathlib import Path

import yaml

from dpcp_ros.parameters import node as node_settings
from dpcp_ros.parameters.node import NodeParameters, live_settings

ROOT = Path(__file__).resolve().parents[1]
YAML_FILE = ROOT / "config" / "ground.yaml"
MANUAL = ROOT / "docs" / "node.md"

_YAML_HEAD = """\
# Every parameter of the ground node, at its default. Copy this file and keep what you change.
# `make parameters` writes it from the definitions in the code.
/**:
  ros__parameters:
"""
_TABLE = re.compile(r"(?<=<!-- make parameters: begin -->\n).*(?=<!-- make parameters: end)", re.S)
_COMMENT = textwrap.TextWrapper(100, initial_indent="    # ", subsequent_indent="    # ")


def rows() -> list[tuple[str, str, str, str, str]]:
    """Return each parameter's name, default, allowed values, meaning and advice."""
    texts = {name: (item.allowed, item.help, item.advice) for name, item in live_settings().items()}
    texts["input_topics"] = (
        "a list of distinct topic names",
        node_settings.TOPICS_HELP,
        node_settings.TOPICS_ADVICE,
    )
    defaults = NodeParameters.from_values({}).values()
    return [(name, _as_yaml(defaults[name]), *text) for name, text in texts.items()]


def parameter_file() -> str:
    """Return the text of config/ground.yaml."""
    entries = [
        _COMMENT.fill(f"{meaning} {advice}") + f"\n    # Allowed: {allowed}.\n    {name}: {value}\n"
        for name, value, allowed, meaning, advice in rows()
    ]
    own_up = f"{_COMMENT.fill(node_settings.TOPIC_UP_HELP)}\n    # points.up: [0.0, 0.0, -1.0]\n"
    return _YAML_HEAD + "\n".join([*entries, own_up])


def manual() -> str:
    """Return the text of docs/node.md, with its table brought up to date."""
    own_up = ("<topic>.up", node_settings.INHERIT, "as `up`", node_settings.TOPIC_UP_HELP, "")
    lines = ["| name | default | allowed | meaning | tuning |", "|---|---|---|---|---|"]
    for name, default, *texts in [*rows(), own_up]:
        cells = [f"`{name}`", f"`{default}`", *(text.replace("<", r"\<") for text in texts)]
        lines.append(f"| {' | '.join(cells)} |")
    return _TABLE.sub(lambda _: "\n".join(lines) + "\n", MANUAL.read_text(encoding="utf-8"))


def _as_yaml(value: object) -> str:
    return yaml.safe_dump(value, default_flow_style=True).splitlines()[0]


if __name__ == "__main__":
    YAML_FILE.write_text(parameter_file(), encoding="utf-8")
    MANUAL.write_text(manual(), encoding="utf-8")
