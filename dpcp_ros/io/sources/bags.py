"""The clouds of one topic of a rosbag2 or a ROS 1 bag."""

import logging
from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path, PureWindowsPath

import yaml

from dpcp_ros.io.cloud import CloudError
from dpcp_ros.io.scan import Scan, SourceError
from dpcp_ros.io.sources.bag_files import Topic, open_bag_file
from dpcp_ros.io.sources.failures import reading
from dpcp_ros.io.sources.folders import bag_files, child
from dpcp_ros.io.sources.messages import CLOUD_TYPE, scan_from_message
from dpcp_ros.io.text import decode_text

_LOG = logging.getLogger(__name__)


class BagSource:
    """A bag's folder, or one of its files. A split bag is opened one file at a time."""

    def __init__(self, path: Path, topic: str | None, max_points: int) -> None:
        self._path = path
        self._max_points = max_points
        if metadata := child(path, "metadata.yaml"):
            self._files, topics = _read_metadata(metadata)
        else:  # A recorder that was killed leaves no metadata.
            self._files = bag_files(path) if path.is_dir() else [path]
            topics = sum(map(_read_topics, self._files), Counter())
        self.topic = _choose(path, topics, topic)
        self._length = topics[Topic(self.topic, CLOUD_TYPE)]

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Scan]:
        numbers = count()
        for path in self._files:
            with reading(path, "bag"), open_bag_file(path) as bag:
                for raw, is_ros1 in bag.clouds(self.topic):
                    name = f"{next(numbers):06d}"
                    try:
                        yield scan_from_message(raw, name, self._max_points, is_ros1=is_ros1)
                    except CloudError as error:
                        raise CloudError(f"scan {name} of {self.topic}: {error}") from error
        if not (read := next(numbers)):
            raise SourceError(f"{self._path}: damaged: none of the clouds that it lists is there")
        if read != self._length:
            _LOG.warning("%s: holds %d clouds, but lists %d", self._path, read, self._length)


def _read_topics(path: Path) -> Counter[Topic]:
    with reading(path, "bag"), open_bag_file(path) as bag:
        return bag.topics()


def _read_metadata(path: Path) -> tuple[list[Path], Counter[Topic]]:
    topics: Counter[Topic] = Counter()
    with reading(path, "description of a rosbag2"):
        try:
            bag = yaml.safe_load(decode_text(path.read_bytes()))["rosbag2_bagfile_information"]
            for entry in bag["topics_with_message_count"]:
                about = entry["topic_metadata"]
                topics[Topic(about["name"], about["type"])] += int(entry["message_count"])
            # Old bags put their folder before each name, with either kind of slash.
            names = [PureWindowsPath(name).name for name in bag["relative_file_paths"]]
        except (KeyError, TypeError) as error:
            raise ValueError("entries are missing; `ros2 bag reindex` writes it anew") from error
    files = [child(path.parent, name) for name in names]
    if None in files:
        missing = path.with_name(names[files.index(None)])
        raise SourceError(f"{missing}: this file of the bag is missing")
    return list(filter(None, files)), topics


def _choose(path: Path, topics: Counter[Topic], wanted: str | None) -> str:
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
