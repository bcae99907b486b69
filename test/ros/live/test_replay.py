"""replay.launch.py under the real `ros2 launch`, with the real `ros2 bag play` and RViz."""

import subprocess

import numpy as np
import pytest
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Bool

from test import recordings
from test.ros.live.harness import stamp_of
from test.ros.live.launching import launch, write_parameters

pytestmark = pytest.mark.usefixtures("installed")

STAMPS = [recordings.START_NS + index * 10**9 // 20 for index in range(8)]


@pytest.fixture
def ros2_bag():
    pytest.importorskip("rosbag2_py", reason="rosbag2 is not installed")


def replay(probe, source, outputs=("dpcp_ground/inliers",), **arguments):
    """Replay once, to the end, and return the stamps that came on each output."""
    received = [probe.listen(topic, PointCloud2) for topic in outputs]
    process = launch(probe, "replay", source=source, rviz="false", loop="false", **arguments)
    assert probe.exit_status(process) == 0, probe.log
    assert "Traceback" not in probe.log
    return [list(map(stamp_of, messages)) for messages in received]


def write_bag(folder, *topics, **options):
    clouds = recordings.ouster_clouds(STAMPS)
    return recordings.write_rosbag2(folder / "my bag", dict.fromkeys(topics, clouds), **options)


def spoil_for_ros2_bag(bag):
    path = bag / "metadata.yaml"
    path.write_text(path.read_text().replace("identifier: sqlite3", "identifier: other"))


def test_a_sequence_named_by_a_number_is_played_to_its_end(probe, tmp_path, monkeypatch):
    recordings.write_raw_drive(tmp_path / "08")
    monkeypatch.chdir(tmp_path)
    assert replay(probe, "08") == [recordings.STAMPS]


@pytest.mark.usefixtures("ros2_bag")
@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
def test_a_bag_of_everything_gives_one_result_a_scan_and_nothing_else(probe, tmp_path, storage):
    results = [f"{probe.namespace}/dpcp_ground/{name}" for name in ("inliers", "obstacles")]
    bag = write_bag(tmp_path, f"{probe.namespace}/lidar", *results, storage=storage)
    commands = probe.listen("/chatter", Bool)
    assert replay(probe, bag, results) == [STAMPS, STAMPS]
    assert "rosbag2_player" in probe.log
    assert commands == []


@pytest.mark.usefixtures("ros2_bag")
def test_more_topics_are_played_when_asked_for_but_never_old_results(probe, tmp_path):
    bag = write_bag(tmp_path, f"{probe.namespace}/lidar", f"{probe.namespace}/dpcp_ground/inliers")
    commands = probe.listen("/chatter", Bool)
    assert replay(probe, bag, extra_topics="all") == [STAMPS]
    assert len(commands) == 1


@pytest.mark.usefixtures("ros2_bag")
def test_every_scan_of_every_loop_gets_its_result(probe, tmp_path):
    inliers = probe.listen("dpcp_ground/inliers", PointCloud2)
    bag = write_bag(tmp_path, f"{probe.namespace}/lidar")
    launch(probe, "replay", source=bag, rviz="false", rate=3)
    probe.wait(lambda: len(inliers) >= 5 * len(STAMPS))
    assert list(map(stamp_of, inliers))[: 5 * len(STAMPS)] == 5 * STAMPS
    assert probe.get("use_sim_time", "queue_size") == {"use_sim_time": True, "queue_size": 30}


@pytest.mark.parametrize("is_readable", [True, False], ids=["ros2 bag", "the player"])
def test_several_lidars_each_get_their_results(probe, tmp_path, is_readable):
    bag = write_bag(tmp_path, "/front", "/rear", "/camera")
    if not is_readable:
        spoil_for_ros2_bag(bag)
    path = write_parameters(tmp_path / "two.yaml", input_topics="[front, rear]")
    outputs = ["dpcp_ground/front/inliers", "dpcp_ground/rear/inliers"]
    assert replay(probe, bag, outputs, params_file=path) == [STAMPS, STAMPS]
    assert is_readable or "dpcp_player_2" in probe.log


def test_a_source_with_no_topics_feeds_the_first_of_several_lidars(probe, tmp_path):
    drive = recordings.write_raw_drive(tmp_path / "drive")
    path = write_parameters(tmp_path / "two.yaml", input_topics="[~/front, rear]")
    stamps = replay(probe, drive, ["dpcp_ground/front/inliers"], params_file=path)
    assert stamps == [recordings.STAMPS]
    assert "the replay feeds only ~/front" in probe.log


def test_a_scaled_bag_goes_to_the_player(probe, tmp_path):
    clouds = probe.listen("points", PointCloud2)
    replay(probe, write_bag(tmp_path, "/lidar"), scale=2)
    z = np.ndarray(clouds[0].width, "<f4", clouds[0].data, 8, (clouds[0].point_step,))
    assert np.nanmedian(z) == pytest.approx(-3.4, abs=0.1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "source_topic"),
        ({"source_topic": "/dpcp_ground/obstacles"}, "is an output of the ground node"),
        ({"source_topic": "/a", "extra_topics": "/imu"}, "extra_topics"),
        ({"rate": "fast"}, "rate must be a number"),
        ({"loop": "often"}, "loop must be true or false"),
    ],
)
def test_a_wrong_argument_is_named_and_nothing_starts(probe, tmp_path, arguments, words):
    bag = write_bag(tmp_path, "/a", "/b", "/dpcp_ground/obstacles")
    assert probe.exit_status(launch(probe, "replay", source=bag, **arguments)) == 1
    assert words in probe.log
    assert "--topic" not in probe.log
    assert "process started" not in probe.log


def test_a_scan_over_the_files_max_points_fails_the_replay(probe, tmp_path):
    drive = recordings.write_raw_drive(tmp_path / "drive")
    path = write_parameters(tmp_path / "small.yaml", max_points=100)
    process = launch(probe, "replay", source=drive, params_file=path, rviz="false")
    assert probe.exit_status(process) == 1
    assert "max_points" in probe.log


def test_rviz_gets_a_short_source_and_ends_the_replay_when_it_is_closed(screen, probe, tmp_path):
    drive = recordings.write_raw_drive(tmp_path / "drive")
    shown = probe.listen("_dpcp_view/scene", PointCloud2)
    process = launch(probe, "replay", source=drive, loop="false")
    probe.wait(lambda: shown and stamp_of(shown[-1]) == recordings.STAMPS[-1])
    probe.wait_for_log("[player_node-3]: process has finished cleanly")
    assert not probe.holds_within(3, lambda: process.poll() is not None)
    # If RViz asked to save the view, it would stay open.
    keys = ["search", "--name", "ground.rviz", "windowfocus", "--sync", "sleep", "1"]
    subprocess.run(["xdotool", *keys], check=True)
    subprocess.run(["xdotool", "key", "ctrl+q"], check=True)
    assert probe.exit_status(process) == 0, probe.log
