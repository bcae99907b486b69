"""Serialized PointCloud2 messages, of ROS 2 and of ROS 1."""

from functools import cache
from typing import Any

from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.store import Typestore

from dpcp_ros.io.scan import NANOSECONDS, Scan
from dpcp_ros.messages.cloud import CLOUD_TYPE, decode_cloud

# PointCloud2 is laid out alike in every distribution, so a bag needs no message definitions.
_typestore: Any = cache(get_typestore)


def scan_from_message(raw: bytes, name: str, max_points: int, *, is_ros1: bool = False) -> Scan:
    """Deserialize and decode one message, keeping its header's stamp and frame."""
    store: Typestore = _typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    message: Any = (store.deserialize_ros1 if is_ros1 else store.deserialize_cdr)(raw, CLOUD_TYPE)
    header = message.header
    stamp_ns = header.stamp.sec * NANOSECONDS + header.stamp.nanosec
    return Scan(decode_cloud(message, max_points=max_points), name, stamp_ns, header.frame_id)
