"""The player, and the demo that joins it to the ground node."""

import re
import signal
import sys

import numpy as np
import pytest
from sensor_msgs.msg import PointCloud2

from dpcp_ros import kernels
from dpcp_ros.io.simulation import SimulatedDrive
from test import recordings
from test.ros.live.harness import records_of, stamp_of
from test.ros.live.launching import IS_FAST_DDS, largest_segment

DEMO = [sys.executable, "-m", "dpcp_ros", "demo"]
COUNT_NODES = """
import gc
from rclpy.executors import Executor
from dpcp_ros.cli.main import main
gc.disable()
main()
executors = [item for item in gc.get_objects() if isinstance(item, Executor)]
print("live executors:", sum(not item._is_shutdown for item in executors))
"""


def test_a_drive_is_played_once_with_its_stamps_and_its_bytes(probe, tmp_path):
    drive = recordings.write_raw_drive(tmp_path / "an été drive: 1")
    player = probe.start("player_node", {"source": str(drive)})
    probe.wait_for_log("3 scans")
    clouds = probe.listen("points", PointCloud2)  # Late, and yet it misses none.
    assert probe.exit_status(player) == 0
    probe.wait(lambda: len(clouds) == 3)
    assert [stamp_of(cloud) for cloud in clouds] == recordings.STAMPS
    for seed, cloud in enumerate(clouds):
        assert cloud.header.frame_id == "velodyne"
        assert [field.name for field in cloud.fields] == ["x", "y", "z", "intensity"]
        assert bytes(cloud.data) == recordings.kitti_scan(seed).tobytes()


def test_scans_with_no_stamps_loop_at_10_hz_until_told_not_to(probe, tmp_path):
    folder = recordings.write_scans(tmp_path, ["1.bin", "2.bin"])
    clouds = probe.listen("points", PointCloud2)
    parameters = {"source": str(folder), "loop": True, "rate": 2, "frame_id": "roof"}
    player = probe.start("player_node", parameters)
    probe.wait(lambda: len(clouds) >= 5)
    assert set(np.diff([stamp_of(cloud) for cloud in clouds])) == {10**8}
    assert clouds[0].data == clouds[2].data != clouds[1].data
    assert clouds[0].header.frame_id == "roof"
    assert not probe.set("dpcp_player", rate=0.0).successful
    assert probe.set("dpcp_player", loop=False).successful
    assert probe.exit_status(player) == 0


def test_with_no_source_the_simulated_drive_plays_until_a_signal(probe):
    clouds = probe.listen("points", PointCloud2)
    player = probe.start("player_node", {"loop": True})
    first = probe.wait(lambda: clouds)[0]
    scan = SimulatedDrive().scan(stamp_of(first) // 10**8)
    np.testing.assert_array_equal(records_of(first), scan.cloud.records)
    player.send_signal(signal.SIGINT)
    assert probe.exit_status(player) == 0
    assert "Traceback" not in probe.log


def test_a_wrong_path_stops_the_player_with_one_line(probe, tmp_path):
    assert probe.exit_status(probe.start("player_node", {"source": str(tmp_path / "no")})) == 1
    assert probe.log.endswith(f"player_node: {tmp_path / 'no'}: no such file or folder\n")
    assert "Traceback" not in probe.log


def test_the_player_scales_a_source_and_refuses_a_scan_over_max_points(probe, tmp_path):
    folder = recordings.write_scans(tmp_path, ["1.bin", "2.bin"])
    np.zeros((9000, 4), np.float32).tofile(folder / "2.bin")
    clouds = probe.listen("points", PointCloud2)
    player = probe.start("player_node", {"source": str(folder), "scale": 0.5, "max_points": 8192})
    assert probe.exit_status(player) == 1
    assert "max_points" in probe.log
    points = records_of(probe.wait(lambda: clouds)[0]).view(np.float32)[:, :3]
    np.testing.assert_array_equal(points, recordings.kitti_scan()[:, :3] / 2)


def test_an_error_names_the_players_parameter(probe, tmp_path):
    bag = recordings.write_rosbag2(
        tmp_path / "bag", dict.fromkeys("ab", recordings.ouster_clouds())
    )
    assert probe.exit_status(probe.start("player_node", {"source": str(bag)})) == 1
    assert "source_topic" in probe.log
    assert "--topic" not in probe.log


def test_the_starter_holds_a_paused_player_until_the_ground_node_listens(probe, tmp_path):
    drive = recordings.write_raw_drive(tmp_path / "drive")
    clouds = probe.listen("points", PointCloud2)
    inliers = probe.listen("dpcp_ground/inliers", PointCloud2)
    starter = probe.start("replay_starter", {"inputs": ["points"], "players": ["dpcp_player"]})
    probe.start("player_node", {"source": str(drive), "paused": True})
    probe.wait_for_log("3 scans")
    assert not probe.holds_within(1.5, lambda: clouds)
    probe.start("ground_node", {"queue_size": 30})
    probe.wait(lambda: list(map(stamp_of, inliers)) == recordings.STAMPS)
    assert probe.exit_status(starter) == 0


@pytest.mark.skipif(not IS_FAST_DDS, reason="the profile is for Fast DDS")
@pytest.mark.usefixtures("no_profile")
@pytest.mark.parametrize("executable", ["ground_node", "player_node"])
def test_an_executable_applies_the_dds_profile_itself(probe, executable):
    process = probe.start(executable)
    probe.wait_for_log("/points")
    assert largest_segment(process.pid) >= 16 * 2**20


def planes_printed(log):
    return re.findall(r"^ +\d+((?: +-?\d+\.\d+){4})", log, re.M)


def test_the_demo_prints_a_bags_planes_and_draws_a_scan(probe, tmp_path):
    pytest.importorskip("matplotlib", reason="the plot extra is not installed")
    clouds = recordings.ouster_clouds([index * 10**9 // 2 for index in range(3)])
    bag = recordings.write_rosbag2(tmp_path / "bag", {"/a": clouds, "/b": clouds[:1]})
    picture = tmp_path / "scan.png"
    demo = probe.run([*DEMO, str(bag), "--topic", "/a", "--picture", str(picture)])
    assert probe.exit_status(demo) == 0, probe.log
    assert f"Received 3 planes of 3, on the {kernels.BACKEND} back end" in probe.log
    planes = np.loadtxt(planes_printed(probe.log))
    np.testing.assert_allclose(planes, [(0, 0, 1, 1.7)] * 3, atol=0.01)
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert "Traceback" not in probe.log


def test_the_demo_takes_a_scale_and_leaves_no_node_to_the_interpreters_exit(probe, tmp_path):
    scan = tmp_path / "millimetres.bin"
    (recordings.kitti_scan() * np.float32([1000, 1000, 1000, 1])).tofile(scan)
    demo = probe.run([sys.executable, "-c", COUNT_NODES, "demo", str(scan), "--scale", "0.001"])
    assert probe.exit_status(demo) == 0, probe.log
    np.testing.assert_allclose(np.loadtxt(planes_printed(probe.log)), (0, 0, 1, 1.7), atol=0.01)
    assert "live executors: 0" in probe.log


def test_the_demo_finds_the_road_in_a_real_drive(probe, data):
    assert probe.exit_status(probe.run([*DEMO, str(data / "kitti-raw/short-drive")])) == 0
    heights = np.loadtxt(planes_printed(probe.log), ndmin=2)[:, 3]
    assert len(heights)
    assert heights == pytest.approx(1.76, abs=0.08)


def test_the_demo_fails_when_the_player_does(probe, tmp_path):
    folder = recordings.write_scans(tmp_path, ["1.bin", "2.bin"])
    (folder / "2.bin").write_bytes(bytes(1001))
    assert probe.exit_status(probe.run([*DEMO, str(folder)])) == 1
    assert "2.bin" in probe.log
    assert "Traceback" not in probe.log
