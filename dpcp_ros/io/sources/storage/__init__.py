"""One file of a bag, whatever its storage: sqlite3, MCAP or ROS 1, perhaps compressed.

rosbags does not open rosbag2's files here. It fails on a whole file if the recorder marked any
topic's definition as "unknown", and it refuses MCAP in ROS 1 encoding.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import zstandard

from dpcp_ros.io.scan import SourceError
from dpcp_ros.io.sources.storage import mcap, ros1, sqlite
from dpcp_ros.io.sources.storage.streams import ZSTD, BagFile, CutShortError
from dpcp_ros.text import MEGABYTE

_STORAGES: dict[bytes, Callable[[Path, ExitStack], BagFile]] = {
    sqlite.MAGIC: sqlite.SqliteFile,
    mcap.MAGIC: mcap.McapFile,
    ros1.MAGIC: ros1.Ros1File,
}
_START = max(map(len, _STORAGES))

# A compressed file may unpack to this many times its size, plus an allowance. Clouds reach about 5.
_MOST_RATIO = 1000
_ALLOWANCE = 100 * MEGABYTE


@contextmanager
def open_bag_file(path: Path) -> Iterator[BagFile]:
    """Open `path` by what it holds, whatever it is called. Damage raises any kind of error."""
    with ExitStack() as stack:
        if is_compressed(path):
            path = _unpacked(path, Path(stack.enter_context(TemporaryDirectory(prefix="dpcp-"))))
        start = _start(path)
        storage = next((kind for magic, kind in _STORAGES.items() if start.startswith(magic)), None)
        if storage:
            yield storage(path, stack)
        elif any(magic.startswith(start.rstrip(b"\0")) for magic in _STORAGES):
            raise CutShortError
        else:
            raise ValueError("it is not sqlite3, MCAP or ROS 1")


def is_compressed(path: Path) -> bool:
    """Return whether a file must be unpacked before it can be opened."""
    return _start(path).startswith(ZSTD)


def _start(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(_START)


def _unpacked(path: Path, folder: Path) -> Path:
    plain = folder / "unpacked"
    with path.open("rb") as packed:
        unpacker = zstandard.ZstdDecompressor().stream_reader(packed, read_across_frames=True)
        try:
            with plain.open("wb") as out:
                while block := unpacker.read(MEGABYTE):
                    out.write(block)
                    if out.tell() > _ALLOWANCE + _MOST_RATIO * packed.tell():
                        raise SourceError(
                            f"{path}: it unpacks to over {_MOST_RATIO} times its size, which is "
                            "the limit; unpack it with zstd first"
                        )
        except OSError as error:
            raise SourceError(
                f"{path}: cannot unpack it in {folder.parent}: {error.strerror}; "
                "set TMPDIR to another folder"
            ) from error
    return plain
