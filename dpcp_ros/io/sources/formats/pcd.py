"""PCD files: ascii, binary and binary_compressed."""

import math
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.io.columns import cloud_from_records, field_of
from dpcp_ros.io.extras import needs_extra
from dpcp_ros.io.scan import Position
from dpcp_ros.io.sources.formats.records import (
    Part,
    binary_records,
    bytes_left,
    check_count,
    check_layout,
    count_in,
    offsets_of,
    read_header,
    text_records,
    text_rows,
)
from dpcp_ros.messages.cloud import Cloud, CloudError

Header = dict[str, list[str]]

_REQUIRED = ("FIELDS", "SIZE", "TYPE", "WIDTH", "DATA")
_KEYS = (*_REQUIRED, "VERSION", "COUNT", "HEIGHT", "VIEWPOINT", "POINTS")
_ENCODINGS = ("ascii", "binary", "binary_compressed")
_TYPES = {"F": ("4", "8"), "I": ("1", "2", "4", "8"), "U": ("1", "2", "4", "8")}
_PADDING = "_"
_LZF_SIZES = struct.Struct("<II")
_LZF_BEST_RATIO = 88  # Three bytes can stand for 264.
_SAMPLE = 2000


def read_pcd(path: Path, max_points: int) -> tuple[Cloud, Position | None]:
    """Return a file's cloud with all its fields, and where its sensor is."""
    lines, start = read_header(path, "data")
    header = _header(lines)
    layout, (points, height) = _layout(header), _shape(header)
    step = check_layout(layout, points, max_points)
    encoding = " ".join(header["DATA"]).lower()
    if encoding not in _ENCODINGS:
        raise CloudError(f"DATA is {encoding[:40]!r}; it must be one of {', '.join(_ENCODINGS)}")
    if encoding == "ascii":
        with text_rows(path, len(lines)) as rows:
            records = text_records(rows, layout, points)
            if extra := next(rows, None):
                raise CloudError(
                    f"damaged: its header says {points} points, and line {extra[0]} holds more"
                )
    else:
        with path.open("rb") as stream:
            stream.seek(start)
            if encoding == "binary" or not points:  # PCL pads the file, so more is no fault.
                records = binary_records(stream, points, step)
            else:
                with needs_extra("bags", path):
                    records = _decompressed(stream, layout, points, step)
    fields = [
        field_of(part.name, offset, part.dtype, part.length)
        for part, offset in zip(layout, offsets_of(layout), strict=True)
        if part.name != _PADDING
    ]
    cloud = cloud_from_records(fields, records, height)
    return cloud, _origin(header, cloud)


def _header(lines: list[list[str]]) -> Header:
    for words in lines:
        if words[0].upper() not in _KEYS:
            raise CloudError(f"not a PCD file: its header has the line {' '.join(words)[:40]!r}")
    header = {key.upper(): values for key, *values in lines}
    if missing := [key for key in _REQUIRED if key not in header]:
        raise CloudError(f"not a PCD file: its header has no {', '.join(missing)}")
    return header


def _layout(header: Header) -> list[Part]:
    names = header["FIELDS"]
    columns = {key: header.get(key, ["1"] * len(names)) for key in ("TYPE", "SIZE", "COUNT")}
    for key, column in columns.items():
        if len(column) != len(names):
            raise CloudError(f"its header has {len(names)} FIELDS but {len(column)} {key}")
    layout = []
    for name, kind, size, count in zip(names, *columns.values(), strict=True):
        if size not in _TYPES.get(kind.upper(), ()):
            raise CloudError(f"its header has a field of TYPE {kind[:9]} and SIZE {size[:9]}")
        layout.append(Part(name, np.dtype(f"<{kind.lower()}{size}"), count_in(count, "COUNT") or 1))
    return layout


def _shape(header: Header) -> tuple[int, int]:
    """Return the number of points, and of their rows."""
    width, height = (count_in(" ".join(header.get(key, "1")), key) for key in ("WIDTH", "HEIGHT"))
    points = width * height
    if "POINTS" in header:
        points = count_in(" ".join(header["POINTS"]), "POINTS")
    # Tools that filter a cloud often leave its old shape behind.
    return points, height if 0 < points == width * height else 1


def _decompressed(
    stream: BinaryIO, layout: Sequence[Part], points: int, step: int
) -> NDArray[np.uint8]:
    import lzf

    packed, unpacked = _LZF_SIZES.unpack(stream.read(_LZF_SIZES.size).ljust(_LZF_SIZES.size))
    if (left := bytes_left(stream)) < packed:
        raise CloudError(f"truncated: {left} bytes of compressed points, of {packed}")
    check_count(unpacked // step, points)
    is_possible = packed <= 2 * unpacked + _LZF_SIZES.size and unpacked <= packed * _LZF_BEST_RATIO
    raw = lzf.decompress(stream.read(packed), unpacked) if is_possible else None
    if raw is None or len(raw) != unpacked:
        raise CloudError("damaged: its points cannot be decompressed")
    # The file holds one field of all points, and then the next field.
    return np.hstack(
        [
            np.frombuffer(raw, np.uint8, points * part.size, points * offset).reshape(points, -1)
            for part, offset in zip(layout, offsets_of(layout), strict=True)
        ]
    )


def _origin(header: Header, cloud: Cloud) -> Position | None:
    """Return the position of VIEWPOINT, if it is in the frame of the points."""
    words = header.get("VIEWPOINT") or ["0"] * 3
    try:
        x, y, z = map(float, words[:3])
    except ValueError:
        x = y = z = math.nan
    if not all(map(math.isfinite, (x, y, z))):
        raise CloudError(f"VIEWPOINT must start with three numbers; got {' '.join(words)[:60]!r}")
    if not (x or y or z):
        return None
    # Some mapping tools keep the points in the sensor's frame, and put its pose in the map here.
    # The points tell the two apart, since a scan is densest around its sensor.
    with np.errstate(over="ignore", invalid="ignore"):
        points = cloud.points[:: len(cloud) // _SAMPLE + 1].astype(np.float64)
        points = points[np.isfinite(points).all(axis=1) & points.any(axis=1)]
        if len(points):
            near, far = (np.median(np.linalg.norm(points - at, axis=1)) for at in (0, (x, y, z)))
            if 2 * near < far:
                return None
    return x, y, z
