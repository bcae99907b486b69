"""Livox's CustomMsg as a cloud.

It is read from its serialized bytes: deserializing would make one Python object for each point.
"""

import re
from typing import NamedTuple

import numpy as np

from dpcp_ros.messages.cdr import Extent, Header, Raw, Reader
from dpcp_ros.messages.cloud import (
    CLOUD_TYPE,
    FLOAT32,
    MAX_POINTS,
    UINT8,
    UINT32,
    Cloud,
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


class LivoxScan(NamedTuple):
    """The points of a CustomMsg, and its header."""

    cloud: Cloud
    stamp_ns: int
    frame_id: str


def is_livox_type(name: str) -> bool:
    """Return whether a type, like livox_ros_driver2/msg/CustomMsg, is that of a Livox driver."""
    return re.fullmatch(r"livox\w*/msg/CustomMsg", name) is not None


def is_cloud_type(name: str) -> bool:
    """Return whether a type is PointCloud2 or a Livox driver's."""
    return name == CLOUD_TYPE or is_livox_type(name)


def measure_livox(start: bytes, *, is_ros1: bool = False) -> Extent:
    """Return the extent of a serialized CustomMsg, from its bytes up to the points."""
    reader = Reader(start, is_ros1=is_ros1)
    _, points = _before_points(reader)
    return Extent(points, reader.position + _size_of(points, is_ros1))


def decode_livox(raw: Raw, *, max_points: int = MAX_POINTS, is_ros1: bool = False) -> LivoxScan:
    """Read a serialized CustomMsg with every field of its points, or raise CloudError."""
    reader = Reader(raw, is_ros1=is_ros1)
    header, points = _before_points(reader)
    check_size(points, max_points)
    data = reader.take(_size_of(points, is_ros1))
    records = np.zeros((points, _PADDED_STEP), np.uint8)
    if points:
        strides = _PACKED_STEP if is_ros1 else _PADDED_STEP, 1
        records[:, :_PACKED_STEP] = np.ndarray((points, _PACKED_STEP), np.uint8, data, 0, strides)
    cloud = Cloud(_FIELDS, records, 1, points, reader.order == ">")
    return LivoxScan(cloud, header.stamp_ns, header.frame_id)


def _before_points(reader: Reader) -> tuple[Header, int]:
    header = reader.header()
    reader.number("Q")  # timebase, which repeats the stamp.
    reader.take(8)  # point_num, which repeats the length below; lidar_id; three reserved bytes.
    return header, reader.number()


def _size_of(points: int, is_ros1: bool) -> int:
    padding = 0 if is_ros1 else max(points - 1, 0) * (_PADDED_STEP - _PACKED_STEP)
    return points * _PACKED_STEP + padding
