"""Every parameter of the ground node, with no ROS import, so that offline tools read them alike."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from dpcp_ros.errors import ConfigError
from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.settings import Setting, check_settings, setting, settings_of
from dpcp_ros.messages.cloud import MAX_POINTS

DEFAULT_TOPICS = ("points",)
INHERIT = "inherit"  # The value of `<topic>.up` that follows the shared `up`.

TOPICS_HELP = "The input topics, one for each LiDAR. Read at start-up only."
TOPICS_ADVICE = "Unless it is the default, each topic's outputs are under ~/<topic>/."
TOPIC_UP_HELP = f"Which way is up for this topic, or {INHERIT} to use the shared up."

_LIST = re.compile(r"\s*\[\s*(.*)\]\s*", re.DOTALL)
_TOPIC_NAME = re.compile(r"(~?/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)


class _FrameSetting(Setting):
    """A setting that names a TF frame."""

    @property
    def allowed(self) -> str:
        return "a TF frame, or empty"

    def _convert(self, value: Any) -> str | None:
        return value.lstrip("/") if isinstance(value, str) else None  # tf2 refuses the slash.


def _frame(help: str, advice: str) -> str:
    return field(default="", metadata={"setting": _FrameSetting("", help, advice=advice)})


@dataclass(frozen=True, kw_only=True)
class NodeSettings:
    """The node's own settings, beside those of its segmenters."""

    base_frame: str = _frame(
        "The vehicle's TF frame. It gives the position, and up unless gravity_frame is set.",
        advice="Set it for clouds in odom or map, or to share one body between LiDARs.",
    )
    gravity_frame: str = _frame(
        "A TF frame whose z axis points up, such as odom. It replaces the parameter up.",
        advice="Set it for legged, hand-held and flying sensors.",
    )
    input_reliability: str = setting(
        "auto",
        "Reliability of the subscriptions. auto matches each topic's publishers.",
        choices=("auto", "reliable", "best_effort"),
        advice="reliable gets nothing from a best-effort driver; best_effort can lose clouds.",
    )
    queue_size: int = setting(
        2,
        "How many clouds can wait to be processed. When more arrive, the oldest are dropped.",
        limits=(1, 1000),
        advice="Too small: a burst loses scans. Too large: an overloaded node answers late.",
    )
    max_points: int = setting(
        MAX_POINTS,
        "A cloud with more points is refused.",
        limits=(1, 1_000_000_000),
        advice="Limits the time and memory that one message can take.",
    )
    show_cells: bool = setting(
        False,
        "Add the terrain's cell planes to the markers.",
        advice="For tuning: drawing them takes longer than finding them.",
    )

    def __post_init__(self) -> None:
        check_settings(self)

    @property
    def frames(self) -> tuple[str, ...]:
        """The frames to look up in TF, base_frame first."""
        return tuple(dict.fromkeys(filter(None, (self.base_frame, self.gravity_frame))))


def live_settings() -> dict[str, Setting]:
    """Return the settings that all topics share and that can change at any time, by name."""
    return settings_of(GroundConfig) | settings_of(NodeSettings)


def from_text(name: str, value: Any) -> Any:
    """Return the number or the list that a parameter's text spells, or else `value` itself.

    ROS's tools send as text whatever they cannot type, such as 1e-4 and [0.1, 0, 1].
    """
    definition = live_settings().get("up" if name.endswith(".up") else name)
    if not isinstance(value, str) or definition is None:
        return value
    try:
        if definition.limits:
            number = float(value)
            return (
                int(number) if isinstance(definition.default, int) and number % 1 == 0 else number
            )
        if isinstance(definition.default, tuple) and (listed := _LIST.fullmatch(value)):
            return [float(part) for part in listed[1].split(",")] if listed[1] else []
    except ValueError:
        pass
    return value


def topic_key(topic: str) -> str:
    """Return the form of a topic that names its outputs and its `up`: no leading / or ~/."""
    return topic.lstrip("~/")


@dataclass(frozen=True)
class NodeParameters:
    """A checked value for every parameter of the node."""

    ground: GroundConfig
    node: NodeSettings
    input_topics: tuple[str, ...]
    topic_configs: Mapping[str, GroundConfig]
    """The configs of the topics that have an `up` of their own, by topic key."""

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> "NodeParameters":
        """Check values given by parameter name, all at once, or raise ConfigError.

        Missing names get their defaults. Names that are not parameters are left to `unknown`.
        """
        values = {name: from_text(name, value) for name, value in values.items()}
        ground = GroundConfig(**{k: values[k] for k in settings_of(GroundConfig) if k in values})
        node = NodeSettings(**{k: values[k] for k in settings_of(NodeSettings) if k in values})
        topics = _check_topics(values.get("input_topics"))
        configs = {}
        for topic in topics:
            name = f"{topic_key(topic)}.up"
            up = values.get(name, values.get(f"{topic}.up", INHERIT))
            if up != INHERIT:
                checked: Any = settings_of(GroundConfig)["up"].check(name, up)
                configs[topic_key(topic)] = replace(ground, up=checked)
        return cls(ground, node, topics, configs)

    def values(self) -> dict[str, Any]:
        """Return every parameter's value by name, with lists for sequences."""
        values = vars(self.ground) | vars(self.node) | {"input_topics": self.input_topics}
        for key in map(topic_key, self.input_topics):
            own = self.topic_configs.get(key)
            values[f"{key}.up"] = own.up if own else INHERIT
        return {k: list(v) if isinstance(v, tuple) else v for k, v in values.items()}

    def config_for(self, topic: str | None) -> GroundConfig:
        """Return the segmenter's config for a topic; the shared one if it has no `up` itself."""
        return self.topic_configs.get(topic_key(topic or ""), self.ground)

    def output_prefix(self, topic: str) -> str:
        """Return what the names of a topic's outputs start with: `~/` or `~/<topic>/`."""
        return "~/" if self.input_topics == DEFAULT_TOPICS else f"~/{topic_key(topic)}/"

    def unknown(self, names: Iterable[str]) -> list[str]:
        """Return one warning for each name that is not a parameter."""
        aliases = [f"{topic}.up" for topic in self.input_topics]
        return unknown_names((name for name in names if name not in aliases), self.values())


def unknown_names(names: Iterable[str], known: Iterable[str]) -> list[str]:
    """Return one warning, with the likeliest spelling, for each name that nothing will read."""
    known = [*known, "use_sim_time", "start_type_description_service"]  # ROS's own.
    warnings = []
    for name in names:
        if name not in known and not name.startswith("qos_overrides."):
            likely = difflib.get_close_matches(name, known, n=1)
            hint = f"; did you mean {likely[0]}?" if likely else ""
            warnings.append(f"unknown parameter {name} is ignored{hint}")
    return warnings


def _check_topics(value: object) -> tuple[str, ...]:
    topics = [value] if isinstance(value, str) else value
    if topics in (None, [], ()):
        return DEFAULT_TOPICS
    if not (
        isinstance(topics, list | tuple)
        and all(isinstance(topic, str) and _TOPIC_NAME.fullmatch(topic) for topic in topics)
        and len(set(map(topic_key, topics))) == len(topics)
    ):
        raise ConfigError(f"input_topics must be a list of distinct topic names; got {value!r}")
    return tuple(topics)
