"""How a text cloud is written: what separates its values, and what its columns are called."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from dpcp_ros.io.columns import unnamed_columns
from dpcp_ros.io.sources.formats.lines import Line
from dpcp_ros.messages.cloud import AXES, CloudError

COMMENTS = ("#", "//", "%", "```")
MISSING = re.compile(r"|na|n/a|null|none|-nan\(ind\)|#n/a|#[a-z/0]+[!?]", re.IGNORECASE)
"""How tables and spreadsheets write that a cell has no value."""

_SPACES = ""
# In the order in which they are tried. A comma is last, since it can also be the decimal mark.
_SEPARATORS = (";", "|", "\t", _SPACES, ", ", ",")
_NUMBER = re.compile(
    r"[-+\u2212]?((\d{1,3}(\.\d{3})+,|\d{1,3}(,\d{3})+\.)\d+|(\d+(\.\d*|,\d+)?|[.,]\d+)(e[-+]?\d+)?"
    r"|nan|inf|infinity)",
    re.IGNORECASE,
)
_UNIT = re.compile(r"\s*[(\[][^()\[\]]{0,20}[)\]]")
_PREFIXED_AXIS = re.compile(r".*[._ ]([xyz])|points[:_]([012])", re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """The form of one file's rows."""

    separator: str
    names: Sequence[str]
    first_line: int
    """The number of the line that holds the first point."""

    def split(self, line: str) -> list[str]:
        """Return a line's values. Empty ones past the last column are dropped."""
        cells = _split(line, self.separator)
        while len(cells) > len(self.names) and not cells[-1].strip():
            cells.pop()
        return cells


def is_comment(line: str) -> bool:
    """Return whether a line is a comment, and not a row that starts with an error like #N/A."""
    text = line.lstrip()
    return text.startswith(COMMENTS) and not (
        text[0] == "#" and MISSING.fullmatch(re.split(r"[,;|\s]", text)[0])
    )


def find_dialect(lines: Sequence[Line]) -> Dialect:
    """Judge a file by its first lines. Titles, comments and a header may come before the points."""
    above: list[str] = []
    for number, line in lines:
        if not is_comment(line) and (found := _dialect_at(number, line, above)):
            return found
        if line.strip(' \t,;|"'):
            above.append(line)
    raise CloudError("no line at its start holds a point: expected x, y and z as numbers")


def _dialect_at(number: int, line: str, above: list[str]) -> Dialect | None:
    """Return the dialect if `line` is the first point."""
    rows = {separator: _cells(line, separator) for separator in _SEPARATORS}
    for header in reversed(above):
        fitting = {}  # How many of the coordinates each dialect can read.
        for separator, cells in rows.items():
            if names := _names(header, separator, len(cells)):
                axes = [cells[names.index(axis)] for axis in AXES]
                if _is_point(axes, cells):
                    fitting[Dialect(separator, tuple(names), number)] = sum(map(_is_value, axes))
        if fitting:
            return max(fitting, key=fitting.__getitem__)
    for separator, cells in rows.items():
        while cells and not cells[-1]:
            cells.pop()
        axes = cells[: len(AXES)]
        is_plain = len(axes) == len(AXES) and all(map(_is_value, axes)) and not _pandas_names(cells)
        if is_plain and _is_point(axes, cells):
            _check_no_header(above, separator, len(cells))
            return Dialect(separator, unnamed_columns(len(cells)), number)
    is_numeric = any(sum(map(_is_number, row)) > max(1, len(row) / 2) for row in rows.values())
    if is_numeric and not _pandas_names(rows[","]):  # A bad first point must not pass for a title.
        raise CloudError(f"line {number}: expected x, y and z as numbers; got {line[:60]!r}")
    return None


def _names(header: str, separator: str, width: int) -> list[str] | None:
    """Return the names in a line, if it is the header of rows that have `width` values."""
    for each in (separator, *_SEPARATORS):
        cells = _header_cells(header, each)
        names = _pandas_names(cells) or _with_axes(cells)
        if names and len(names) <= width and (len(names) == width or each == separator != _SPACES):
            return names
    return None


def _header_cells(line: str, separator: str) -> list[str]:
    names = _cells(_UNIT.sub("", line.strip(" ").lstrip("#/% ")), separator)
    while names and not names[-1]:
        names.pop()
    return names


def _pandas_names(cells: list[str]) -> list[str] | None:
    """Name the columns of a table whose first is its index, and whose header is their numbers."""
    is_such = len(cells) > len(AXES) and cells == ["", *map(str, range(len(cells) - 1))]
    return ["index", *unnamed_columns(len(cells) - 1)] if is_such else None


def _with_axes(cells: list[str]) -> list[str] | None:
    """Return the cells as names of fields, if x, y and z are among them."""
    names = ["_".join(cell.lower().split()) or f"column_{at + 1}" for at, cell in enumerate(cells)]
    if not set(AXES) <= set(names):  # As in pos_x, or ParaView's Points:0.
        matches = {
            at: match for at, name in enumerate(names) if (match := _PREFIXED_AXIS.fullmatch(name))
        }
        if len(matches) == len(AXES):
            for at, match in matches.items():
                names[at] = match[1] or AXES[int(match[2])]
    return names if set(AXES) <= set(names) else None


def _check_no_header(above: list[str], separator: str, width: int) -> None:
    """Refuse to take the first columns as x, y and z under a header that says otherwise."""
    for line in above:
        for each in _SEPARATORS:
            names = _with_axes(_header_cells(line, each))
            if names and not is_comment(line) and len(names) != width:
                raise CloudError(f"its header has {len(names)} names, and its rows {width} values")
    if above and not is_comment(above[-1]) and (separator != _SPACES or width > len(AXES)):
        names = _header_cells(above[-1], separator)
        if len(names) == width and not any(map(_is_number, names)):
            raise CloudError(f"its header must name the columns x, y and z; got {above[-1][:60]!r}")


def _cells(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in _split(line, separator)]


def _split(line: str, separator: str) -> list[str]:
    if "#" in line:
        line = re.sub(r"\s#\s.*", "", line)
    if '"' not in line:
        return line.split(separator or None)
    if not separator:
        line = " ".join(line.split())
    return next(csv.reader([line], delimiter=separator[:1] or " ", skipinitialspace=True))


def _is_point(axes: list[str], row: list[str]) -> bool:
    """Whether a row with these coordinates is a point, if only one with no return."""
    return any(map(_is_number, axes)) or (all(map(_is_value, axes)) and any(map(_is_number, row)))


def _is_value(cell: str) -> bool:
    return _is_number(cell) or MISSING.fullmatch(cell) is not None


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None
