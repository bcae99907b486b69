"""ROS 1 bags: through rosbags if they have an index, and otherwise record by record."""

import io
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from rosbags.rosbag1.reader import Header, Reader, ReaderError, RecordType

from dpcp_ros.io.sources.bag_metadata import Topic
from dpcp_ros.io.sources.storage.streams import (
    LARGE_CHUNK,
    BoundedFile,
    CutShortError,
    Message,
    Section,
    count_whole,
    written_part,
)

MAGIC = b"#ROSBAG V2.0\n"


class _BoundedPath(type(Path())):  # type: ignore[misc]  # Python 3.10 cannot subclass Path itself.
    """rosbags takes a path, and opens it itself."""

    def open(self, *_: object) -> BoundedFile:
        return BoundedFile(Path(self))


class Ros1File:
    """An open ROS 1 bag."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._stream = stack.enter_context(BoundedFile(path))
        self._topics: dict[int, Topic] = {}
        self._reader: Reader | None = None
        with suppress(ReaderError, ValueError):  # The recorder writes the index last.
            self._reader = stack.enter_context(Reader(_BoundedPath(path)))
        self.is_whole = self._reader is not None

    def topics(self) -> Counter[Topic]:
        """Count each topic's whole messages."""
        if not self._reader:
            return count_whole(self._walk())
        counts: Counter[Topic] = Counter()
        for connection in self._reader.connections:
            counts[Topic(connection.topic, connection.msgtype)] += connection.msgcount
        return counts

    def messages(self, topic: Topic) -> Iterator[Message]:
        """Yield a topic's messages in their recorded order."""
        reader = self._reader
        if not reader or any(self._size_of_chunk(at) > LARGE_CHUNK for at in reader.chunks):
            yield from (message for message in self._walk() if message.topic == topic)
        elif wanted := [item for item in reader.connections if (item.topic, item.msgtype) == topic]:
            yield from (Message.of_bytes(topic, raw, True) for *_, raw in reader.messages(wanted))

    def _size_of_chunk(self, at: int) -> int:
        self._stream.seek(at)
        return Header.read(self._stream).get_uint32("size")

    def _walk(self) -> Iterator[Message]:
        try:
            yield from self._records(written_part(self._stream, len(MAGIC)), is_chunk=False)
        except ReaderError as error:
            raise CutShortError from error
        if not self.is_whole:
            raise CutShortError

    def _records(self, stream: Section, is_chunk: bool) -> Iterator[Message]:
        while stream.left:
            header = _header(stream)
            kind, (size,) = header.get_uint8("op"), stream.numbers("I")
            record = stream.section(size)
            if kind == RecordType.MSGDATA:
                if topic := self._topics.get(header.get_uint32("conn")):
                    yield Message(topic, record, True)
            elif kind == RecordType.CONNECTION:
                about = Header.read(io.BytesIO(size.to_bytes(4, "little") + record.take(size)))
                topic = Topic.of_ros1(header.get_string("topic"), about.get_string("type"))
                self._topics[header.get_uint32("conn")] = topic
            elif kind == RecordType.CHUNK and not is_chunk:
                # The sizes are 0 in a chunk that was never closed. It takes the rest of the file.
                inside = record if size else stream
                if (compression := header.get_string("compression")) != "none":
                    inside = inside.unpacked(compression, header.get_uint32("size") or sys.maxsize)
                yield from self._records(inside, is_chunk=True)
            elif header.get("encryptor"):
                raise ValueError("it is encrypted")
            record.skip()


def _header(stream: Section) -> Header:
    size = stream.take(4)
    return Header.read(io.BytesIO(size + stream.take(int.from_bytes(size, "little"))))
