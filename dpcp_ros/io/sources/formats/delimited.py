"""Text clouds with one point a line: .xyz, .txt, .csv and the like."""

import logging
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.io.columns import cloud_from_columns, narrowed
from dpcp_ros.io.sources.formats.dialect import COMMENTS, MISSING, Dialect, find_dialect, is_comment
from dpcp_ros.io.sources.formats.lines import Line, Row, blocks_of, not_a_number, numbered_lines
from dpcp_ros.io.sources.limits import check_limits
from dpcp_ros.messages.cloud import AXES, Cloud, CloudError
from dpcp_ros.text import open_text

_LOG = logging.getLogger(__name__)

_START = 1 << 16  # Characters, within which the first point must come.
_MOST_LINES_ABOVE = 100
_BATCH = 1 << 20  # Characters that are parsed at a time.
_GROUPED = re.compile(r"[-+]?\d{1,3}([.,'\s])\d{3}(\1\d{3})*(?!\1)[.,]\d+")
_BLOCK = 1 << 17  # Characters whose lines are counted at a time, while they are in the cache.
_UNCOUNTED = "\n\x1a" + "".join(COMMENTS)  # What a line that holds no point starts with.


def read_delimited(path: Path, max_points: int) -> Cloud:
    """Return a file's points, with every column that holds numbers."""
    size = path.stat().st_size
    if not size:
        raise CloudError("the file is empty")
    check_limits(0, size, max_points)
    with open_text(path) as stream:
        lines = numbered_lines(stream)
        start = list(_start_of(lines))
        dialect = find_dialect(start)
        above = [line for number, line in start if number < dialect.first_line]
        most = max_points + sum(line[0] not in _UNCOUNTED for line in above)
        if size > most and _has_more_lines(path, most):
            raise CloudError(f"the cloud has more lines of points than max_points ({max_points})")
        table = _Table(dialect)
        table.add(start[len(above) :])
        while batch := list(_start_of(lines, _BATCH, _BATCH)):
            table.add(batch)
    for name, cause in table.left_out.items():
        _LOG.warning("%s: the column %s is left out: %s", path, name, cause)
    return table.cloud()


def is_cloud_text(path: Path) -> bool:
    """Return whether a text file starts as a cloud does, unlike notes, times or a calibration."""
    try:
        with open_text(path) as stream:
            find_dialect(list(_start_of(numbered_lines(stream))))
    except Exception:  # Whatever is wrong with it, it is not to be taken for a scan.
        return False
    return True


class _Table:
    """The columns that have been read so far."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._names = dialect.names
        self._parts: dict[int, list[NDArray[np.float64]]] = {
            at: [] for at in range(len(self._names))
        }
        self._marks: dict[str, int] = {}  # The coordinates' decimal marks, and a line for each.
        self.left_out: dict[str, CloudError] = {}

    def add(self, lines: Sequence[Line]) -> None:
        if not self._add_plain(lines):
            for block in blocks_of(_rows(lines, self._dialect), len(self._names)):
                self._add_cells(block)

    def _add_plain(self, lines: Sequence[Line]) -> bool:
        """Take the usual lines, all numbers with decimal points, several times as quickly."""
        if "." not in self._marks:
            return False
        texts, separator = [text for _, text in lines], self._dialect.separator[:1] or None
        try:
            rows = np.loadtxt(texts, delimiter=separator, comments=None, ndmin=2)
        except ValueError:
            return False
        if rows.shape != (len(lines), len(self._names)):
            return False
        for at, parts in self._parts.items():
            parts.append(rows[:, at])
        return True

    def _add_cells(self, block: Sequence[Row]) -> None:
        numbers, rows = zip(*block, strict=True)
        for at, cells in enumerate(zip(*rows, strict=True)):
            if at not in self._parts:
                continue
            name = self._names[at]
            try:
                self._parts[at].append(
                    _numbers(numbers, cells, self._marks if name in AXES else {})
                )
            except CloudError as error:
                if name in AXES:
                    raise
                self.left_out[name] = error
                del self._parts[at]
        if self._dialect.separator == "," and not self._marks and _are_split_decimals(rows):
            raise CloudError(
                f"line {numbers[0]}: commas seem to be both the separator and the decimal mark; "
                "save the file with another separator"
            )

    def cloud(self) -> Cloud:
        columns = [(self._names[at], np.concatenate(parts)) for at, parts in self._parts.items()]
        axes = sorted((item for item in columns if item[0] in AXES), key=lambda item: item[0])
        coordinates = narrowed(np.array([values for _, values in axes]))
        others = [(name, narrowed(values)) for name, values in columns if name not in AXES]
        return cloud_from_columns(
            [*zip((name for name, _ in axes), coordinates, strict=True), *others]
        )


def _start_of(
    lines: Iterator[Line], most_lines: int = _MOST_LINES_ABOVE, most_size: int = _START
) -> Iterator[Line]:
    size = 0
    for line in islice(lines, most_lines):
        yield line
        if (size := size + len(line[1])) > most_size:
            return


def _rows(lines: Sequence[Line], dialect: Dialect) -> Iterator[Row]:
    for number, line in lines:
        if line.strip(' \t,;|"') and not is_comment(line):
            yield number, dialect.split(line)


def _numbers(
    lines: Sequence[int], cells: Sequence[str], marks: dict[str, int]
) -> NDArray[np.float64]:
    """Parse one column of a block, and add its decimal marks to `marks`."""
    text = "\n".join(cells)
    try:
        values = list(map(float, text.replace(",", ".").split("\n")))
    except ValueError:
        cells = list(map(_plain, cells))
        text = "\n".join(cells)
        values = list(map(_number, lines, cells))
    for mark in ".,":
        if mark in text:
            marks.setdefault(mark, lines[text.count("\n", 0, text.index(mark))])
    if len(marks) > 1:  # 1,234 could then mean a thousand times more.
        raise CloudError(
            f"line {marks['.']} has a decimal point, and line {marks[',']} a comma; "
            "write all numbers alike, with no thousands separator"
        )
    return np.array(values)


def _plain(cell: str) -> str:
    cell = cell.strip().replace("\u2212", "-")
    if grouped := _GROUPED.fullmatch(cell):
        return cell.replace(grouped[1], "")
    return "nan" if MISSING.fullmatch(cell) else cell


def _number(line: int, cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError as error:
        raise not_a_number(line, cell) from error


def _are_split_decimals(rows: Sequence[list[str]]) -> bool:
    """Whether rows of integers look like 1,05,-0,5,2,75: no integer is written as 05 or -0."""
    return (
        len(rows[0]) >= 2 * len(AXES)
        and all(row[at].strip().isdecimal() for row in rows for at in (1, 3, 5))
        and any(re.fullmatch(r"0\d+|-0", cell.strip()) for row in rows for cell in row[:6])
    )


def _has_more_lines(path: Path, most: int) -> bool:
    """Whether over `most` lines are neither empty nor comments. It is far quicker than parsing."""
    lines, last = 0, "\n"
    with open_text(path) as stream:
        while lines <= most and (block := stream.read(_BLOCK)):
            text = np.frombuffer((last + block).encode(), np.uint8)
            firsts = text[np.flatnonzero(text[:-1] == ord("\n")) + 1]
            lines += len(firsts.tobytes().translate(None, _UNCOUNTED.encode()))
            last = block[-1]
    return lines > most
