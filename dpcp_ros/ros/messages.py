"""Clouds and their stamps as ROS messages."""

from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header

from dpcp_ros.io.scan import NANOSECONDS
from dpcp_ros.messages import cdr
from dpcp_ros.messages.outputs import CloudPayload


def make_header(stamp_ns: int, frame_id: str) -> Header:
    """Return the header of a cloud taken at `stamp_ns`."""
    header = Header(frame_id=frame_id)
    header.stamp.sec, header.stamp.nanosec = divmod(stamp_ns, NANOSECONDS)
    return header


def header_message(header: cdr.Header) -> Header:
    """Return a header that was read from a serialized cloud as a message."""
    message = Header(frame_id=header.frame_id)
    message.stamp.sec, message.stamp.nanosec = header.sec, header.nanosec
    return message


def stamp_ns_of(header: Header) -> int:
    """Return a header's stamp in nanoseconds."""
    return int(header.stamp.sec * NANOSECONDS + header.stamp.nanosec)


def cloud_message(header: Header, payload: CloudPayload) -> PointCloud2:
    """Return a payload as a message."""
    message = PointCloud2(
        header=header,
        height=payload.height,
        width=payload.width,
        fields=[PointField(**field._asdict()) for field in payload.fields],
        is_bigendian=payload.is_bigendian,
        point_step=payload.point_step,
        row_step=payload.row_step,
        is_dense=payload.is_dense,
    )
    message.data = payload.data  # The constructor would copy it once more.
    return message
