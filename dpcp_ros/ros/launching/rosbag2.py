"""What the installed `ros2 bag play` can read, and the command that makes it play."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from dpcp_ros.io.scan import NANOSECONDS
from dpcp_ros.io.sources.bag_metadata import Topic
from dpcp_ros.io.sources.folders import child
from dpcp_ros.messages.livox import is_cloud_type
from dpcp_ros.ros.launching.replay import REPLAY_QUEUE

# The player's clock runs while it fills its queue, so a long queue starts each loop with a burst.
_SCANS_AHEAD = 5
_DELIVERY_MS = 2000  # The longest wait for the last message to be acknowledged.
_ROUNDING = 0.01  # Seconds. `ros2 bag play` takes its offset as a float32.
_STATIC_TF = {"history": "keep_last", "depth": 100, "durability": "transient_local"}


@dataclass(frozen=True)
class Rosbag:
    """A rosbag2's folder or file, and each topic's count of messages."""

    path: Path
    topics: Counter[Topic]
    storage: str = ""
    """The plug-in that reads it. Empty if it is compressed, as opening would unpack a file."""

    def names(self) -> list[str]:
        """Return the topics that have messages."""
        return sorted({topic.name for topic in +self.topics})

    def clouds(self) -> list[str]:
        """Return the topics that the ground node can read."""
        return sorted(name for name, kind in +self.topics if is_cloud_type(kind))

    def can_play(self, names: Collection[str]) -> bool:
        """Return whether the message packages of these topics are installed."""
        return all(find_spec(kind.partition("/")[0]) for name, kind in self.topics if name in names)

    def play_command(
        self, clouds: Collection[str], others: Collection[str], *, rate: float, loop: bool
    ) -> list[str]:
        """Return the command that plays these topics, with their time on /clock, once resumed."""
        played = sorted({*clouds, *others})
        ahead = math.ceil(_SCANS_AHEAD * len(clouds) * self._count(played) / self._count(clouds))
        return [
            *("ros2", "bag", "play", str(self.path), "--rate", str(rate), *["--loop"] * loop),
            *("--clock", "--start-paused", "--disable-keyboard-controls"),
            *("--start-offset", f"{self._silence_before(played):.3f}"),
            *("--read-ahead-queue-size", str(ahead), "--wait-for-all-acked", str(_DELIVERY_MS)),
            *("--topics", *played),
        ]

    def _silence_before(self, names: list[str]) -> float:
        """Return the seconds from the bag's start until just before these topics' first message."""
        if not self.storage:
            return 0.0
        start, first = (_first_time(self.path, self.storage, chosen) for chosen in ([], names))
        return max((first - start) / NANOSECONDS - _ROUNDING, 0.0)

    def _count(self, names: Collection[str]) -> int:
        return sum(count for topic, count in self.topics.items() if topic.name in names)


def qos_overrides(clouds: Collection[str]) -> dict[str, Any]:
    """Return QoS under which nothing is lost, though the recorded driver was best effort."""
    lossless = {"history": "keep_last", "depth": REPLAY_QUEUE, "durability": "volatile"}
    policies = dict.fromkeys(clouds, lossless) | {"/tf_static": _STATIC_TF}
    return {topic: qos | {"reliability": "reliable"} for topic, qos in policies.items()}


def find_rosbag(path: Path) -> Rosbag | None:
    """Return the recording at `path` if the installed `ros2 bag` can play its clouds."""
    is_rosbag2 = path.suffix in (".db3", ".mcap") or child(path, "metadata.yaml")
    if not (is_rosbag2 and find_spec("ros2bag")):
        return None
    import rosbag2_py

    try:
        metadata = rosbag2_py.Info().read_metadata(str(path), "")
        storage = "" if metadata.compression_format else metadata.storage_identifier
        if storage:
            _first_time(path, storage, [])
    except (RuntimeError, ValueError, IndexError):  # What pybind11 makes of C++'s errors.
        return None
    if not (
        metadata.storage_identifier in rosbag2_py.get_registered_readers()
        and metadata.compression_format in ("", *rosbag2_py.get_registered_compressors())
    ):
        return None
    topics: Counter[Topic] = Counter()
    for entry in metadata.topics_with_message_count:
        about = entry.topic_metadata
        if about.serialization_format == "cdr":
            topics[Topic(about.name, about.type)] += entry.message_count
    bag = Rosbag(path, topics, storage)
    return bag if bag.clouds() else None


def _first_time(path: Path, storage: str, names: list[str]) -> int:
    """Return the time in nanoseconds of the first message on these topics, or on any, or 0."""
    import rosbag2_py

    reader = rosbag2_py.SequentialReader()
    reader.open(rosbag2_py.StorageOptions(str(path), storage), rosbag2_py.ConverterOptions("", ""))
    reader.set_filter(rosbag2_py.StorageFilter(topics=names))
    return int(reader.read_next()[2]) if reader.has_next() else 0
