"""One file of a bag, whatever its storage: sqlite3, MCAP or ROS 1, perhaps compressed.

rosbags reads ROS 1 files and deserializes every message, but does not open rosbag2's containers
here. It fails on a whole file if the recorder marked any topic's definition as "unknown", and it
refuses MCAP in ROS 1 encoding.
"""

import os
import shutil
import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Protocol

import zstandard
from mcap.reader import make_reader
from mcap.records import Channel, Message, Schema
from rosbags import rosbag1

from dpcp_ros.io.sources.bag_metadata import Topic
from dpcp_ros.messages.cloud import CLOUD_TYPE

_ZSTD = b"\x28\xb5\x2f\xfd"
_MCAP = b"\x89MCAP0\r\n"
_SQLITE = b"SQLite format 3"
_ROS1 = b"#ROSBAG"


class BagFile(Protocol):
    """An open file of a bag."""

    def topics(self) -> Counter[Topic]:
        """Count each topic's messages."""

    def clouds(self, topic: str) -> Iterator[tuple[bytes, bool]]:
        """Yield a topic's serialized clouds in their recorded order, and whether each is ROS 1."""


@contextmanager
def open_bag_file(path: Path) -> Iterator[BagFile]:
    """Open `path` by what it holds, whatever it is called. Damage raises any kind of error."""
    with ExitStack() as stack:
        if _start(path).startswith(_ZSTD):
            path = _decompressed(path, stack)
        start = _start(path)
        for magic, storage in ((_SQLITE, _Sqlite), (_MCAP, _Mcap), (_ROS1, _Ros1)):
            if start.startswith(magic):
                yield storage(path, stack)
                return
        raise ValueError("it is not sqlite3, MCAP or ROS 1" if start else "it is empty")


class _Sqlite:
    def __init__(self, path: Path, stack: ExitStack) -> None:
        # immutable leaves no files behind, but would miss the log of a recorder that was killed.
        has_log = path.with_name(f"{path.name}-wal").exists()
        uri = f"{path.absolute().as_uri()}?{'mode=ro' if has_log else 'immutable=1'}"
        self._database = stack.enter_context(closing(sqlite3.connect(uri, uri=True)))
        (page_size,) = self._database.execute("PRAGMA page_size").fetchone()
        if path.stat().st_size % page_size:  # sqlite would fill the rest with zeros.
            raise ValueError("it is truncated")

    def topics(self) -> Counter[Topic]:
        rows = self._database.execute(
            "SELECT name, type, count(*) FROM messages JOIN topics ON topic_id = topics.id "
            "GROUP BY name, type"
        )
        return Counter({Topic(name, kind): count for name, kind, count in rows})

    def clouds(self, topic: str) -> Iterator[tuple[bytes, bool]]:
        rows = self._database.execute(
            "SELECT data FROM messages WHERE topic_id IN "
            "(SELECT id FROM topics WHERE name = ? AND type = ?) ORDER BY timestamp, id",
            (topic, CLOUD_TYPE),
        )
        return ((_unpacked(raw), False) for (raw,) in rows)


class _Mcap:
    def __init__(self, path: Path, stack: ExitStack) -> None:
        stream = stack.enter_context(path.open("rb"))
        stream.seek(-len(_MCAP), os.SEEK_END)
        if stream.read() != _MCAP:
            raise ValueError("it is truncated, which `mcap recover` can mend")
        stream.seek(0)
        self._reader = make_reader(stream, validate_crcs=True)
        self._summary = self._reader.get_summary()

    def topics(self) -> Counter[Topic]:
        summary = self._summary
        if not (summary and summary.statistics and summary.channels and summary.schemas):
            return Counter(self._topic(schema, channel) for schema, channel, _ in self._messages())
        counts: Counter[Topic] = Counter()
        for key, count in summary.statistics.channel_message_counts.items():
            channel = summary.channels[key]
            counts[self._topic(summary.schemas.get(channel.schema_id), channel)] += count
        return counts

    def clouds(self, topic: str) -> Iterator[tuple[bytes, bool]]:
        for schema, channel, message in self._messages([topic]):
            if self._topic(schema, channel).type == CLOUD_TYPE:
                is_ros1 = channel.message_encoding == "ros1"
                yield message.data if is_ros1 else _unpacked(message.data), is_ros1

    def _messages(
        self, topics: list[str] | None = None
    ) -> Iterator[tuple[Schema | None, Channel, Message]]:
        # Without an index, sorting by time would hold the whole file in memory.
        is_indexed = bool(self._summary and self._summary.chunk_indexes)
        return self._reader.iter_messages(topics, log_time_order=is_indexed)

    @staticmethod
    def _topic(schema: Schema | None, channel: Channel) -> Topic:
        kind = schema.name if schema else "no type"
        return Topic(channel.topic, kind.replace("/", "/msg/") if kind.count("/") == 1 else kind)


class _Ros1:
    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._reader = stack.enter_context(rosbag1.Reader(path))

    def topics(self) -> Counter[Topic]:
        counts: Counter[Topic] = Counter()
        for connection in self._reader.connections:
            counts[Topic(connection.topic, connection.msgtype)] += connection.msgcount
        return counts

    def clouds(self, topic: str) -> Iterator[tuple[bytes, bool]]:
        connections = self._reader.connections
        wanted = [item for item in connections if (item.topic, item.msgtype) == (topic, CLOUD_TYPE)]
        # To rosbags, no connections means all of them.
        return ((raw, True) for _, _, raw in (self._reader.messages(wanted) if wanted else ()))


def _start(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(len(_SQLITE))


def _decompressed(path: Path, stack: ExitStack) -> Path:
    plain = Path(stack.enter_context(TemporaryDirectory(prefix="dpcp-")), path.stem)
    with path.open("rb") as packed, plain.open("wb") as out:
        unpacker = zstandard.ZstdDecompressor().stream_reader(packed, read_across_frames=True)
        shutil.copyfileobj(unpacker, out)
    return plain


def _unpacked(raw: bytes) -> bytes:
    """Undo rosbag2's compression of single messages. Plain CDR starts with a zero."""
    if not raw.startswith(_ZSTD):
        return raw
    return zstandard.ZstdDecompressor().decompressobj().decompress(raw)
