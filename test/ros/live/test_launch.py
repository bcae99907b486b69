"""Both launch files under the real `ros2 launch`, and the other `ros2` verbs, after colcon."""

import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from sensor_msgs.msg import PointCloud2

from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.launching.environment import PROFILE_VARIABLES
from test import recordings
from test.ros.live.harness import PATIENCE, Lidar, stamp_of


@pytest.fixture(autouse=True)
def _installed(ros, monkeypatch):
    pytest.importorskip("launch_ros", reason="launch_ros is not installed")
    index = pytest.importorskip("ament_index_python")
    prefix = index.get_packages_with_prefixes().get("dpcp_ros")
    if not (shutil.which("ros2") and prefix and Path(prefix, "lib/dpcp_ros").is_dir()):
        pytest.skip("needs the ros2 command, and a sourced colcon build of dpcp_ros")
    for name in PROFILE_VARIABLES:  # The launch files have to apply the profile themselves.
        monkeypatch.delenv(name, raising=False)


def launch(probe, name, **arguments):
    arguments["namespace"] = probe.namespace
    words = [f"{key}:={value}" for key, value in arguments.items()]
    process = probe.run(["ros2", "launch", "dpcp_ros", f"{name}.launch.py", *words])
    probe.callback(interrupt, process)  # On SIGTERM, `ros2 launch` would leave its nodes behind.
    return process


def interrupt(process):
    process.send_signal(signal.SIGINT)
    return process.wait(PATIENCE)


def environment_of(probe, executable):
    started = f"[{executable}-"
    line = probe.wait(lambda: [x for x in probe.log.splitlines() if started in x and "pid" in x])[0]
    pid = line.rpartition("[")[2].rstrip("]")
    return Path(f"/proc/{pid}/environ").read_text()


def test_the_vehicles_node_has_the_defaults_and_ros2_param_changes_its_result(probe):
    process = launch(probe, "ground", topic="lidar/raw")
    lidar = Lidar(probe, "lidar/raw").connect()
    defaults = NodeParameters.from_values({}).values()
    assert probe.get(*defaults, "use_sim_time") == defaults | {"use_sim_time": False}
    assert "config/fastdds" in environment_of(probe, "ground_node")
    before = lidar.segment().inliers.width

    words = [f"{probe.namespace}/dpcp_ground", "distance_threshold", "0.005"]
    command = ["ros2", "param", "set", "--no-daemon", "--spin-time", "2", *words]
    probe.wait(lambda: subprocess.run(command, timeout=PATIENCE).returncode == 0)

    assert 0 < lidar.segment().inliers.width < before
    assert interrupt(process) == 0
    assert "process has finished cleanly" in probe.log
    assert "Traceback" not in probe.log


def test_a_parameter_file_and_the_clock_reach_the_node(probe, tmp_path):
    path = tmp_path / "my robot.yaml"
    path.write_text("/**:\n  ros__parameters:\n    max_range: 30\n")
    launch(probe, "ground", params_file=path, use_sim_time="true")
    assert probe.get("max_range", "use_sim_time") == {"max_range": 30.0, "use_sim_time": True}


def test_a_replay_segments_a_drive_and_ends_with_it(probe, tmp_path):
    drive = recordings.write_raw_drive(tmp_path / "my drive")
    inliers = probe.listen("dpcp_ground/inliers", PointCloud2)
    process = launch(probe, "replay", source=drive, rviz="false", rate="0.5")
    probe.wait(lambda: set(map(stamp_of, inliers)) == set(recordings.STAMPS))
    assert "config/fastdds" in environment_of(probe, "player_node")
    probe.set("dpcp_player", loop=False)
    assert probe.exit_status(process) == 0
    assert "Traceback" not in probe.log


def test_a_replay_segments_a_rosbag2(probe, tmp_path):
    drive = recordings.write_raw_drive(tmp_path / "drive")
    pytest.importorskip("rosbags", reason="the bags extra, which writes the bag, is not installed")
    topic = f"{probe.namespace}/recorded"
    convert = ["convert", drive, tmp_path / "bag", "--out-topic", topic]
    subprocess.run(["ros2", "run", "dpcp_ros", "dpcp", *convert], check=True)
    inliers = probe.listen("dpcp_ground/inliers", PointCloud2)
    launch(probe, "replay", source=tmp_path / "bag", rviz="false")
    probe.wait(lambda: set(map(stamp_of, inliers)) == set(recordings.STAMPS))
