"""What a replay plays. The launch file itself is tested in live/."""

from collections import Counter
from itertools import product
from pathlib import Path

import pytest

from dpcp_ros import DpcpError
from dpcp_ros.io.sources.bag_metadata import Topic
from dpcp_ros.ros.launching.processes import in_ros_terms
from dpcp_ros.ros.launching.replay import choose_feeds, choose_others
from dpcp_ros.ros.launching.rosbag2 import Rosbag, find_rosbag
from test import recordings

BAG = Path("bag")
RESULTS = [
    f"{namespace}/dpcp_ground{lidar}/{name}"
    for namespace, lidar in product(("", "/robot"), ("", "/front/points"))
    for name in ("inliers", "outliers", "obstacles", "labelled")
] + ["/_dpcp_view/scene"]


def feeds(clouds, wanted="", inputs=("points",), namespace="/"):
    return choose_feeds(BAG, clouds, wanted, inputs, namespace)


def test_the_lidar_is_found_among_recorded_results():
    assert feeds([*RESULTS, "/radar/obstacles"]) == {"points": "/radar/obstacles"}
    with pytest.raises(DpcpError, match="its only clouds are outputs"):
        feeds(RESULTS)


@pytest.mark.parametrize("result", RESULTS)
def test_a_result_is_never_played(result):
    recorded = [*RESULTS, "/points"]
    for wanted in (result, result.lstrip("/")):
        with pytest.raises(DpcpError, match="is an output of the ground node"):
            feeds(recorded, wanted)
        with pytest.raises(DpcpError, match="cannot play"):
            choose_others(recorded, wanted)
    assert feeds(recorded, inputs=(result,)) == {result: "/points"}
    assert choose_others(recorded, "all") == ["/points"]


def test_a_choice_of_topics_is_asked_for_by_the_arguments_name():
    assert feeds(["/a", "/b"], "b") == {"points": "/b"}
    with pytest.raises(DpcpError) as error:
        feeds(["/a", "/points"])
    assert "source_topic" in in_ros_terms(error.value)
    assert "--" not in in_ros_terms(error.value)
    assert in_ros_terms(OSError("a--topic/--scale: no")) == "a--topic/--scale: no"


@pytest.mark.parametrize("prefix", ["", "/", "~/"])
def test_several_lidars_each_get_their_own_topic(prefix):
    front, rear = inputs = (f"{prefix}front", f"{prefix}rear")
    both = ["/camera", "/front", "/rear"]
    assert feeds(both, inputs=inputs, namespace="/robot") == {front: "/front", rear: "/rear"}
    assert feeds(both, "rear", inputs) == {rear: "/rear"}
    assert feeds(both, "camera", inputs) == {front: "/camera"}
    assert feeds(["/other"], inputs=inputs) == {front: "/other"}


def test_relative_inputs_find_topics_that_were_recorded_in_the_namespace():
    chosen = feeds(["/robot/a", "/robot/b"], inputs=("a", "b"), namespace="/robot")
    assert chosen == {"a": "/robot/a", "b": "/robot/b"}


def test_only_tf_is_played_beside_the_clouds_unless_more_is_asked_for():
    recorded = ["/clock", "/cmd_vel", "/imu", "/odom", "/tf", "/tf_static"]
    assert choose_others(recorded, "") == ["/tf", "/tf_static"]
    assert choose_others(recorded, "imu, /odom") == recorded[2:]
    assert choose_others(recorded, "all") == recorded[1:]
    with pytest.raises(DpcpError, match=r"cannot play /gps; choose from /cmd_vel, /imu"):
        choose_others(recorded, "gps")


def test_the_play_command_reads_a_few_scans_ahead_and_has_no_delay():
    counts = {"/points": 100, "/tf": 2000, "/image": 10**6}
    bag = Rosbag(Path("my bag"), Counter({Topic(name, "any"): n for name, n in counts.items()}))
    command = bag.play_command(["/points"], ["/tf"], rate=0.5, loop=True)
    assert command[:6] == ["ros2", "bag", "play", "my bag", "--rate", "0.5"]
    assert command[-3:] == ["--topics", "/points", "/tf"]
    assert command[command.index("--read-ahead-queue-size") + 1] == str(5 * 21)
    assert "--delay" not in command
    once = bag.play_command(["/points"], ["/tf"], rate=0.5, loop=False)
    assert set(command) - set(once) == {"--loop"}


def test_other_sources_are_left_to_the_player(tmp_path):
    drive = recordings.write_raw_drive(tmp_path / "drive")
    assert find_rosbag(drive) is None
    assert find_rosbag(next(drive.rglob("*.bin"))) is None


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("storage_identifier: sqlite3", "storage_identifier: other"),
        ("compression_format: ''", "compression_format: other"),
        ("serialization_format: cdr", "serialization_format: ros1"),
        ("offered_qos_profiles: []", "offered_qos_profiles: [{of: a later version}]"),
    ],
)
def test_a_bag_that_ros2_bag_cannot_read_is_left_to_the_player(tmp_path, old, new):
    pytest.importorskip("rosbag2_py", reason="rosbag2 is not installed")
    bag = recordings.write_rosbag2(tmp_path / "bag", {"/points": recordings.ouster_clouds()})
    assert find_rosbag(bag).names() == ["/chatter", "/points"]
    text = (bag / "metadata.yaml").read_text()
    assert old in text
    (bag / "metadata.yaml").write_text(text.replace(old, new))
    assert find_rosbag(bag) is None


@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
def test_the_time_before_the_first_played_message_is_skipped(tmp_path, storage):
    pytest.importorskip("rosbag2_py", reason="rosbag2 is not installed")
    clouds = recordings.ouster_clouds([recordings.START_NS + 7 * 10**9])
    bag = find_rosbag(recordings.write_rosbag2(tmp_path / "bag", {"/points": clouds}, storage))
    for others, expected in (([], 6.99), (["/chatter"], 0)):
        command = bag.play_command(["/points"], others, rate=1, loop=True)
        assert float(command[command.index("--start-offset") + 1]) == expected
