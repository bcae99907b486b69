"""Which topics of a recording a replay plays, and which of the node's inputs each one feeds."""

from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

from dpcp_ros.errors import ConfigError
from dpcp_ros.io.scan import SourceError
from dpcp_ros.io.sources.bag_metadata import Topic, choose_topic
from dpcp_ros.messages.cloud import CLOUD_TYPE
from dpcp_ros.parameters.files import NODE_NAME
from dpcp_ros.parameters.node import DEFAULT_TOPICS, topic_key
from dpcp_ros.ros.launching.view import VIEW_PREFIX

REPLAY_QUEUE = 30
"""The node's least `queue_size` in a replay, where a late result is better than none."""
EVERY_TOPIC = "all"
TF_TOPICS = ("/tf", "/tf_static")


def is_result(topic: str) -> bool:
    """Return whether a ground node or its view, in any namespace, publishes this topic."""
    return not {NODE_NAME, VIEW_PREFIX}.isdisjoint(topic.split("/")[:-1])


def resolve(topic: str, namespace: str) -> str:
    """Return the full name that the ground node in `namespace` gives to a topic."""
    if topic.startswith("/"):
        return topic
    return f"{namespace.rstrip('/')}/{topic.replace('~', NODE_NAME)}"


def choose_feeds(
    path: Path, clouds: Collection[str], wanted: str, inputs: Sequence[str], namespace: str
) -> dict[str, str]:
    """Return the recorded topic for each of the node's `inputs` that gets one.

    `clouds` are the bag's topics with clouds, and `wanted` is the one to play, if it is given.
    Topics go to the inputs of the same name. If there are none, one topic goes to the first input.
    """
    if is_result(wanted):
        raise SourceError(f"{wanted} is an output of the ground node; give the LiDAR's topic")
    scans = [topic for topic in clouds if not is_result(topic)]
    if not scans:
        raise SourceError(f"{path}: its only clouds are outputs of the ground node")
    listed = Counter(Topic(topic, CLOUD_TYPE) for topic in scans)
    if wanted:
        scans = [choose_topic(path, listed, wanted)]
    named = {
        name: topic
        for name in (() if tuple(inputs) == DEFAULT_TOPICS else inputs)
        for topic in scans
        if topic_key(topic) in (topic_key(name), topic_key(resolve(name, namespace)))
    }
    return named or {inputs[0]: choose_topic(path, listed, wanted or None)}


def choose_others(recorded: Collection[str], wanted: str) -> list[str]:
    """Return the topics to play beside the clouds: TF, and those that `wanted` lists.

    The node's recorded outputs are never played, or they would mix with its new ones.
    """
    allowed = [topic for topic in recorded if not is_result(topic) and topic != "/clock"]
    if wanted == EVERY_TOPIC:
        return allowed
    names = [f"/{name.strip('/')}" for name in wanted.replace(",", " ").split()]
    for name in names:
        if name not in allowed:
            raise ConfigError(f"extra_topics cannot play {name}; choose from {', '.join(allowed)}")
    return [topic for topic in allowed if topic in (*TF_TOPICS, *names)]
