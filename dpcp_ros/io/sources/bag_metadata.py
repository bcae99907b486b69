"""What a bag says about itself, and which of its topics to read. This needs no pip extra."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import yaml

from dpcp_ros.io.scan import SourceError
from dpcp_ros.io.sources.failures import reading
from dpcp_ros.io.sources.folders import child
from dpcp_ros.messages.cloud import CLOUD_TYPE
from dpcp_ros.text import decode_text


class Topic(NamedTuple):
    """A topic, with its type under ROS 2's name for it."""

    name: str
    type: str


def read_metadata(path: Path) -> tuple[list[Path], Counter[Topic]]:
    """Return the files that a metadata.yaml lists, and each topic's count of messages."""
    topics: Counter[Topic] = Counter()
    with reading(path, "description of a rosbag2"):
        try:
            bag = yaml.safe_load(decode_text(path.read_bytes()))["rosbag2_bagfile_information"]
            for entry in bag["topics_with_message_count"]:
                about = entry["topic_metadata"]
                topics[Topic(about["name"], about["type"])] += int(entry["message_count"])
            # Old bags put their folder before each name, with either kind of slash.
            names = [re.split(r"[/\\]", name)[-1] for name in bag["relative_file_paths"]]
        except (KeyError, TypeError) as error:
            raise ValueError("entries are missing; `ros2 bag reindex` writes it anew") from error
    files = [child(path.parent, name) for name in names]
    if None in files:
        missing = path.with_name(names[files.index(None)])
        raise SourceError(f"{missing}: this file of the bag is missing")
    return list(filter(None, files)), topics


def choose_topic(path: Path, topics: Counter[Topic], wanted: str | None) -> str:
    """Return the cloud topic `wanted` of the bag at `path`, or for None its only one."""
    clouds = sorted(topic.name for topic in +topics if topic.type == CLOUD_TYPE)
    if not clouds:
        others = ", ".join(f"{name} ({kind})" for name, kind in sorted(+topics)) or "no messages"
        raise SourceError(f"{path}: the bag holds no PointCloud2; it has {others}")
    if wanted is None and len(clouds) == 1:
        return clouds[0]
    for name in clouds:
        if wanted is not None and name.strip("/") == wanted.strip("/"):
            return name
    fault = "several topics have clouds" if wanted is None else f"{wanted} has no clouds"
    raise SourceError(f"{path}: {fault}; choose a topic (--topic) from {', '.join(clouds)}")
