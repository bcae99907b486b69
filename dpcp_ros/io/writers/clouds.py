"""Clouds as binary PCD and PLY files, which CloudCompare, Open3D and PCL open."""

from __future__ import annotations  # NumPy 1.21 cannot evaluate NDArray[Any].

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.io.columns import Column, columns_of
from dpcp_ros.io.scan import Position, Scan
from dpcp_ros.io.sources.formats.ply import PLY_TYPES
from dpcp_ros.io.writers.staging import write_file
from dpcp_ros.messages.cloud import AXES

CLOUD_FORMATS = ("pcd", "ply")

_PLY_NAMES = {code: name for name, code in PLY_TYPES.items()}
_COLOUR_BYTES = {"red": 2, "green": 1, "blue": 0, "alpha": 3}  # Within PCL's packed colour.


def write_points(path: Path, scan: Scan, keep: NDArray[np.bool_]) -> None:
    """Write the points where `keep` (N,) is true with all their fields, as the suffix says."""
    # Only a message that was never filled in has no fields.
    stored = columns_of(scan.cloud) or [(axis, np.empty(0, "<f4")) for axis in AXES]
    columns = [(name, _as_table(values)[keep]) for name, values in stored]
    if is_ply := path.suffix.lower() == ".ply":
        columns = [part for column in columns for part in _ply_columns(*column)]
    columns = _with_plain_names(columns)
    header = _ply_header(columns) if is_ply else _pcd_header(columns, scan.origin)
    body = np.hstack([np.ascontiguousarray(values).view(np.uint8) for _, values in columns])
    write_file(path, "\n".join([*header, ""]).encode() + body.tobytes())


def _as_table(values: NDArray[Any]) -> NDArray[Any]:
    table = values if values.ndim == 2 else values[:, None]
    return table.view(np.uint8) if table.dtype.kind == "b" else table


def _with_plain_names(columns: list[Column]) -> list[Column]:
    """Make each name one word of ASCII that no other column has, as a header needs."""
    named: dict[str, NDArray[Any]] = {}
    for name, values in columns:
        plain = re.sub(r"[^\w.:+-]", "_", name, flags=re.ASCII)
        while (
            plain in named or not plain.strip("_") or (plain.lower() in AXES and plain not in AXES)
        ):
            plain = f"field_{plain}"
        named[plain] = values
    return list(named.items())


def _pcd_header(columns: list[Column], origin: Position | None) -> list[str]:
    tables = [values for _, values in columns]
    entries: dict[str, Any] = {
        "VERSION": ["0.7"],
        "FIELDS": [name for name, _ in columns],
        "SIZE": [table.itemsize for table in tables],
        "TYPE": [table.dtype.kind.upper() for table in tables],
        "COUNT": [table.shape[1] for table in tables],
        "WIDTH": [len(tables[0])],
        "HEIGHT": [1],
        "VIEWPOINT": [*(origin or (0, 0, 0)), 1, 0, 0, 0],
        "POINTS": [len(tables[0])],
        "DATA": ["binary"],
    }
    return [" ".join(map(str, [key, *words])) for key, words in entries.items()]


def _ply_columns(name: str, table: NDArray[Any]) -> Iterator[Column]:
    """Yield a field as PLY's properties, which are single numbers and no 64-bit integers."""
    if name in ("rgb", "rgba") and table.itemsize * table.shape[1] == 4:
        for colour, at in list(_COLOUR_BYTES.items())[: len(name)]:
            yield colour, table.view(np.uint8)[:, [at]]
        return
    if table.dtype.str[1:] not in _PLY_NAMES:
        table = table.view("<u4")
    for at in range(table.shape[1]):
        yield name if table.shape[1] == 1 else f"{name}_{at}", table[:, [at]]


def _ply_header(columns: list[Column]) -> list[str]:
    return [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {len(columns[0][1])}",
        *(f"property {_PLY_NAMES[values.dtype.str[1:]]} {name}" for name, values in columns),
        "end_header",
    ]
