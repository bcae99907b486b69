"""The vertices of a PLY file: ascii, or binary in either byte order."""

from __future__ import annotations  # NumPy 1.21 cannot evaluate np.dtype[Any].

from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.io.columns import cloud_from_columns
from dpcp_ros.io.sources.formats.lines import Row, parse_numbers
from dpcp_ros.io.sources.formats.records import (
    MAX_HEADER,
    Part,
    binary_records,
    check_layout,
    count_in,
    offsets_of,
    read_header,
    text_records,
    text_rows,
)
from dpcp_ros.messages.cloud import Cloud, CloudError, check_size

PLY_TYPES = {
    **{"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2"},
    **{"int": "i4", "uint": "u4", "float": "f4", "double": "f8"},
}
_TYPES = PLY_TYPES | {np.dtype(code).name: code for code in PLY_TYPES.values()}
_BYTE_ORDERS = {"ascii": "<", "binary_little_endian": "<", "binary_big_endian": ">"}
_LENGTH = ""  # The name of the part that holds a list's length.
_PADDING = "_"  # PCL writes it as a list.


class _Property(NamedTuple):
    name: str
    dtype: np.dtype[Any]
    length_type: np.dtype[Any] | None = None
    """For a list."""


class _Element(NamedTuple):
    name: str
    rows: int
    properties: list[_Property]


def read_ply(path: Path, max_points: int) -> Cloud:
    """Return a file's vertices with all their properties. Faces and other elements are left out."""
    lines, start = read_header(path, "end_header")
    encoding, elements = _header(lines)
    check_size(elements[-1].rows, max_points)
    if encoding == "ascii":
        with text_rows(path, len(lines)) as rows:
            for element in elements:
                layout, records = _read_text(rows, element, max_points)
    else:
        with path.open("rb") as stream:
            stream.seek(start)
            for element in elements:
                layout, records = _read_binary(stream, element, max_points)
    columns = _columns(layout, records)
    return cloud_from_columns(item for item in columns if item[0] not in (_LENGTH, _PADDING))


def _header(lines: list[list[str]]) -> tuple[str, list[_Element]]:
    """Return the encoding, and the elements up to that of the vertices."""
    if not lines or lines[0][0].lower() != "ply":
        raise CloudError("not a PLY file: it does not start with 'ply'")
    if lines[-1][0].lower() != "end_header":
        raise CloudError(f"its header has no end_header within {MAX_HEADER} bytes")
    encoding = ""
    elements: list[_Element] = []
    for words in lines[1:-1]:
        match [word.lower() for word in words]:
            case ["comment" | "obj_info", *_]:
                pass
            case ["format", name, _] if name in _BYTE_ORDERS:
                encoding = name
            case ["element", name, rows] if encoding:
                elements.append(_Element(name, count_in(rows, f"the count of {name[:40]}"), []))
            case ["property", kind, _] if elements and kind in _TYPES:
                elements[-1].properties.append(_Property(words[-1], _dtype(kind, encoding)))
            case ["property", "list", length, kind, _] if elements and {length, kind} <= {*_TYPES}:
                types = _dtype(kind, encoding), _dtype(length, encoding)
                elements[-1].properties.append(_Property(words[-1], *types))
            case _:
                raise CloudError(f"its header has the unexpected line {' '.join(words)[:60]!r}")
    names = [element.name for element in elements]
    if "vertex" not in names:
        raise CloudError("its header has no element 'vertex'")
    before = elements[: names.index("vertex")]
    return encoding, [*(item for item in before if item.properties), elements[len(before)]]


def _dtype(name: str, encoding: str) -> np.dtype[Any]:
    return np.dtype(_BYTE_ORDERS[encoding] + _TYPES[name])


def _read_text(
    rows: Iterator[Row], element: _Element, max_points: int
) -> tuple[list[Part], NDArray[np.uint8]]:
    first = list(islice(rows, min(element.rows, 1)))

    def length_after(before: list[Part], dtype: np.dtype[Any]) -> NDArray[Any]:
        at = sum(part.length for part in before)
        is_there = first and at < len(first[0][1])
        return parse_numbers(first, slice(at, at + 1), dtype) if is_there else np.empty(0)

    layout = _layout(element, length_after)
    check_layout(layout, element.rows, max_points)
    return layout, text_records(chain(first, rows), layout, element.rows)


def _read_binary(
    stream: BinaryIO, element: _Element, max_points: int
) -> tuple[list[Part], NDArray[np.uint8]]:
    start = stream.tell()

    def length_after(before: list[Part], dtype: np.dtype[Any]) -> NDArray[Any]:
        stream.seek(start + sum(part.size for part in before))
        return np.fromfile(stream, dtype, min(element.rows, 1))

    layout = _layout(element, length_after)
    stream.seek(start)
    records = binary_records(stream, element.rows, check_layout(layout, element.rows, max_points))
    if any((values != values[:1]).any() for name, values in _columns(layout, records) if not name):
        raise CloudError(f"the lists of its element {element.name[:40]!r} differ in length")
    return layout, records


def _layout(
    element: _Element, length_after: Callable[[list[Part], np.dtype[Any]], NDArray[Any]]
) -> list[Part]:
    """Lay out an element's rows, with each list as long as it is in the first row."""
    layout: list[Part] = []
    for name, dtype, length_type in element.properties:
        length = 1
        if length_type is not None:
            length = count_in(f"{length_after(layout, length_type).sum():.0f}", "a list's length")
            layout.append(Part(_LENGTH, length_type))
        if length:
            layout.append(Part(name, dtype, length))
    return layout


def _columns(layout: list[Part], records: NDArray[np.uint8]) -> Iterator[tuple[str, NDArray[Any]]]:
    for part, offset in zip(layout, offsets_of(layout), strict=True):
        yield part.name, records[:, offset : offset + part.size].copy().view(part.dtype)
