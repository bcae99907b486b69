import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
import yaml

from dpcp_ros.io.sources import SourceError, cloud_topics, open_source, topic_of
from test.layouts import LAYOUTS, MALFORMED, build, yard
from test.recordings import (
    CLOUD,
    STAMPS,
    livox_message,
    ouster_clouds,
    serialized,
    write_mcap,
    write_ros1_bag,
    write_rosbag2,
)

pytest.importorskip("rosbags", reason="the bags extra is not installed")

FORMS = [
    *((storage, mode) for storage in ("SQLITE3", "MCAP") for mode in ("NONE", "FILE", "MESSAGE")),
    ("MCAP", "STORAGE"),
]


@pytest.fixture
def bag(tmp_path):
    return write_rosbag2(tmp_path / "bag", {"/lidar": ouster_clouds()})


def assert_holds_the_clouds(path):
    source = open_source(path)
    assert (len(source), topic_of(source)) == (3, "/lidar")
    for _ in range(2):
        headers = [(scan.name, scan.stamp_ns, scan.frame_id) for scan in source]
        assert headers == [(f"{at:06d}", stamp, "lidar") for at, stamp in enumerate(STAMPS)]
    for seed, scan in enumerate(source):
        np.testing.assert_array_equal(scan.points, build(LAYOUTS["ouster"], yard(seed))[2])


@pytest.mark.parametrize(("storage", "compression"), FORMS)
def test_a_rosbag2_opens_by_its_folder_its_metadata_or_its_file(tmp_path, storage, compression):
    bag = write_rosbag2(tmp_path / "bag", {"/lidar": ouster_clouds()}, storage, compression)
    for path in (tmp_path, bag, *bag.iterdir()):
        assert_holds_the_clouds(path)


@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
def test_a_split_bag_is_read_in_order_with_or_without_its_metadata(tmp_path, storage):
    bag = write_rosbag2(tmp_path / "run", {"/lidar": ouster_clouds()}, storage)
    (whole,) = bag.glob("run.*")
    whole.unlink()
    names = [f"run_{number}{whole.suffix}" for number in (8, 9, 10, 11)]
    first, *rest = ({"/lidar": [cloud]} for cloud in ouster_clouds())
    for name, topics in zip(names, [first, {}, *rest], strict=True):
        part = write_rosbag2(tmp_path / "part", topics, storage)
        (part / f"part{whole.suffix}").rename(bag / name)
        shutil.rmtree(part)
    metadata = yaml.safe_load((bag / "metadata.yaml").read_text())
    metadata["rosbag2_bagfile_information"]["relative_file_paths"] = names
    (bag / "metadata.yaml").write_text(yaml.safe_dump(metadata))
    assert_holds_the_clouds(bag)
    (bag / "metadata.yaml").unlink()
    assert_holds_the_clouds(bag)


def test_humbles_bags_have_no_message_definitions(bag):
    with closing(sqlite3.connect(bag / "bag.db3")) as database:
        database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version=3")
    assert_holds_the_clouds(bag)


def test_jazzy_marks_a_definition_that_it_could_not_find_as_unknown(bag):
    with closing(sqlite3.connect(bag / "bag.db3")) as database:
        database.executescript("UPDATE message_definitions SET encoding='unknown'")
    assert_holds_the_clouds(bag)


def test_fewer_clouds_than_the_metadata_lists_get_a_warning(bag, caplog):
    with closing(sqlite3.connect(bag / "bag.db3")) as database:
        database.executescript(f"DELETE FROM messages WHERE timestamp={STAMPS[1]}")
    assert len(list(open_source(bag))) == 2
    assert "holds 2 clouds, but lists 3" in caplog.text
    with closing(sqlite3.connect(bag / "bag.db3")) as database:
        database.executescript("DELETE FROM messages")
    with pytest.raises(SourceError, match="bag: damaged"):
        list(open_source(bag))


def test_a_bag_that_went_through_windows(bag, tmp_path):
    metadata = bag / "metadata.yaml"
    metadata.write_bytes(metadata.read_text().replace("\n", "\r\n").encode("utf-8-sig"))
    (bag / "bag.db3").rename(bag / "BAG.DB3")
    (bag / "map.pcd").write_bytes(b"stray")
    assert_holds_the_clouds(bag.rename(tmp_path / "Köln #2, 50%25?"))


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_a_ros1_bag(tmp_path, compression):
    assert_holds_the_clouds(
        write_ros1_bag(tmp_path / "drive.BAG", ouster_clouds(ros1=True), compression)
    )


@pytest.mark.parametrize(
    ("encoding", "kind"), [("ros1", "sensor_msgs/PointCloud2"), ("cdr", CLOUD)]
)
@pytest.mark.parametrize(
    "options",
    [{}, {"use_chunking": False}, {"use_statistics": False}],
    ids=str,
)
def test_an_mcap_from_any_tool_with_no_definitions(tmp_path, encoding, kind, options):
    clouds = ouster_clouds(ros1=encoding == "ros1")
    assert_holds_the_clouds(write_mcap(tmp_path / "drive.mcap", clouds, kind, encoding, **options))


@pytest.mark.parametrize("form", ["SQLITE3", "MCAP", "ROS1"])
@pytest.mark.parametrize("frame_id", ["a", "livox_frame"])
def test_livox_scans_keep_their_fields(tmp_path, form, frame_id):
    package = "livox_ros_driver" if form == "ROS1" else "livox_ros_driver2"
    points = yard()[:500]
    kind, store, raw = livox_message(points, STAMPS[0], frame_id, form == "ROS1", package)
    if form == "ROS1":
        bag = write_ros1_bag(tmp_path / "a.bag", [(1, raw)], kind=kind, store=store)
    else:
        bag = write_rosbag2(tmp_path / "bag", {"/lidar": [(1, raw)]}, form, kind=kind, store=store)
    (scan,) = open_source(bag)
    assert (scan.stamp_ns, scan.frame_id, cloud_topics(bag)) == (STAMPS[0], frame_id, ["/lidar"])
    np.testing.assert_array_equal(scan.points, points)
    numbers = np.arange(500)
    fields = {"offset_time": numbers, "reflectivity": numbers % 251, "tag": 16, "line": numbers % 4}
    for name, values in fields.items():
        np.testing.assert_array_equal(scan.cloud.column(name), values)


def test_several_cloud_topics_are_listed_and_one_can_be_chosen(tmp_path):
    topics = {"/front": ouster_clouds(), "/rear": ouster_clouds()[:1], "/silent": []}
    bag = write_rosbag2(tmp_path / "bag", topics)
    with pytest.raises(SourceError, match=r"several topics .* /front, /rear$"):
        open_source(bag)
    with pytest.raises(SourceError, match=r"/chatter has no clouds; .* /front, /rear$"):
        open_source(bag, topic="/chatter")
    assert len(list(open_source(bag, topic="rear"))) == 1


def test_a_bag_with_no_clouds_says_what_it_has(tmp_path):
    with pytest.raises(
        SourceError, match=r"no PointCloud2 .*; it has /chatter \(std_msgs/msg/Bool\)"
    ):
        open_source(write_rosbag2(tmp_path / "bag", {}))


def test_a_malformed_cloud_is_named(tmp_path):
    clouds = [*ouster_clouds(), (STAMPS[-1] + 1, serialized(MALFORMED["no_z"][0], 0))]
    with pytest.raises(SourceError, match=r"bag.db3: scan 000003 of /lidar: .*no field z"):
        list(open_source(write_rosbag2(tmp_path / "bag", {"/lidar": clouds})))


def test_a_missing_file_and_broken_metadata_are_named(bag):
    (bag / "bag.db3").rename(bag / "other.db3")
    with pytest.raises(SourceError, match=r"bag.db3: this file of the bag is missing"):
        open_source(bag)
    for text in ("rosbag2_bagfile_information: {}", "a: [1"):
        (bag / "metadata.yaml").write_text(text)
        with pytest.raises(SourceError, match=r"metadata.yaml: not a readable description"):
            open_source(bag)


def test_a_lone_message(tmp_path):
    raw = ouster_clouds()[0][1]
    (tmp_path / "one.cdr").write_bytes(raw)
    (scan,) = open_source(tmp_path / "one.cdr")
    assert (scan.stamp_ns, scan.frame_id, len(scan.cloud)) == (STAMPS[0], "lidar", 8192)
    (tmp_path / "one.cdr").write_bytes(raw[:999])
    with pytest.raises(SourceError, match=r"one.cdr: the message is cut short"):
        list(open_source(tmp_path / "one.cdr"))
