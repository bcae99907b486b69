"""MCAP files: through the mcap library if they have an index, and otherwise record by record."""

import io
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from mcap.data_stream import ReadDataStream
from mcap.opcode import Opcode
from mcap.reader import SeekingReader
from mcap.records import Channel, Schema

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

MAGIC = b"\x89MCAP0\r\n"


class McapFile:
    """An open MCAP file."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._stream = stream = stack.enter_context(BoundedFile(path))
        self.is_whole = stream.seek(-len(MAGIC), os.SEEK_END) > 0 and stream.read() == MAGIC
        stream.seek(0)
        self._reader = SeekingReader(stream, validate_crcs=True, record_size_limit=LARGE_CHUNK)
        self._summary = self._reader.get_summary() if self.is_whole else None
        self._schemas: dict[int, Schema] = dict(self._summary.schemas) if self._summary else {}
        self._channels: dict[int, Channel] = dict(self._summary.channels) if self._summary else {}

    def topics(self) -> Counter[Topic]:
        """Count each topic's whole messages."""
        summary = self._summary
        listed = summary.statistics.channel_message_counts if summary and summary.statistics else {}
        if not (listed and self._schemas and listed.keys() <= self._channels.keys()):
            return count_whole(self._walk())
        counts: Counter[Topic] = Counter()
        for key, count in listed.items():
            counts[self._topic(self._channels[key])] += count
        return counts

    def messages(self, topic: Topic) -> Iterator[Message]:
        """Yield a topic's messages in their recorded order."""
        summary = self._summary
        chunks = summary.chunk_indexes if summary and summary.channels and summary.schemas else []
        if chunks and max(chunk.uncompressed_size for chunk in chunks) <= LARGE_CHUNK:
            found = (
                Message.of_bytes(self._topic(channel), message.data, _is_ros1(channel))
                for _, channel, message in self._reader.iter_messages([topic.name])
            )
            return (message for message in found if message.topic == topic)
        return (message for message in self._walk() if message.topic == topic)

    def _walk(self) -> Iterator[Message]:
        yield from self._records(written_part(self._stream, len(MAGIC)), is_chunk=False)
        if not self.is_whole:
            raise CutShortError

    def _records(self, stream: Section, is_chunk: bool) -> Iterator[Message]:
        while stream.left:
            opcode, size = stream.numbers("BQ")
            record = stream.section(size)
            if opcode == Opcode.FOOTER:
                return
            if opcode == Opcode.MESSAGE:
                key, *_ = record.numbers("HIQQ")
                if channel := self._channels.get(key):
                    yield Message(self._topic(channel), record, _is_ros1(channel))
            elif opcode == Opcode.CHUNK and not is_chunk:
                yield from self._records(_inside(record), is_chunk=True)
            elif opcode == Opcode.SCHEMA:
                schema = Schema.read(_members(record))
                self._schemas[schema.id] = schema
            elif opcode == Opcode.CHANNEL:
                channel = Channel.read(_members(record))
                self._channels[channel.id] = channel
            elif not opcode:  # Never written.
                raise CutShortError
            record.skip()

    def _topic(self, channel: Channel) -> Topic:
        schema = self._schemas.get(channel.schema_id)
        return Topic.of_ros1(channel.topic, schema.name if schema else "no type")


def _inside(chunk: Section) -> Section:
    _, _, size, _, name_size = chunk.numbers("QQQII")
    compression = chunk.take(name_size).decode()
    records = chunk.section(*chunk.numbers("Q"))
    return records.unpacked(compression, size) if compression else records


def _members(record: Section) -> ReadDataStream:
    return ReadDataStream(io.BytesIO(record.take(record.left)))


def _is_ros1(channel: Channel) -> bool:
    return bool(channel.message_encoding == "ros1")
