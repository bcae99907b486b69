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
from dpcp_ros.messages.livox import is_cloud_type
from dpcp_ros.parameters.yaml_limits import QuickLoader, checked_yaml
from dpcp_ros.text import read_small_file

_MEGABYTES = 8  # Enough for some 40,000 files.


class Topic(NamedTuple):
    """A topic, with its type under ROS 2's name for it."""

    name: str
    type: str

    @classmethod
    def of_ros1(cls, name: str, kind: str) -> "Topic":
        """Return a topic whose type may be written in ROS 1's way, with no /msg/."""
        return cls(name, kind.replace("/", "/msg/") if kind.count("/") == 1 else kind)


def read_metadata(path: Path) -> tuple[list[Path], Counter[Topic]]:
    """Return the files that a metadata.yaml lists, and each topic's count of messages.

    A blank file, which a power failure can leave, lists nothing.
    """
    topics: Counter[Topic] = Counter()
    with reading(path, "description of a rosbag2"):
        raw = read_small_file(path, _MEGABYTES)
        if not raw.strip(b"\0"):
            return [], topics
        document = yaml.load(checked_yaml(raw, path), QuickLoader)
        try:
            bag = document["rosbag2_bagfile_information"]
            for entry in bag["topics_with_message_count"]:
                about = entry["topic_metadata"]
                topics[Topic(str(about["name"]), str(about["type"]))] += _count(entry)
            # Old bags put their folder before each name, with either kind of slash.
            names = [re.split(r"[/\\]", name)[-1] for name in bag["relative_file_paths"]]
        except (KeyError, TypeError) as error:
            raise ValueError("entries are missing; `ros2 bag reindex` writes it again") from error
    files = [child(path.parent, name) for name in names]
    if not files:
        raise SourceError(f"{path}: it lists no files; `ros2 bag reindex` writes it again")
    if None in files:
        missing = path.with_name(names[files.index(None)])
        raise SourceError(f"{missing}: this file of the bag is missing")
    return list(filter(None, files)), topics


def cloud_types(topics: Counter[Topic]) -> dict[str, str]:
    """Return the type of each topic that has clouds, in order. PointCloud2 wins over Livox's."""
    clouds = sorted(+topics, key=lambda topic: (topic.name, topic.type == CLOUD_TYPE))
    return {name: kind for name, kind in clouds if is_cloud_type(kind)}


def choose_topic(path: Path, topics: Counter[Topic], wanted: str | None) -> str:
    """Return the cloud topic `wanted` of the bag at `path`, or for None its only one."""
    clouds = list(cloud_types(topics))
    if not clouds:
        others = ", ".join(f"{name} ({kind})" for name, kind in sorted(+topics)) or "no messages"
        raise SourceError(f"{path}: the bag holds no PointCloud2 or Livox scans; it has {others}")
    if wanted is None and len(clouds) == 1:
        return clouds[0]
    for name in clouds:
        if wanted is not None and name.strip("/") == wanted.strip("/"):
            return name
    fault = "several topics have clouds" if wanted is None else f"{wanted} has no clouds"
    raise SourceError(f"{path}: {fault}; choose a topic (--topic) from {', '.join(clouds)}")


def _count(entry: dict[str, int]) -> int:
    if not 0 <= (count := int(entry["message_count"])) < 1 << 48:
        raise ValueError("a message_count is out of range")
    return count
