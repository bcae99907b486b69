"""What PCD and PLY share: a header of text, and then points of one layout, as bytes or as text."""

from __future__ import annotations  # NumPy 1.21 cannot evaluate np.dtype[Any].

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import StringIO
from itertools import accumulate, islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.io.sources.formats.lines import Row, blocks_of, numbered_lines, parse_numbers
from dpcp_ros.io.sources.limits import check_limits
from dpcp_ros.messages.cloud import MAX_POINT_STEP, CloudError
from dpcp_ros.text import decode_text, open_text

MAX_HEADER = 1 << 16


class Part(NamedTuple):
    """A run of numbers in each point."""

    name: str
    dtype: np.dtype[Any]
    length: int = 1

    @property
    def size(self) -> int:
        """Its bytes."""
        return self.dtype.itemsize * self.length


def read_header(path: Path, last: str) -> tuple[list[list[str]], int]:
    """Return the words of each line up to the one that starts with `last`, if it comes in time.

    The second result is where binary points would start.
    """
    with path.open("rb") as stream:
        start = stream.read(MAX_HEADER)
    lines = []
    for _, words in _words(StringIO(decode_text(start))):
        lines.append(words)
        if words[0].lower() == last:
            break
    end = re.search(rb"(?im)^[ \t]*%s\b[^\n]*\n" % last.encode(), start)
    return lines, end.end() if end else len(start)


@contextmanager
def text_rows(path: Path, header_lines: int) -> Iterator[Iterator[Row]]:
    """Open the rows of text that follow the lines that `read_header` gave."""
    with open_text(path) as stream:
        yield islice(_words(stream), header_lines, None)


def count_in(text: str, what: str) -> int:
    """Parse a count in a header."""
    if not re.fullmatch(r"\+?[0-9]{1,20}", text):
        raise CloudError(f"in its header, {what} is {text[:40]!r}; it must be an integer from 0")
    return int(text)


def check_layout(layout: Sequence[Part], points: int, max_points: int) -> int:
    """Return the bytes in a point, or raise CloudError if the cloud is past a limit."""
    step = sum(part.size for part in layout)
    if not 0 < step <= MAX_POINT_STEP:
        raise CloudError(f"a point takes {step} bytes; it must take from 1 to {MAX_POINT_STEP}")
    check_limits(points, points * step, max_points)
    return step


def offsets_of(layout: Sequence[Part]) -> list[int]:
    """Return where each part starts in a point."""
    return list(accumulate((part.size for part in layout[:-1]), initial=0))


def binary_records(stream: BinaryIO, points: int, step: int) -> NDArray[np.uint8]:
    """Read (points, step) bytes. More may follow."""
    check_count(min(bytes_left(stream) // step, points), points)
    return np.fromfile(stream, np.uint8, points * step).reshape(points, step)


def text_records(rows: Iterator[Row], layout: Sequence[Part], points: int) -> NDArray[np.uint8]:
    """Read `points` rows, and return the bytes that a binary file would hold."""
    ends = list(accumulate(part.length for part in layout))
    blocks = [np.empty((0, sum(part.size for part in layout)), np.uint8)]
    for block in blocks_of(islice(rows, points), ends[-1]):
        parts = (
            parse_numbers(block, slice(end - part.length, end), part.dtype).view(np.uint8)
            for part, end in zip(layout, ends, strict=True)
        )
        blocks.append(np.hstack(list(parts)))
    check_count(sum(map(len, blocks)), points)
    return np.vstack(blocks)


def check_count(held: int, points: int) -> None:
    """Raise CloudError unless a file holds as many points as its header says."""
    if held != points:
        fault = "truncated" if held < points else "damaged"
        raise CloudError(f"{fault}: it holds {held} points, and its header says {points}")


def bytes_left(stream: BinaryIO) -> int:
    """Return how many bytes of a file are still to be read."""
    return max(os.fstat(stream.fileno()).st_size - stream.tell(), 0)


def _words(stream: Any) -> Iterator[Row]:
    for number, line in numbered_lines(stream):
        if words := line.partition("#")[0].split():
            yield number, words
