"""LAS and LAZ files, through laspy."""

import struct
from pathlib import Path
from typing import Any, BinaryIO

import laspy
import numpy as np

from dpcp_ros.io.columns import cloud_from_columns, narrowed
from dpcp_ros.io.sources.formats.laz import check_laz
from dpcp_ros.io.sources.formats.records import check_count
from dpcp_ros.io.sources.limits import check_limits
from dpcp_ros.messages.cloud import AXES, Cloud, CloudError
from dpcp_ros.text import MEGABYTE

_SIZES = struct.Struct("<96xII")  # Where the points start, and how many records come before them.
_MAX_HEADER = 16 * MEGABYTE
_SMALLEST_RECORD = 54
_POINTS_A_READ = 100_000


def read_las(path: Path, max_points: int) -> Cloud:
    """Return a file's points with all their dimensions."""
    size = path.stat().st_size
    with path.open("rb") as stream:
        _check_header(stream, size)
        reader = laspy.LasReader(stream, laz_backend=laspy.LazBackend.Lazrs, read_evlrs=False)
        header = reader.header
        points, step = header.point_count, header.point_format.size
        check_limits(points, points * step, max_points)
        if not header.are_points_compressed:
            check_count(min((size - header.offset_to_point_data) // step, points), points)
        elif points:
            import lazrs  # noqa: F401  # So that its absence is reported as such.

            check_laz(stream, size, header)
        record = _read_points(reader)
    others = [name for name in header.point_format.dimension_names if name.lower() not in AXES]
    with np.errstate(over="ignore", invalid="ignore"):
        coordinates = narrowed(np.array([record[axis] for axis in AXES], np.float64))
        columns = [(name, np.asarray(record[name])) for name in others]
    return cloud_from_columns([*zip(AXES, coordinates, strict=True), *columns])


def _check_header(stream: BinaryIO, size: int) -> None:
    """Check the sizes that laspy trusts."""
    start = stream.read(_SIZES.size)
    stream.seek(0)
    if len(start) < _SIZES.size or not start.startswith(b"LASF"):
        raise CloudError("not a LAS file")
    points_at, records = _SIZES.unpack(start)
    if not _SIZES.size + records * _SMALLEST_RECORD <= points_at <= min(size, _MAX_HEADER):
        raise CloudError(f"its header is truncated, damaged or over {_MAX_HEADER // MEGABYTE} MB")


def _read_points(reader: Any) -> Any:
    """Read in steps, so that a damaged file fails before all its points are allocated."""
    header = reader.header
    parts = [np.empty(0, header.point_format.dtype())]
    try:
        parts += [part.array for part in reader.chunk_iterator(_POINTS_A_READ)]
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's, which no module exports.
            raise
        raise CloudError("damaged: its points cannot be decompressed") from error
    return laspy.ScaleAwarePointRecord(
        np.concatenate(parts), header.point_format, header.scales, header.offsets
    )
