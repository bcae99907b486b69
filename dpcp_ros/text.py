"""Text files as people save them."""

import codecs
import io
from pathlib import Path
from typing import TextIO

from dpcp_ros.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
MEGABYTE = 1_000_000


def encoding_of(start: bytes) -> str:
    """Return the encoding that a text's first four bytes show: UTF-8 if they show none."""
    zeros = tuple(byte == 0 for byte in start[:4])
    unmarked: dict[tuple[bool, ...], str] = {
        (False, True) * 2: "utf-16-le",
        (True, False) * 2: "utf-16-be",
    }
    marked = (name for mark, name in _MARKS if start.startswith(mark))
    return next(marked, unmarked.get(zeros, "utf-8-sig"))


def decode_text(raw: bytes) -> str:
    """Decode by `encoding_of`, and end every line with LF.

    Bytes of a legacy code page become U+FFFD: harmless in a comment, and refused in a number.
    """
    return raw.decode(encoding_of(raw), "replace").replace("\r\n", "\n").replace("\r", "\n")


def open_text(path: Path) -> TextIO:
    """Open a file as a stream of the text that `decode_text` would give."""
    stream = path.open("rb")
    return io.TextIOWrapper(stream, encoding_of(stream.peek(4)), "replace")


def read_small_file(path: Path, megabytes: int) -> bytes:
    """Return a file's bytes, or raise InputError if there are more than `megabytes`."""
    with path.open("rb") as stream:
        raw = stream.read(megabytes * MEGABYTE + 1)
    if len(raw) > megabytes * MEGABYTE:
        raise InputError(f"{path}: the file is over the limit of {megabytes} MB")
    return raw
