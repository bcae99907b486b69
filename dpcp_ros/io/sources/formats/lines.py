"""Points stored as lines of text, read a block at a time."""

from __future__ import annotations  # NumPy 1.21 cannot evaluate NDArray[Any].

from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.messages.cloud import CloudError

Line = tuple[int, str]
"""A line's number, and its text."""
Row = tuple[int, list[str]]
"""A line's number, and its values."""

_LONGEST_LINE = 1 << 20
_CELLS_A_BLOCK = 100_000


def numbered_lines(stream: TextIO) -> Iterator[Line]:
    """Yield the lines that are not blank, without their ends."""
    for number in count(1):
        line = stream.readline(_LONGEST_LINE)
        if len(line) == _LONGEST_LINE:
            raise CloudError(f"line {number} is over {_LONGEST_LINE} characters long")
        if not line:
            return
        text = line.rstrip("\n\x1a")  # Some Windows tools end a file with Ctrl-Z.
        if text and not text.isspace():
            yield number, text


def blocks_of(rows: Iterator[Row], width: int) -> Iterator[list[Row]]:
    """Yield `rows` in blocks of a size that is quick to convert. Each must have `width` values."""
    while block := list(islice(_checked(rows, width), _CELLS_A_BLOCK // width + 1)):
        yield block


def parse_numbers(block: Sequence[Row], cells: slice, dtype: np.dtype[Any]) -> NDArray[Any]:
    """Return the values `cells` of each row, as (rows, values) of `dtype`."""
    try:
        return _converted([cell for _, row in block for cell in row[cells]], dtype).reshape(
            len(block), -1
        )
    except ValueError:
        for number, row in block:
            for cell in row[cells]:
                try:
                    _converted([cell], dtype)
                except ValueError as error:
                    raise not_a_number(number, cell, f"a {dtype.name} number") from error
        raise


def not_a_number(line: int, cell: str, expected: str = "a number") -> CloudError:
    """Return the error for a value that cannot be read."""
    return CloudError(f"line {line}: expected {expected}; got {cell[:40]!r}")


def _checked(rows: Iterator[Row], width: int) -> Iterator[Row]:
    for number, row in rows:
        if len(row) != width:
            fault = "truncated: " if len(row) < width and not next(rows, None) else ""
            raise CloudError(f"{fault}line {number}: expected {width} values; got {len(row)}")
        yield number, row


def _converted(cells: list[str], dtype: np.dtype[Any]) -> NDArray[Any]:
    if dtype.kind == "f":
        with np.errstate(over="ignore"):
            return np.array(list(map(float, cells))).astype(dtype)
    integers = list(map(_integer, cells))
    if not np.iinfo(dtype).min <= min(integers) <= max(integers) <= np.iinfo(dtype).max:
        raise ValueError("out of range")
    return np.array(integers, dtype)


def _integer(cell: str) -> int:
    try:
        return int(cell)
    except ValueError:
        if not float(cell).is_integer():
            raise
        return int(float(cell))
