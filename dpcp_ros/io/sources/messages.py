"""Serialized clouds of ROS 2 and ROS 1: PointCloud2, and Livox's CustomMsg."""

from io import BufferedIOBase

from dpcp_ros.io.scan import Scan
from dpcp_ros.io.sources.limits import check_limits
from dpcp_ros.messages.cdr import Reader, measure_cloud, read_cloud
from dpcp_ros.messages.cloud import CLOUD_TYPE
from dpcp_ros.messages.livox import decode_livox, measure_livox

_START = 1 << 18  # Bytes, within which a message's points must start.
_BLOCK = 1 << 24


def read_message(
    stream: BufferedIOBase,
    name: str,
    max_points: int,
    *,
    kind: str = CLOUD_TYPE,
    is_ros1: bool = False,
) -> Scan:
    """Read one message of the type `kind`. Its points are loaded only if they are within limits."""
    start = stream.read(_START)
    points, size = (measure_cloud if kind == CLOUD_TYPE else measure_livox)(start, is_ros1=is_ros1)
    check_limits(points, size, max_points)
    blocks, left = [start], size - len(start)
    while left > 0 and (block := stream.read(min(left, _BLOCK))):  # The size may be false.
        blocks.append(block)
        left -= len(block)
    raw = b"".join(blocks)
    if kind == CLOUD_TYPE:
        cloud = read_cloud(raw, max_points=max_points, is_ros1=is_ros1)
    else:
        cloud = decode_livox(raw, max_points=max_points, is_ros1=is_ros1).cloud
    header = Reader(raw, is_ros1=is_ros1).header()
    return Scan(cloud, name, header.stamp_ns, header.frame_id)
