"""The clouds of one topic of a rosbag2 or a ROS 1 bag."""

import logging
from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from dpcp_ros.io.scan import Scan, SourceError
from dpcp_ros.io.sources.bag_files import open_bag_file
from dpcp_ros.io.sources.bag_metadata import Topic, choose_topic, read_metadata
from dpcp_ros.io.sources.failures import reading
from dpcp_ros.io.sources.folders import bag_files, child
from dpcp_ros.io.sources.messages import scan_from_message
from dpcp_ros.messages.cloud import CLOUD_TYPE, CloudError

_LOG = logging.getLogger(__name__)


class BagSource:
    """A bag's folder, or one of its files. A split bag is opened one file at a time."""

    def __init__(self, path: Path, topic: str | None, max_points: int) -> None:
        self._path = path
        self._max_points = max_points
        if metadata := child(path, "metadata.yaml"):
            self.files, topics = read_metadata(metadata)
        else:  # A recorder that was killed leaves no metadata.
            self.files = bag_files(path) if path.is_dir() else [path]
            topics = sum(map(_read_topics, self.files), Counter())
        self.topic = choose_topic(path, topics, topic)
        self._length = topics[Topic(self.topic, CLOUD_TYPE)]

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Scan]:
        numbers = count()
        for path in self.files:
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
