"""rosbag2's sqlite3 files, through APSW, which can read a part of a message and of a file."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path
from typing import Any

import apsw

from dpcp_ros.io.sources.bag_metadata import Topic
from dpcp_ros.io.sources.storage.streams import CutShortError, Message, Section

MAGIC = b"SQLite format 3"

_TABLES = (
    "SELECT count(*) FROM sqlite_master WHERE type = 'table' AND name IN ('topics', 'messages')"
)
_WHOLE_PAGES = "dpcp-whole-pages"


class SqliteFile:
    """An open sqlite3 file of a rosbag2."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        with path.open("rb") as stream:
            header = stream.read(32)
        pages = int.from_bytes(header[28:], "big")
        # The file is longer than it says if its recorder was killed within a transaction.
        self.is_whole = path.stat().st_size == pages * _page_size(header)
        # immutable leaves no files behind, but would miss the log of a recorder that was killed.
        if path.with_name(f"{path.name}-wal").exists():
            self.is_whole, options = True, "mode=ro"
        else:
            options = f"immutable=1&vfs={_whole_pages().name}"
        flags = apsw.SQLITE_OPEN_READONLY | apsw.SQLITE_OPEN_URI
        try:
            database = apsw.Connection(f"{path.absolute().as_uri()}?{options}", flags)
            self._database = stack.enter_context(closing(database))
            database.execute("PRAGMA writable_schema = ON")  # Or a short file does not open at all.
            if database.execute(_TABLES).fetchall() != [(2,)]:
                raise ValueError("it is not a rosbag2") if self.is_whole else CutShortError
            rows: Any = database.execute("SELECT id, name, type FROM topics")
            self._topics = {key: Topic(str(name), str(kind)) for key, name, kind in rows}
        except apsw.Error as error:
            if self.is_whole:
                raise
            raise CutShortError from error

    def topics(self) -> Counter[Topic]:
        """Count each topic's whole messages."""
        counts: Counter[Topic] = Counter()
        for key, count in Counter(key for _, _, key in self._rows(list(self._topics))).items():
            counts[self._topics[key]] += count
        return counts

    def messages(self, topic: Topic) -> Iterator[Message]:
        """Yield a topic's messages in their recorded order."""
        keys = [key for key, each in self._topics.items() if each == topic]
        for _, row, _ in sorted(self._rows(keys)):
            with closing(self._blob(row)) as blob:
                yield Message(topic, Section(blob, blob.length(), can_seek=True))
        if not self.is_whole:
            raise CutShortError

    def _rows(self, keys: list[int]) -> Iterator[tuple[int, int, int]]:
        """Yield the time, the row and the topic of each whole message of some topics."""
        # In the table's own order, which is the file's. An index may have lost its last pages.
        query = (
            "SELECT timestamp, rowid, topic_id FROM messages NOT INDEXED "
            f"WHERE topic_id IN ({','.join(str(int(key)) for key in keys)})"
        )
        try:
            rows: Any = self._database.execute(query)
            for time, row, key in rows:
                if self.is_whole or self._has_end(row):
                    yield time, row, key
        except apsw.CorruptError:
            self.is_whole = False

    def _has_end(self, row: int) -> bool:
        try:
            with closing(self._blob(row)) as blob:
                blob.seek(max(blob.length() - 1, 0))
                blob.read(1)
        except apsw.CorruptError:
            return False
        return True

    def _blob(self, row: int) -> apsw.Blob:
        return self._database.blob_open("main", "messages", "data", row, False)


class _WholePages(apsw.VFS):
    """Hides a last page that is cut, which sqlite would fill with zeros."""

    name = _WHOLE_PAGES

    def xOpen(self, name: Any, flags: Any) -> apsw.VFSFile:
        return _WholePagesFile("", name, flags)


class _WholePagesFile(apsw.VFSFile):
    def xFileSize(self) -> int:
        size = super().xFileSize()
        return size - size % _page_size(self.xRead(32, 0))


@cache
def _whole_pages() -> _WholePages:
    return _WholePages(_WHOLE_PAGES, "")  # It stays registered for as long as it lives.


def _page_size(header: bytes) -> int:
    size = int.from_bytes(header[16:18], "big")
    return size if size > 1 else 1 << 16
