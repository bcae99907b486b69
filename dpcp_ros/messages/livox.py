"""Livox's CustomMsg as a cloud.

It is read from its serialized bytes: deserializing would make one Python object for each point.
"""

import re
import struct
from typing import NamedTuple

import numpy as np

from dpcp_ros.messages.cloud import (
    FLOAT32,
    MAX_POINTS,
    UINT8,
    UINT32,
    Cloud,
    CloudError,
    Field,
    check_size,
)

# A CustomPoint, as it is serialized. ROS 2 pads it to a multiple of four bytes; ROS 1 does not.
_FIELDS = (
    Field("offset_time", 0, UINT32),
    Field("x", 4, FLOAT32),
    Field("y", 8, FLOAT32),
    Field("z", 12, FLOAT32),
    Field("reflectivity", 16, UINT8),
    Field("tag", 17, UINT8),
    Field("line", 18, UINT8),
)
_PACKED_STEP, _PADDED_STEP = 19, 20

_BYTE_ORDERS = {b"\0\0": ">", b"\0\1": "<"}  # By the first two bytes of a CDR message.
_HEADER_AT = 4  # After CDR's encapsulation, or ROS 1's sequence number.
_TIMEBASE_SIZE = 8


class LivoxScan(NamedTuple):
    """The points of a CustomMsg, and its header."""

    cloud: Cloud
    stamp_ns: int
    frame_id: str


def is_livox_type(name: str) -> bool:
    """Return whether a type, like livox_ros_driver2/msg/CustomMsg, is that of a Livox driver."""
    return re.fullmatch(r"livox\w*/msg/CustomMsg", name) is not None


def decode_livox(raw: bytes, *, max_points: int = MAX_POINTS, is_ros1: bool = False) -> LivoxScan:
    """Read a serialized CustomMsg with every field of its points, or raise CloudError."""
    order = "<" if is_ros1 else _BYTE_ORDERS.get(bytes(raw[:2]))
    if order is None:
        raise CloudError("the CustomMsg is not serialized as CDR")
    header = struct.Struct(f"{order}iII")
    counts = struct.Struct(f"{order}{_TIMEBASE_SIZE}x4x4xI")  # point_num only repeats the length.
    try:
        seconds, nanoseconds, name_size = header.unpack_from(raw, _HEADER_AT)
        name_at = _HEADER_AT + header.size
        at = name_end = name_at + name_size
        if not is_ros1:
            at += -(at - _HEADER_AT) % _TIMEBASE_SIZE
        (points,) = counts.unpack_from(raw, at)
    except struct.error as error:
        raise CloudError(f"the CustomMsg ends within its header, at {len(raw)} bytes") from error
    check_size(points, max_points)

    at += counts.size
    step = _PACKED_STEP if is_ros1 else _PADDED_STEP
    records = np.zeros((0, _PADDED_STEP), np.uint8)
    if points:
        if len(raw) < at + (points - 1) * step + _PACKED_STEP:
            raise CloudError(f"the CustomMsg has {len(raw)} bytes, too few for {points} points")
        records = np.zeros((points, _PADDED_STEP), np.uint8)
        records[:, :_PACKED_STEP] = np.ndarray((points, _PACKED_STEP), np.uint8, raw, at, (step, 1))
    frame_id = bytes(raw[name_at:name_end]).rstrip(b"\0").decode(errors="replace")
    cloud = Cloud(_FIELDS, records, 1, points, order == ">")
    return LivoxScan(cloud, seconds * 1_000_000_000 + nanoseconds, frame_id)
