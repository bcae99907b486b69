"""One file of a bag, whatever its storage: sqlite3, MCAP or ROS 1, perhaps compressed."""

import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO, NamedTuple, Protocol

import zstandard
from mcap.reader import make_reader
from rosbags import rosbag1, rosbag2

from dpcp_ros.io.scan import SourceError
from dpcp_ros.io.sources.messages import CLOUD_TYPE

_ZSTD = b"\x28\xb5\x2f\xfd"
_STORAGES = {b"#ROSBAG": ".bag", b"SQLite format 3": ".db3", b"\x89MCAP": ".mcap"}
_MCAP_END = b"\x89MCAP0\r\n"


class Topic(NamedTuple):
    """A topic, with its type under ROS 2's name for it."""

    name: str
    type: str


class BagFile(Protocol):
    """An open file of a bag."""

    is_ros1: bool

    def topics(self) -> Counter[Topic]:
        """Count each topic's messages."""

    def clouds(self, topic: str) -> Iterator[bytes]:
        """Yield a topic's serialized clouds in their recorded order."""


@contextmanager
def open_bag_file(path: Path) -> Iterator[BagFile]:
    """Open `path` by what it holds, whatever it is called."""
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory(prefix="dpcp-")))
        plain = _decompressed(path, scratch) if _start(path).startswith(_ZSTD) else path
        start = _start(plain)
        suffix = next((end for magic, end in _STORAGES.items() if start.startswith(magic)), None)
        if suffix is None:
            cause = "it is not sqlite3, MCAP or ROS 1" if start else "the file is empty"
            raise SourceError(f"{path}: not a readable bag: {cause}")
        if suffix == ".mcap":
            stream = stack.enter_context(plain.open("rb"))
            _check_mcap_end(stream, path)
            if make_reader(stream).get_header().profile != "ros2":
                yield _ForeignMcap(stream)
                return
        # rosbags goes by the lower-case suffix, and takes a # or a % in a path for part of a URL.
        link = scratch / f"bag{suffix}"
        link.symlink_to(plain.resolve())
        reader = rosbag1.Reader(link) if suffix == ".bag" else rosbag2.Reader(link)
        try:
            reader.open()
        except (rosbag1.ReaderError, rosbag2.ReaderError) as error:
            raise ValueError(str(error).replace(str(link), path.name)) from error
        stack.callback(reader.close)
        yield _Rosbag(reader)


class _Rosbag:
    def __init__(self, reader: rosbag1.Reader | rosbag2.Reader) -> None:
        self._reader = reader
        self.is_ros1 = isinstance(reader, rosbag1.Reader)

    def topics(self) -> Counter[Topic]:
        counts: Counter[Topic] = Counter()
        for connection in self._reader.connections:
            counts[Topic(connection.topic, connection.msgtype)] += connection.msgcount
        return counts

    def clouds(self, topic: str) -> Iterator[bytes]:
        connections = self._reader.connections
        wanted = [item for item in connections if (item.topic, item.msgtype) == (topic, CLOUD_TYPE)]
        # To rosbags, no connections means all of them.
        for _, _, raw in self._reader.messages(wanted) if wanted else ():
            is_packed = not self.is_ros1 and raw[: len(_ZSTD)] == _ZSTD
            yield zstandard.ZstdDecompressor().decompressobj().decompress(raw) if is_packed else raw


class _ForeignMcap:
    """An MCAP file that rosbag2 did not write, which rosbags refuses: mostly one of ROS 1."""

    def __init__(self, stream: BinaryIO) -> None:
        stream.seek(0)
        self._reader = make_reader(stream)
        summary = self._reader.get_summary()
        if summary is None or summary.statistics is None:
            raise ValueError("it has no summary, which `mcap recover` adds")
        self._summary = summary
        self._counts = summary.statistics.channel_message_counts
        self.is_ros1 = any(item.message_encoding == "ros1" for item in summary.channels.values())

    def topics(self) -> Counter[Topic]:
        counts: Counter[Topic] = Counter()
        for key, channel in self._summary.channels.items():
            schema = self._summary.schemas.get(channel.schema_id)
            kind = schema.name.replace("/msg/", "/").replace("/", "/msg/") if schema else "untyped"
            counts[Topic(channel.topic, kind)] += self._counts.get(key, 0)
        return counts

    def clouds(self, topic: str) -> Iterator[bytes]:
        # Without an index, sorting by time would hold the whole file in memory.
        is_indexed = bool(self._summary.chunk_indexes)
        for _, _, message in self._reader.iter_messages([topic], log_time_order=is_indexed):
            yield message.data


def _start(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(max(map(len, _STORAGES)))


def _decompressed(path: Path, scratch: Path) -> Path:
    plain = scratch / "plain"
    with path.open("rb") as packed, plain.open("wb") as out:
        unpacker = zstandard.ZstdDecompressor().stream_reader(packed, read_across_frames=True)
        shutil.copyfileobj(unpacker, out)
    return plain


def _check_mcap_end(stream: BinaryIO, path: Path) -> None:
    stream.seek(max(stream.seek(0, 2) - len(_MCAP_END), 0))
    if stream.read() != _MCAP_END:
        raise SourceError(f"{path}: truncated: the MCAP has no end; `mcap recover` can mend it")
    stream.seek(0)
