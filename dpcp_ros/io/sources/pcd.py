"""PCD files, through pypcd4."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pypcd4.pypcd4 import MetaData, PointCloud

from dpcp_ros.messages.cloud import (
    DTYPES,
    UINT32,
    Cloud,
    CloudError,
    Field,
    check_size,
    decode_cloud,
)
from dpcp_ros.text import decode_text

_REQUIRED = ("FIELDS", "SIZE", "TYPE", "WIDTH", "DATA")
_KEYS = (*_REQUIRED, "VERSION", "COUNT", "HEIGHT", "VIEWPOINT", "POINTS")
_BINARY_DATA = re.compile(rb"^[ \t]*DATA[ \t]+binary\w*[ \t\r]*\n", re.MULTILINE | re.IGNORECASE)
_MAX_HEADER = 1 << 16
_ENCODINGS = ("ascii", "binary", "binary_compressed")
_DATATYPES = {(dtype.kind.upper(), dtype.itemsize): datatype for datatype, dtype in DTYPES.items()}
_PADDING = "_"


def read_pcd(path: Path, max_points: int) -> Cloud:
    """Read an ascii, binary or binary_compressed PCD file, with all its fields."""
    raw = path.read_bytes()
    binary = _BINARY_DATA.search(raw, 0, _MAX_HEADER)
    # pypcd4 takes only the tidiest text, so the header and ascii points are tidied first.
    text = decode_text(raw[: binary.end()] if binary else raw)
    lines = (" ".join(words) for line in text.split("\n") if (words := line.split("#")[0].split()))
    header = _header(lines)
    metadata = _metadata(header)
    check_size(metadata.points, max_points)
    body = raw[binary.end() :] if binary else "\n".join(lines).encode()
    values = _values(metadata, body)
    return _cloud(values, metadata)


def _header(lines: Iterator[str]) -> dict[str, str]:
    header = {}
    for line in lines:
        key, _, value = line.partition(" ")
        if key.upper() not in _KEYS:
            raise CloudError(f"not a PCD file: its header has the line {line[:40]!r}")
        header[key.upper()] = value
        if "DATA" in header:
            break
    if missing := [key for key in _REQUIRED if key not in header]:
        raise CloudError(f"not a PCD file: its header has no {', '.join(missing)}")
    return header


def _metadata(header: dict[str, str]) -> Any:
    names = header["FIELDS"].split()
    width, height = int(header["WIDTH"]), int(header.get("HEIGHT", 1))
    columns: dict[str, Any] = {
        "size": [int(word) for word in header["SIZE"].split()],
        "type": header["TYPE"].upper().split(),
        "count": [int(word) for word in header.get("COUNT", "1 " * len(names)).split()],
    }
    for key, column in columns.items():
        if len(column) != len(names):
            raise CloudError(f"its header has {len(names)} FIELDS but {len(column)} {key.upper()}")
    for kind, size in zip(columns["type"], columns["size"], strict=True):
        if (kind, size) not in _DATATYPES:
            raise CloudError(f"its header has a field of TYPE {kind} and SIZE {size}")
    if header["DATA"].lower() not in _ENCODINGS:
        raise CloudError(f"DATA is {header['DATA']!r}; it must be one of {', '.join(_ENCODINGS)}")
    points = int(header.get("POINTS", width * height))
    if width * height != points:  # Tools that filter a cloud often leave its old shape behind.
        width, height = points, 1
    # Padding fields share one name, and NumPy needs them distinct.
    names = [f"{name}{index}" if name == _PADDING else name for index, name in enumerate(names)]
    columns |= {"fields": names, "data": header["DATA"].lower()}
    return MetaData(points=points, width=width, height=height, **columns)


def _values(metadata: Any, body: bytes) -> NDArray[np.void]:
    dtype = metadata.build_dtype()
    if metadata.data == "ascii":
        held = body.count(b"\n") + bool(body)
    elif metadata.data == "binary":  # PCL pads the file, so more is no fault.
        held = min(len(body) // dtype.itemsize, metadata.points)
    else:
        packed, unpacked = (int.from_bytes(body[at : at + 4], "little") for at in (0, 4))
        if len(body) < 8 + packed:
            raise CloudError(f"truncated: {len(body)} bytes of compressed points, of {8 + packed}")
        held = unpacked // dtype.itemsize
    if held != metadata.points:
        fault = "truncated" if held < metadata.points else "damaged"
        raise CloudError(f"{fault}: it holds {held} points, and its header says {metadata.points}")
    tidy: Any = io.BytesIO(metadata.compose_header().encode() + body)
    return np.ascontiguousarray(PointCloud.from_fileobj(tidy).pc_data).reshape(-1)


def _cloud(values: NDArray[np.void], metadata: Any) -> Cloud:
    fields, offset = [], 0
    for name, kind, size, count in zip(
        metadata.fields, metadata.type, metadata.size, metadata.count, strict=True
    ):
        if kind != "F" and size == 8:  # Most ROS distributions have no 64-bit integer field.
            fields.append(Field(name, offset, UINT32, 2 * count))
        elif not re.fullmatch(rf"{_PADDING}\d+", name):
            fields.append(Field(name, offset, _DATATYPES[kind, size], count))
        offset += size * count
    message = SimpleNamespace(
        height=metadata.height,
        width=metadata.width,
        fields=fields,
        is_bigendian=False,
        point_step=offset,
        row_step=offset * metadata.width,
        data=values.view(np.uint8),
    )
    return decode_cloud(message, max_points=len(values))
