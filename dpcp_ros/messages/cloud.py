"""The one PointCloud2 decoder, shared by the node and the bag reader."""

from __future__ import annotations  # NumPy 1.21 cannot evaluate np.dtype[Any].

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.errors import DpcpError

CLOUD_TYPE = "sensor_msgs/msg/PointCloud2"

MAX_POINTS = 5_000_000
MAX_POINT_STEP = 1 << 20  # A hundred times PCL's largest point. More is a corrupt header.
KEPT_LAYOUTS = 16  # Cached, since a sensor's fields are the same in every scan.

INT8, UINT8, INT16, UINT16, INT32, UINT32, FLOAT32, FLOAT64, INT64, UINT64, BOOL = range(1, 12)
DTYPES: dict[int, np.dtype[Any]] = {
    INT8: np.dtype("i1"),
    UINT8: np.dtype("u1"),
    INT16: np.dtype("i2"),
    UINT16: np.dtype("u2"),
    INT32: np.dtype("i4"),
    UINT32: np.dtype("u4"),
    FLOAT32: np.dtype("f4"),
    FLOAT64: np.dtype("f8"),
    # Only newer definitions of PointField have these. They are carried along, never coordinates.
    INT64: np.dtype("i8"),
    UINT64: np.dtype("u8"),
    BOOL: np.dtype("?"),
}
AXES = ("x", "y", "z")

_BIG_ENDIAN_HOST = sys.byteorder == "big"


class CloudError(DpcpError, ValueError):
    """A cloud is malformed, or too large."""


class Field(NamedTuple):
    """One field of a point, as in sensor_msgs/PointField."""

    name: str
    offset: int
    datatype: int
    count: int = 1  # type: ignore[assignment]  # PointField's name, which hides tuple.count.


_MEMBERS = attrgetter(*Field._fields)  # Of a Field or a PointField, as a tuple.


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points as their sender laid them out. Build one with `decode_cloud` or `cloud_from_array`."""

    fields: tuple[Field, ...]
    records: NDArray[np.uint8]
    """(height * width, point_step), contiguous: each point's bytes, with no row padding."""
    height: int
    width: int
    is_bigendian: bool = _BIG_ENDIAN_HOST

    def __len__(self) -> int:
        return len(self.records)

    @property
    def point_step(self) -> int:
        """Bytes in one point."""
        return int(self.records.shape[1])

    @cached_property
    def points(self) -> NDArray[np.floating[Any]]:
        """(N, 3) native floats. A view of `records` if x, y and z are alike and evenly spaced."""
        if not len(self):
            return np.empty((0, 3), np.float32)
        if self.is_bigendian == _BIG_ENDIAN_HOST and (axes := _even_axes(self.fields)):
            dtype, offset, spacing = axes
            strides = (self.point_step, spacing)
            return np.ndarray((len(self), 3), dtype, self.records.data, offset, strides)
        columns = [self.column(axis) for axis in AXES]
        points = np.empty((len(self), 3), np.result_type(np.float32, *columns).type)
        with np.errstate(invalid="ignore"):  # Widening a signalling NaN is harmless.
            points[:, 0], points[:, 1], points[:, 2] = columns
        return points

    def column(self, name: str) -> NDArray[Any]:
        """(N,): a view of one field's first element, in the cloud's own type and byte order."""
        field = {field.name: field for field in self.fields}[name]
        dtype = DTYPES[field.datatype]
        if self.is_bigendian != _BIG_ENDIAN_HOST:
            dtype = dtype.newbyteorder()
        if not len(self):
            return np.empty(0, dtype)
        return np.ndarray(len(self), dtype, self.records.data, field.offset, (self.point_step,))


def decode_cloud(message: Any, *, max_points: int = MAX_POINTS) -> Cloud:
    """Read any object with PointCloud2's attributes, or raise CloudError with the cause.

    The cloud shares the message's memory unless its rows are padded. `is_dense` is not trusted.
    """
    height, width, step = int(message.height), int(message.width), int(message.point_step)
    check_size(height * width, max_points)
    data = np.frombuffer(message.data, np.uint8) if len(message.data) else np.empty(0, np.uint8)
    # A message that was never filled in is an empty cloud, and some drivers send one at start-up.
    is_blank = not (height * width or len(message.fields) or len(data))
    if step > MAX_POINT_STEP or not (step or is_blank):
        raise CloudError(f"point_step is {step}; it must be from 1 to {MAX_POINT_STEP}")
    fields = () if is_blank else _checked_fields(tuple(map(_MEMBERS, message.fields)), step)
    records = _records(data, height, width, step, int(message.row_step))
    return Cloud(fields, records, height, width, bool(message.is_bigendian))


def cloud_from_array(array: ArrayLike, names: Sequence[str] = (*AXES, "intensity")) -> Cloud:
    """Wrap (N, K) numbers as one row of points, named by the first K of `names`.

    float64 stays float64, and anything else becomes float32.
    """
    values = np.asarray(array)
    if values.ndim != 2 or not len(AXES) <= values.shape[1] <= len(names):
        raise CloudError(f"expected columns for {', '.join(names)}; got the shape {values.shape}")
    datatype = FLOAT64 if values.dtype == np.float64 else FLOAT32
    values = np.ascontiguousarray(values, DTYPES[datatype])
    size, columns = values.itemsize, values.shape[1]
    fields = tuple(Field(name, at * size, datatype) for at, name in enumerate(names[:columns]))
    return Cloud(_checked_fields(fields, columns * size), values.view(np.uint8), 1, len(values))


def check_size(points: int, max_points: int) -> None:
    """Raise CloudError for a cloud of more than `max_points` points."""
    if points > max_points:
        raise CloudError(f"the cloud has {points} points, over max_points ({max_points})")


@lru_cache(maxsize=KEPT_LAYOUTS)
def _even_axes(fields: tuple[Field, ...]) -> tuple[np.dtype[Any], int, int] | None:
    """If x, y and z are floats, alike and evenly spaced, return their type, offset and spacing."""
    by_name = {field.name: field for field in fields}
    x, y, z = (by_name[axis] for axis in AXES)
    dtype, spacing = DTYPES[x.datatype], y.offset - x.offset
    alike = dtype.kind == "f" and x.datatype == y.datatype == z.datatype
    return (dtype, x.offset, spacing) if alike and 0 < spacing == z.offset - y.offset else None


@lru_cache(maxsize=KEPT_LAYOUTS)
def _checked_fields(declared: tuple[tuple[Any, ...], ...], point_step: int) -> tuple[Field, ...]:
    # The two repairs here let sensor_msgs_py read the outputs, which refuses a count of 0 (old
    # producers mean 1) and a repeated name (PCL calls all its padding "_").
    fields: dict[str, Field] = {}
    for index, (name, offset, datatype, count) in enumerate(declared):
        field = Field(name, int(offset), int(datatype), int(count) or 1)
        _check_field(field, point_step)
        if field.name in fields and field.name in AXES:
            raise CloudError(f"the field {field.name!r} is listed twice")
        while field.name in fields:
            field = field._replace(name=f"{field.name}_at_{index}")
        fields[field.name] = field
    if missing := [axis for axis in AXES if axis not in fields]:
        found = ", ".join(map(repr, fields)) or "none"
        raise CloudError(f"the cloud has no field {' or '.join(missing)}; its fields are {found}")
    return tuple(fields.values())


def _check_field(field: Field, point_step: int) -> None:
    is_axis = field.name in AXES
    if field.datatype not in DTYPES or (is_axis and field.datatype > FLOAT64):
        raise CloudError(f"the field {field.name!r} has the unknown datatype {field.datatype}")
    if is_axis and field.count != 1:
        raise CloudError(f"the field {field.name!r} has a count of {field.count}; it must be 1")
    end = field.offset + field.count * DTYPES[field.datatype].itemsize
    if not 0 <= field.offset < end <= point_step:
        raise CloudError(
            f"the field {field.name!r} lies outside the point: "
            f"it takes bytes {field.offset} to {end}, and point_step is {point_step}"
        )


def _records(
    data: NDArray[np.uint8], height: int, width: int, step: int, row_step: int
) -> NDArray[np.uint8]:
    row = width * step
    needed = height * row
    if not needed and len(data) > height * row_step:
        raise CloudError(f"data has {len(data)} bytes, but the shape is {height} x {width} points")
    # row_step is often stale, so it counts only when the data is longer than the points alone.
    if height > 1 and width and len(data) > needed and row_step != row:
        if row_step < row:
            raise CloudError(f"row_step is {row_step}, but a row of points takes {row} bytes")
        _check_length(data, (height - 1) * row_step + row)
        data = np.ndarray((height, row), np.uint8, data.data, 0, (row_step, 1)).flatten()
    _check_length(data, needed)
    return data[:needed].reshape(height * width, step)


def _check_length(data: NDArray[np.uint8], needed: int) -> None:
    if len(data) < needed:
        raise CloudError(f"data is shorter than the header says: {len(data)} bytes of {needed}")
