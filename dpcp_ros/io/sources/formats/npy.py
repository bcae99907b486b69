"""NumPy's .npy files."""

import math
from pathlib import Path

import numpy as np

from dpcp_ros.io.columns import cloud_from_columns, unnamed_columns
from dpcp_ros.io.sources.formats.records import MAX_HEADER, bytes_left, check_count
from dpcp_ros.io.sources.limits import check_limits
from dpcp_ros.messages.cloud import AXES, Cloud, CloudError

_MOST_COLUMNS = 256
_MAGIC = b"\x93NUMPY"


def read_npy(path: Path, max_points: int) -> Cloud:
    """Read (N, K) or (H, W, K) numbers with x, y and z first, (K, N) for a large N, or records."""
    with path.open("rb") as stream:
        start = stream.read(len(_MAGIC) + 6)
        if not start.startswith(_MAGIC):
            raise CloudError("not a NumPy file")
        is_old = start[len(_MAGIC) :].startswith(b"\1")
        if not is_old and int.from_bytes(start[-4:], "little") > MAX_HEADER:
            raise CloudError(f"its header is over {MAX_HEADER} bytes long")
        stream.seek(len(_MAGIC) + 2)
        npy = np.lib.format
        read_header = npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0
        shape, is_fortran, dtype = read_header(stream)
        if dtype.hasobject or not (dtype.names or dtype.kind in "fiu"):
            raise CloudError(f"expected an array of numbers; got the type {str(dtype)[:60]}")
        is_transposed = not dtype.names and len(shape) == 2 and shape[1] > _MOST_COLUMNS
        *grid, width = (
            (*shape, 1) if dtype.names else shape[::-1] if is_transposed else shape or [0]
        )
        fits = len(grid) in (1, 2) and min(grid) >= 0
        if not (fits and (dtype.names or len(AXES) <= width <= _MOST_COLUMNS)):
            raise CloudError(
                f"expected one row for each point, with x, y and z; got the shape {shape}"
            )
        points, step = math.prod(grid), width * dtype.itemsize
        check_limits(points, points * step, max_points)
        check_count(min(bytes_left(stream) // max(step, 1), points), points)
        values = np.fromfile(stream, dtype, points * width)
    values = values.reshape(shape, order="F" if is_fortran else "C")
    height = grid[0] if len(grid) == 2 and points else 1
    if dtype.names:
        records = values.reshape(-1)
        return cloud_from_columns(((name, records[name]) for name in dtype.names), height)
    columns = values if is_transposed else values.reshape(points, width).T
    return cloud_from_columns(zip(unnamed_columns(width), columns, strict=True), height)
