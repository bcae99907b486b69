"""Clouds as ROS 2 serializes them (plain CDR), and as ROS 1 does.

rclpy's conversion to and from Python objects copies a cloud twice each way. Here the points are
read where they arrived, and written where they leave.
"""

import struct
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from dpcp_ros.messages.cloud import KEPT_LAYOUTS, Cloud, CloudError, Field, decode_cloud
from dpcp_ros.messages.outputs import CloudPayload

_BIG_ENDIAN, _LITTLE_ENDIAN = b"\0\0\0\0", b"\0\1\0\0"  # How a message starts.
_START = len(_LITTLE_ENDIAN)
_ORDERS = {_BIG_ENDIAN[:2]: ">", _LITTLE_ENDIAN[:2]: "<"}  # The other two bytes are options.
_MOST_FIELDS = 4096

Raw = bytes | memoryview


class Header(NamedTuple):
    """std_msgs/Header."""

    sec: int
    nanosec: int
    frame_id: str

    @property
    def stamp_ns(self) -> int:
        """The stamp in nanoseconds."""
        return self.sec * 1_000_000_000 + self.nanosec


class Reader:
    """Reads the members of a serialized message in their order, or raises CloudError."""

    def __init__(self, message: Raw, *, is_ros1: bool = False) -> None:
        encoding = bytes(message[:2])
        if not is_ros1 and encoding not in _ORDERS:
            raise CloudError(f"the message is not plain CDR: it starts with {encoding.hex()!r}")
        self.order = "<" if is_ros1 else _ORDERS[encoding]
        self._is_aligned = not is_ros1
        self._body = memoryview(message)[_START:]  # ROS 1 has the header's sequence number there.
        self._at = 0

    @property
    def position(self) -> int:
        """How many bytes of the message have been read."""
        return _START + self._at

    def take(self, size: int, alignment: int = 1) -> memoryview:
        """Return the next `size` bytes, with no copy."""
        start = self._at + (-self._at % alignment if self._is_aligned else 0)
        self._at = start + size
        if self._at > len(self._body):
            raise CloudError(f"the message is cut short, after {len(self._body) + _START} bytes")
        return self._body[start : self._at]

    def number(self, code: str = "I") -> Any:
        """Return the next number, whose type is a code of the struct module."""
        return self.numbers(code)[0]

    def numbers(self, codes: str) -> tuple[Any, ...]:
        """Return the next numbers, of which the first must be the widest."""
        packing, alignment = _packing(self.order, codes, self._is_aligned)
        return packing.unpack(self.take(packing.size, alignment))

    def text(self) -> str:
        """Return the next string."""
        try:
            return str(self.take(self.number()), "utf-8").partition("\0")[0]
        except UnicodeDecodeError as error:
            raise CloudError("the message has a name that is not UTF-8") from error

    def header(self) -> Header:
        """Return the next std_msgs/Header."""
        sec, nanosec = self.numbers("iI")
        return Header(sec, nanosec, self.text())


class Extent(NamedTuple):
    """How large a message says that it is."""

    points: int
    size: int
    """Its bytes, up to the end of its points."""


@dataclass
class _Members:
    """A PointCloud2's members after its header, and the `size` of its data."""

    height: int
    width: int
    fields: list[Field]
    is_bigendian: bool
    point_step: int
    row_step: int
    size: int
    data: Raw = b""


def measure_cloud(start: bytes, *, is_ros1: bool = False) -> Extent:
    """Return the extent of a serialized PointCloud2, from its bytes up to the points."""
    reader = Reader(start, is_ros1=is_ros1)
    members = _layout(reader)
    return Extent(members.height * members.width, reader.position + members.size)


def read_cloud(message: Raw, *, max_points: int, is_ros1: bool = False) -> Cloud:
    """Return the points of a serialized PointCloud2, in place."""
    reader = Reader(message, is_ros1=is_ros1)
    members = _layout(reader)
    members.data = reader.take(members.size)
    return decode_cloud(members, max_points=max_points)


def write_cloud(header: Header, payload: CloudPayload) -> memoryview:
    """Return a serialized PointCloud2."""
    head = b"".join(
        (
            _LITTLE_ENDIAN,
            struct.pack("<iI", header.sec, header.nanosec),
            _text(header.frame_id),
            struct.pack("<II", payload.height, payload.width),
            _field_list(payload.fields),
            struct.pack("<?3xI", payload.is_bigendian, payload.point_step),
            struct.pack("<II", payload.row_step, payload.size),
        )
    )
    message = np.empty(len(head) + payload.size + 1, np.uint8)
    message.data[: len(head)], message[-1] = head, payload.is_dense
    if payload.size:
        payload.write(message[len(head) : -1])
    return message.data


def _layout(reader: Reader) -> _Members:
    """Read the members of a PointCloud2 that come before its data."""
    reader.header()
    height, width, count = reader.numbers("III")
    if count > _MOST_FIELDS:
        raise CloudError(f"the cloud has {count} fields, over the limit of {_MOST_FIELDS}")
    fields = [Field(reader.text(), *reader.numbers("IBI")) for _ in range(count)]
    return _Members(height, width, fields, reader.number("?"), *reader.numbers("III"))


@cache
def _packing(order: str, codes: str, is_aligned: bool) -> tuple[struct.Struct, int]:
    """Return the format of successive numbers, with their padding, and the first one's size."""
    padded = order
    for code in codes:
        gap = -struct.calcsize(padded) % struct.calcsize(order + code) if is_aligned else 0
        padded += "x" * gap + code
    return struct.Struct(padded), struct.calcsize(order + codes[0])


@lru_cache(maxsize=KEPT_LAYOUTS)
def _field_list(fields: tuple[Field, ...]) -> bytes:
    members = (_text(name) + struct.pack("<IB3xI", *numbers) for name, *numbers in fields)
    return struct.pack("<I", len(fields)) + b"".join(members)


def _text(text: str) -> bytes:
    """Return a string, padded for the number that follows it."""
    encoded = text.encode() + b"\0"
    return struct.pack("<I", len(encoded)) + encoded + bytes(-len(encoded) % 4)
