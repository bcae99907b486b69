"""Clouds as named arrays, which is how most files hold them."""

from __future__ import annotations  # NumPy 1.21 cannot evaluate NDArray[Any].

from collections.abc import Iterable
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.messages.cloud import AXES, DTYPES, FLOAT32, Cloud, CloudError, Field, decode_cloud

Column = tuple[str, "NDArray[Any]"]
"""A field's name and its values: (N,), or (N, count)."""

_DATATYPES = {(dtype.kind, dtype.itemsize): datatype for datatype, dtype in DTYPES.items()}
_FINE_AS_FLOAT32 = 8192  # Below this, float32 rounds by less than 0.00025.


def field_of(name: str, offset: int, dtype: np.dtype[Any], count: int = 1) -> Field:
    """Describe `count` numbers of a NumPy type as a field that every ROS distribution has."""
    kind, size = "u" if dtype.kind == "b" else dtype.kind, dtype.itemsize
    if kind in "iu" and size == 8:  # Most distributions have no 64-bit integer field.
        kind, size, count = "u", 4, 2 * count
    if (kind, size) not in _DATATYPES:
        raise CloudError(f"the field {name!r} has the type {dtype}, which a cloud cannot hold")
    return Field(
        name.lower() if name.lower() in AXES else name, offset, _DATATYPES[kind, size], count
    )


def cloud_from_records(
    fields: Iterable[Field], records: NDArray[np.uint8], height: int = 1
) -> Cloud:
    """Check and wrap little-endian `records` (N, point_step), as `height` rows of points."""
    points, step = records.shape
    message = SimpleNamespace(
        height=height,
        width=points // height,
        fields=list(fields),
        is_bigendian=False,
        point_step=step,
        row_step=step * (points // height),
        data=records.reshape(-1),
    )
    return decode_cloud(message, max_points=points)


def cloud_from_columns(columns: Iterable[Column], height: int = 1) -> Cloud:
    """Pack columns of one length into a cloud."""
    fields, parts, offset = [], [], 0
    for name, values in columns:
        dtype = values.dtype.newbyteorder("<")
        if dtype.str == "<f2" or (name.lower() in AXES and dtype.str in ("<i8", "<u8")):
            dtype = np.dtype("<f4" if dtype.kind == "f" else "<f8")
        count = int(np.prod(values.shape[1:]))
        fields.append(field_of(name, offset, dtype, count))
        parts.append(np.ascontiguousarray(values, dtype).reshape(len(values), count).view(np.uint8))
        offset += count * dtype.itemsize
    return cloud_from_records(fields, np.hstack(parts or [np.empty((0, 1), np.uint8)]), height)


def columns_of(cloud: Cloud) -> list[Column]:
    """Return every field's values, little-endian, in the order of their offsets."""
    columns = []
    for name, offset, datatype, count in sorted(cloud.fields, key=lambda field: field.offset):
        dtype = DTYPES[datatype].newbyteorder(">" if cloud.is_bigendian else "<")
        raw = np.ascontiguousarray(cloud.records[:, offset : offset + count * dtype.itemsize])
        values = raw.view(dtype).astype(dtype.newbyteorder("<"), copy=False)
        columns.append((name, values[:, 0] if count == 1 else values))
    return columns


def unnamed_columns(count: int) -> list[str]:
    """Return names for the columns of a table that has none."""
    names = [*AXES, *(f"column_{number}" for number in range(len(AXES) + 1, count + 1))]
    if count in (4, 5):  # With more, the fourth is as likely to be a colour or a normal.
        names[3] = "intensity"
    return names


def narrowed(values: NDArray[np.float64]) -> NDArray[Any]:
    """Return `values` as float32, which RViz and PCL need, unless that would lose precision."""
    with np.errstate(over="ignore", invalid="ignore"):
        narrow = values.astype(np.float32)
        is_spoilt = (abs(values) >= _FINE_AS_FLOAT32) & (narrow != values)
    return values if is_spoilt.any() else narrow


def with_points(cloud: Cloud, points: NDArray[np.float64]) -> Cloud:
    """Return a copy of `cloud` that has `points` (N, 3) as its coordinates."""
    if not len(cloud):
        return cloud
    if all(field.datatype == FLOAT32 for field in cloud.fields if field.name in AXES):
        moved = replace(cloud, records=cloud.records.copy())
        with np.errstate(over="ignore", invalid="ignore"):
            for axis, values in zip(AXES, points.T, strict=True):
                moved.column(axis)[:] = values
        return moved
    others = [column for column in columns_of(cloud) if column[0] not in AXES]
    return cloud_from_columns([*zip(AXES, narrowed(points).T, strict=True), *others], cloud.height)
