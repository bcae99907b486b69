"""Small recordings, written as their makers' tools write them."""

import numpy as np
import pytest

from dpcp_ros.io.sources import open_source
from test.layouts import LAYOUTS, build, yard

CLOUD = "sensor_msgs/msg/PointCloud2"
START_NS = 1317047415_002263428
PERIOD_NS = 103_537_719
STAMPS = [START_NS + index * PERIOD_NS for index in range(3)]
DATES = [f"2011-09-26 14:30:15.{stamp % 10**9:09d}" for stamp in STAMPS]


def kitti_scan(seed=0):
    """(8192, 4) float32, different for each seed."""
    points = yard(seed)
    intensity = np.random.default_rng(seed).integers(0, 100, len(points)) / 100
    return np.column_stack([points, intensity]).astype(np.float32)


def write_scans(folder, names):
    folder.mkdir(parents=True, exist_ok=True)
    for seed, name in enumerate(names):
        kitti_scan(seed).tofile(folder / name)
    return folder


def write_raw_drive(drive):
    write_scans(drive / "velodyne_points/data", [f"{index:010d}.bin" for index in range(3)])
    (drive / "velodyne_points/timestamps.txt").write_text("\n".join(DATES) + "\n")
    return drive


def write_sequence(sequence):
    write_scans(sequence / "velodyne", [f"{index:06d}.bin" for index in range(3)])
    (sequence / "times.txt").write_text("0.000000e+00\n1.037359e-01\n2.073381e-01\n")
    (sequence / "labels").mkdir()
    for index in range(3):
        np.full(8192, 40 + index, "<u4").tofile(sequence / f"labels/{index:06d}.label")
    return sequence


def typestore(name="ROS2_HUMBLE"):
    typesys = pytest.importorskip("rosbags.typesys", reason="the bags extra is not installed")
    return typesys.get_typestore(typesys.Stores[name])


def serialized(message, stamp_ns, frame_id="lidar", ros1=False):
    """The bytes of a message from test.layouts, under a header."""
    store = typestore("ROS1_NOETIC" if ros1 else "ROS2_HUMBLE")
    types = store.types
    stamp = types["builtin_interfaces/msg/Time"](*divmod(stamp_ns, 10**9))
    header = types["std_msgs/msg/Header"](*[0] * ros1, stamp, frame_id)
    fields = [types["sensor_msgs/msg/PointField"](**vars(field)) for field in message.fields]
    parts = vars(message) | {"fields": fields, "data": np.asarray(message.data, np.uint8)}
    serialize = store.serialize_ros1 if ros1 else store.serialize_cdr
    return bytes(serialize(types[CLOUD](header, **parts), CLOUD))


def ouster_clouds(stamps=STAMPS, **header):
    """(stamp, bytes) of one different cloud for each stamp."""
    messages = (build(LAYOUTS["ouster"], yard(seed))[0] for seed in range(len(stamps)))
    return [(t, serialized(item, t, **header)) for t, item in zip(stamps, messages, strict=True)]


def write_rosbag2(
    path, topics, storage="SQLITE3", compression="NONE", version=9, kind=CLOUD, store=None
):
    """Write {topic: [(time, bytes)]}, and one message that is no cloud."""
    store = store or typestore()
    from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

    writer = Writer(path, version=version, storage_plugin=StoragePlugin[storage])
    writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        chatter = writer.add_connection("/chatter", "std_msgs/msg/Bool", typestore=store)
        writer.write(chatter, START_NS, b"\0\1\0\0\1")
        for topic, messages in topics.items():
            connection = writer.add_connection(topic, kind, typestore=store)
            for time, raw in messages:
                writer.write(connection, time, raw)
    return path


def read_bag(path):
    """{topic: [(time, message)]}, by the definitions that the bag itself carries."""
    from rosbags.highlevel import AnyReader

    topics = {}
    with AnyReader([path]) as reader:
        for connection, time, raw in reader.messages():
            message = reader.deserialize(raw, connection.msgtype)
            topics.setdefault(connection.topic, []).append((time, message))
    return topics


def write_ros1_bag(path, messages, compression=None, kind=CLOUD, store=None, chunk_size=1 << 20):
    """Write [(time, bytes)] on /lidar."""
    store = store or typestore("ROS1_NOETIC")
    from rosbags.rosbag1 import Writer

    writer = Writer(path)
    writer.chunk_threshold = chunk_size
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    with writer:
        connection = writer.add_connection("/lidar", kind, typestore=store)
        for time, raw in messages:
            writer.write(connection, time, raw)
    return path


def write_mcap(path, messages, kind=CLOUD, encoding="cdr", compression="ZSTD", **options):
    """Write [(time, bytes)] on /lidar, with no message definition."""
    library = pytest.importorskip("mcap.writer", reason="the bags extra is not installed")
    with path.open("wb") as stream:
        writer = library.Writer(stream, compression=library.CompressionType[compression], **options)
        writer.start("")
        schema = writer.register_schema(kind, "unknown", b"")
        channel = writer.register_channel("/lidar", encoding, schema)
        for time, raw in messages:
            writer.add_message(channel, time, raw, time)
        writer.finish()
    return path


def livox_message(points, stamp_ns, frame_id="livox", ros1=False, package="livox_ros_driver2"):
    """The type, the typestore and the bytes of a CustomMsg. Point i is on line i % 4."""
    store = typestore("ROS1_NOETIC" if ros1 else "ROS2_HUMBLE")
    from rosbags.typesys import get_types_from_msg

    kind, point_kind = f"{package}/msg/CustomMsg", f"{package}/msg/CustomPoint"
    members = {
        point_kind: "uint32 offset_time,float32 x,float32 y,float32 z,"
        "uint8 reflectivity,uint8 tag,uint8 line",
        kind: "std_msgs/Header header,uint64 timebase,uint32 point_num,uint8 lidar_id,"
        "uint8[3] rsvd,CustomPoint[] points",
    }
    for name, text in members.items():
        store.register(get_types_from_msg(text.replace(",", "\n"), name))
    types = store.types
    stamp = types["builtin_interfaces/msg/Time"](*divmod(stamp_ns, 10**9))
    header = types["std_msgs/msg/Header"](*[0] * ros1, stamp, frame_id)
    items = [
        types[point_kind](i, *row, i % 251, 16, i % 4) for i, row in enumerate(points.tolist())
    ]
    message = types[kind](header, stamp_ns, len(items), 1, np.zeros(3, np.uint8), items)
    return (
        kind,
        store,
        bytes((store.serialize_ros1 if ros1 else store.serialize_cdr)(message, kind)),
    )


def only_scan(path, **options):
    (scan,) = open_source(path, **options)
    return scan


def write_las(path, points, offset=0.0):
    """Write (N, 3) points to a tenth of a millimetre. Point i has the intensity i."""
    laspy = pytest.importorskip("laspy", reason="the las extra is not installed")
    cloud = laspy.create(point_format=6, file_version="1.4")
    cloud.header.scales, cloud.header.offsets = [1e-4] * 3, [offset] * 3
    cloud.x, cloud.y, cloud.z = points.T.astype(np.float64) + offset
    cloud.intensity = np.arange(len(points))
    cloud.write(path)
    return path


def write_ply(path, records, before=(), **options):
    """Write a structured array as vertices, after the elements `before` and before one face."""
    plyfile = pytest.importorskip("plyfile", reason="the test extra is not installed")
    face = np.array([([0, 1, 2],)], [("vertex_indices", "i4", 3)])
    elements = [*before, (records, "vertex"), (face, "face")]
    plyfile.PlyData([plyfile.PlyElement.describe(*item) for item in elements], **options).write(
        path
    )
    return path
