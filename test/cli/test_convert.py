import sqlite3
from contextlib import closing

import pytest
import yaml

from dpcp_ros.cli.main import main
from dpcp_ros.io.sources import open_source
from test.recordings import (
    CLOUD,
    PERIOD_NS,
    STAMPS,
    kitti_scan,
    ouster_clouds,
    read_bag,
    write_raw_drive,
    write_rosbag2,
    write_scans,
)

pytest.importorskip("rosbags", reason="the bags extra is not installed")


def convert(*words):
    return main(["convert", *map(str, words)])


def times_and_stamps(messages):
    stamps = [item.header.stamp.sec * 10**9 + item.header.stamp.nanosec for _, item in messages]
    return [time for time, _ in messages], stamps


@pytest.fixture
def bag(tmp_path):
    assert convert(write_raw_drive(tmp_path / "drive"), tmp_path / "run #1/50% done") == 0
    return (tmp_path / "run #1/50% done").rename(tmp_path / "bag")


def test_the_bag_has_every_byte_and_the_recorded_stamps(bag):
    messages = read_bag(bag)["/points"]
    assert times_and_stamps(messages) == (STAMPS, STAMPS)
    for seed, (_, cloud) in enumerate(messages):
        assert cloud.data.tobytes() == kitti_scan(seed).tobytes()
        assert [field.name for field in cloud.fields] == ["x", "y", "z", "intensity"]


def test_the_bag_has_what_humbles_reader_asks_for(bag):
    about = yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    assert (about["version"], about["storage_identifier"]) == (8, "sqlite3")
    assert about["compression_format"] == about["compression_mode"] == ""
    assert about["starting_time"] == {"nanoseconds_since_epoch": STAMPS[0]}
    assert about["files"][0].keys() >= {"path", "starting_time", "duration", "message_count"}
    assert about["topics_with_message_count"][0]["topic_metadata"]["offered_qos_profiles"] == ""
    with closing(sqlite3.connect(bag / about["relative_file_paths"][0])) as database:
        rows = database.execute(
            "SELECT name, type, serialization_format, offered_qos_profiles, timestamp "
            "FROM messages JOIN topics ON topic_id = topics.id"
        ).fetchall()
    assert rows == [("/points", CLOUD, "cdr", "", stamp) for stamp in STAMPS]


def test_real_ros_deserializes_the_messages(bag):
    serialization = pytest.importorskip("rclpy.serialization")
    from sensor_msgs.msg import PointCloud2

    with closing(sqlite3.connect(next(bag.glob("*.db3")))) as database:
        (raw,) = database.execute("SELECT data FROM messages ORDER BY timestamp").fetchone()
    cloud = serialization.deserialize_message(raw, PointCloud2)
    assert (cloud.header.frame_id, bytes(cloud.data)) == ("velodyne", kitti_scan().tobytes())


def test_scans_with_no_stamps_come_at_10_hz_on_the_chosen_topic_and_frame(tmp_path):
    folder = write_scans(tmp_path / "scans", ["0.bin", "1.bin"])
    assert convert(folder, tmp_path / "bag", "--out-topic", "top/points", "--frame-id", "top") == 0
    messages = read_bag(tmp_path / "bag")["/top/points"]
    assert times_and_stamps(messages) == ([0, 10**8], [0, 10**8])
    assert messages[0][1].header.frame_id == "top"


def test_stamps_that_run_backward_are_kept_and_so_is_the_order(tmp_path):
    stamps = [STAMPS[2], STAMPS[0], STAMPS[1]]
    clouds = [(time, raw) for time, (_, raw) in enumerate(ouster_clouds(stamps))]
    assert convert(write_rosbag2(tmp_path / "in", {"/lidar": clouds}), tmp_path / "out") == 0
    times = [STAMPS[2], STAMPS[2] + 10**8, STAMPS[2] + 10**8 + PERIOD_NS]
    assert times_and_stamps(read_bag(tmp_path / "out")["/points"]) == (times, stamps)


def test_a_bag_is_replaced_only_by_force_and_never_by_its_own_copy(bag, tmp_path):
    one_scan = write_scans(tmp_path / "scans", ["0.bin"])
    assert convert(one_scan, bag) == convert(bag, bag, "--force") == 1
    assert len(read_bag(bag)["/points"]) == 3
    assert convert(one_scan, bag, "--force") == 0
    assert len(read_bag(bag)["/points"]) == 1


def test_a_name_that_looks_like_a_windows_drive_is_read_back(tmp_path):
    assert convert(write_scans(tmp_path / "scans", ["0.bin"]), tmp_path / "a: first") == 0
    assert convert(tmp_path / "a: first", tmp_path / "copy") == 0


def test_a_bag_found_from_a_folder_higher_up_is_not_replaced_either(tmp_path, capsys):
    bag = write_rosbag2(tmp_path / "bag", {"/lidar": ouster_clouds()})
    assert convert(tmp_path, bag, "--force") == 1
    assert "would replace the input" in capsys.readouterr().err
    assert read_bag(bag).keys() == {"/chatter", "/lidar"}


def test_the_file_has_the_name_that_reindex_looks_for_and_no_link_is_made(tmp_path, monkeypatch):
    monkeypatch.delattr("os.symlink")
    assert convert(write_scans(tmp_path / "scans", ["0.bin"]), tmp_path / "a#1") == 0
    assert sorted(path.name for path in (tmp_path / "a#1").iterdir()) == [
        "a#1_0.db3",
        "metadata.yaml",
    ]
    assert len(list(open_source(tmp_path / "a#1"))) == 1


def test_a_bag_of_the_first_release_opens_and_can_be_replaced(tmp_path):
    old = write_rosbag2(tmp_path / "old", {"/points": ouster_clouds()}, version=8)
    assert (old / "old.db3").exists()
    assert [scan.stamp_ns for scan in open_source(old)] == STAMPS
    assert convert(write_scans(tmp_path / "scans", ["0.bin"]), old, "--force") == 0
    assert len(open_source(old)) == 1
