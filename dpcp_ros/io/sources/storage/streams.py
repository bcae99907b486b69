"""What the storages share: messages as streams, so that none is loaded before it is measured."""

import bz2
import io
import os
import struct
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Protocol

import lz4.frame
import zstandard

from dpcp_ros.io.sources.bag_metadata import Topic
from dpcp_ros.text import MEGABYTE

ZSTD = b"\x28\xb5\x2f\xfd"
"""How data that zstd has compressed starts."""
LARGE_CHUNK = 32 * MEGABYTE
"""The libraries load a chunk whole, so a file with a larger one is read as a stream."""

_UNPACKERS: dict[str, Callable[[Any], Any]] = {
    "zstd": lambda stream: zstandard.ZstdDecompressor().stream_reader(stream, closefd=False),
    "lz4": lz4.frame.LZ4FrameFile,
    "bz2": bz2.BZ2File,
}
_LARGEST_RECORD = 16 * MEGABYTE  # Of those that hold no message.
_DISK_BLOCK = 4096


class CutShortError(Exception):
    """A file cannot be read past this point. What came before it is whole."""


class BoundedFile(io.BufferedReader):
    """A file for a library that reads whatever length a damaged record gives."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))

    def read(self, size: int | None = -1) -> bytes:
        """Return the next `size` bytes, unless no record may be that large."""
        if size and size > 2 * LARGE_CHUNK:  # Compression can make a chunk a little larger.
            raise ValueError(f"it is damaged: a record says that it has {size} bytes")
        return super().read(size)


class Section(io.BufferedIOBase):
    """The next `size` bytes of a stream. If the stream has fewer, reading raises CutShortError."""

    def __init__(self, stream: Any, size: int, *, can_seek: bool = False) -> None:
        self._stream = stream
        self._can_seek = can_seek
        self._ahead = b""
        self.left = size

    def read(self, size: int | None = -1) -> bytes:
        """Return the next `size` bytes, or what is left if that is less."""
        size = self.left if size is None or size < 0 else min(size, self.left)
        data, self._ahead = self._ahead[:size], self._ahead[size:]
        while len(data) < size:
            data += self._some(size - len(data))
        self.left -= size
        return data

    def starts_with(self, magic: bytes) -> bool:
        """Return whether the next bytes are `magic`, and leave them to be read."""
        self._ahead = self.read(len(magic)) + self._ahead
        self.left += len(self._ahead)
        return self._ahead == magic

    def take(self, size: int) -> bytes:
        """Return exactly `size` bytes of a record that holds no message."""
        if size > min(self.left, _LARGEST_RECORD):
            raise CutShortError
        return self.read(size)

    def numbers(self, codes: str) -> tuple[int, ...]:
        """Return little-endian integers, whose types are codes of the struct module."""
        return struct.unpack(f"<{codes}", self.take(struct.calcsize(f"<{codes}")))

    def section(self, size: int) -> "Section":
        """Return the next `size` bytes. Read them or skip them before reading on."""
        return Section(self, size, can_seek=self._can_seek)

    def unpacked(self, compression: str, size: int) -> "Section":
        """Return the first `size` bytes that the rest unpacks to, as far as the file holds it."""
        if compression not in _UNPACKERS:
            raise ValueError(f"its compression {compression[:20]!r} is unknown")
        return Section(_UNPACKERS[compression](_UpToTheCut(self)), size)

    def available(self) -> int:
        """Return how many of the bytes that are left lie before the end of the file."""
        is_nested = isinstance(self._stream, Section)
        return (
            min(self.left, self._stream.available() + len(self._ahead)) if is_nested else self.left
        )

    def skip(self, size: int | None = None) -> None:
        """Pass over `size` bytes, or all that are left."""
        size = self.left if size is None else size
        size -= len(self.read(min(size, len(self._ahead))))
        if size > self.available():
            raise CutShortError
        if not self._can_seek:
            while size:
                size -= len(self.read(min(size, MEGABYTE)))
        elif isinstance(self._stream, Section):
            self._stream.skip(size)
        else:
            self._stream.seek(size, os.SEEK_CUR)
        self.left -= size

    def _some(self, size: int) -> bytes:
        try:
            data = bytes(self._stream.read(size))
        except Exception as error:  # Each decompressor has errors of its own.
            if getattr(error, "errno", None):  # The disk's fault, and not the file's.
                raise
            raise CutShortError from error
        if not data:
            raise CutShortError
        return data


class _UpToTheCut(io.BufferedIOBase):
    """A decompressor reads ahead, so it must get the last bytes of a cut file, and no error."""

    def __init__(self, section: Section) -> None:
        self._section = section

    def read(self, size: int | None = -1) -> bytes:
        return self._section.read(min(size or 0, self._section.available()))


class Message(NamedTuple):
    """One serialized message, which can be read until the next is asked for."""

    topic: Topic
    data: Section
    is_ros1: bool = False

    @classmethod
    def of_bytes(cls, topic: Topic, raw: bytes, is_ros1: bool) -> "Message":
        """Wrap a message that is loaded already."""
        return cls(topic, Section(io.BytesIO(raw), len(raw), can_seek=True), is_ros1)

    def plain(self) -> io.BufferedIOBase:
        """Return its bytes, with rosbag2's compression of single messages undone."""
        if self.is_ros1 or not self.data.starts_with(ZSTD):  # Plain CDR starts with a zero.
            return self.data
        return io.BufferedReader(_UNPACKERS["zstd"](self.data))


class BagFile(Protocol):
    """An open file of a bag."""

    is_whole: bool
    """False if a quick look shows that it was cut short."""

    def topics(self) -> Counter[Topic]:
        """Count each topic's whole messages."""

    def messages(self, topic: Topic) -> Iterator[Message]:
        """Yield a topic's messages in their recorded order. A cut file raises CutShortError."""


def count_whole(messages: Iterable[Message]) -> Counter[Topic]:
    """Count each topic's messages, up to where a file is cut."""
    counts: Counter[Topic] = Counter()
    with suppress(CutShortError):
        for message in messages:
            message.data.skip()
            counts[message.topic] += 1
    return counts


def written_part(stream: BinaryIO, start: int) -> Section:
    """Return a file from `start`, less the zeros that a power failure can leave at its end."""
    end = size = stream.seek(0, os.SEEK_END)
    while end > start:
        at = stream.seek(max(end - MEGABYTE, start))
        block = stream.read(end - at)
        if block != bytes(len(block)):
            end = at + len(block.rstrip(b"\0"))
            break
        end = at
    stream.seek(start)
    return Section(stream, (end if size - end >= _DISK_BLOCK else size) - start, can_seek=True)
