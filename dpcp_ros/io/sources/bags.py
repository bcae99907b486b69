"""The clouds of one topic of a rosbag2 or a ROS 1 bag."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from dpcp_ros.io.scan import Scan, SourceError
from dpcp_ros.io.sources.bag_metadata import Topic, choose_topic, cloud_types, read_metadata
from dpcp_ros.io.sources.failures import reading
from dpcp_ros.io.sources.folders import bag_files, child
from dpcp_ros.io.sources.messages import read_message
from dpcp_ros.io.sources.storage import is_compressed, open_bag_file
from dpcp_ros.io.sources.storage.streams import CutShortError
from dpcp_ros.messages.cloud import CloudError

_LOG = logging.getLogger(__name__)


class BagSource:
    """A bag's folder, or one of its files. A split bag is opened one file at a time."""

    def __init__(self, path: Path, topic: str | None, max_points: int) -> None:
        self._path = path
        self._max_points = max_points
        self._parts, topics = read_contents(path)
        self.topic = choose_topic(path, topics, topic)
        self._topic = Topic(self.topic, cloud_types(topics)[self.topic])
        self._length = topics[self._topic]
        self._has_warned = False
        self.files = _files_around(self._parts)

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Scan]:
        read, last, ends = 0, "before its first scan", []
        for path in self._parts:
            with reading(path, "bag"):
                try:
                    for scan in self._scans_in(path, read):
                        read, last = read + 1, f"after scan {scan.name}, stamped {scan.stamp:.3f}"
                        yield scan
                except CutShortError:
                    ends.append(f"{path} is cut short or damaged: it ends {last}")
        if not read:
            raise SourceError(
                ends[0] if ends else f"{self._path}: damaged: it holds none of the listed clouds"
            )
        if not ends and read != self._length:
            ends.append(f"{self._path}: holds {read} clouds, but lists {self._length}")
        if ends and not self._has_warned:
            self._has_warned = True
            _LOG.warning("%s", "; ".join(ends))

    def _scans_in(self, path: Path, first: int) -> Iterator[Scan]:
        topic = self._topic
        with open_bag_file(path) as bag:
            messages: Any = bag.messages(topic)
            with closing(messages):
                for number, message in enumerate(messages, first):
                    name, form = f"{number:06d}", {"kind": topic.type, "is_ros1": message.is_ros1}
                    try:
                        scan = read_message(message.plain(), name, self._max_points, **form)
                    except CloudError as error:
                        raise CloudError(f"scan {name} of {topic.name}: {error}") from error
                    message.data.skip()
                    yield scan


def read_contents(path: Path) -> tuple[list[Path], Counter[Topic]]:
    """Return the files of the bag at `path`, and each topic's count of whole messages."""
    metadata = child(path, "metadata.yaml")
    parts, topics = read_metadata(metadata) if metadata else ([], Counter[Topic]())
    if parts and all(map(_looks_whole, parts)):
        return parts, topics
    if not parts:  # A recorder that was killed leaves no metadata.
        parts = bag_files(path) if path.is_dir() else [path]
    topics = sum(map(_read_topics, parts), Counter())
    if not cloud_types(topics) and parts and not _looks_whole(parts[-1], unpack=True):
        raise SourceError(f"{parts[-1]}: cut short or damaged, before its first whole scan")
    return parts, topics


def _looks_whole(path: Path, *, unpack: bool = False) -> bool:
    with reading(path, "bag"), suppress(CutShortError):
        if is_compressed(path) and not unpack:
            return True
        with open_bag_file(path) as bag:
            return bag.is_whole
    return False


def _read_topics(path: Path) -> Counter[Topic]:
    with reading(path, "bag"), suppress(CutShortError), open_bag_file(path) as bag:
        return bag.topics()
    return Counter()


def _files_around(parts: list[Path]) -> list[Path]:
    """Return every file of the bag that has these parts, whether it is read or not."""
    folder = parts[0].parent
    if metadata := child(folder, "metadata.yaml"):
        parts = [*parts, *bag_files(folder)]
    logs = [path.with_name(f"{path.name}-{end}") for path in parts for end in ("wal", "shm")]
    return [*parts, *logs, *filter(None, [metadata])]
