"""ground.launch.py under the real `ros2 launch`, and the other `ros2` verbs, after colcon."""

import subprocess

import pytest

from dpcp_ros.parameters.node import NodeParameters
from test.ros.live.harness import PATIENCE, Lidar
from test.ros.live.launching import interrupt, launch, launch_file, write_parameters

pytestmark = pytest.mark.usefixtures("installed")

PARENT = """<launch>
  <push-ros-namespace namespace="{namespace}"/>
  <include file="$(find-pkg-share dpcp_ros)/launch/{name}.launch.py">
    <arg name="rviz" value="false"/>
  </include>
  <arg name="params_file" default="nav2.yaml"/>
  <arg name="use_sim_time" default="maybe"/>
  <log message="Nav2 gets $(var params_file) and $(var use_sim_time)"/>
</launch>
"""


def test_the_vehicles_node_has_the_defaults_and_ros2_param_changes_its_result(probe):
    process = launch(probe, "ground", topic="lidar/raw")
    lidar = Lidar(probe, "lidar/raw").connect()
    defaults = NodeParameters.from_values({}).values()
    assert probe.get(*defaults, "use_sim_time") == defaults | {"use_sim_time": False}
    before = lidar.segment().inliers.width

    words = [f"{probe.namespace}/dpcp_ground", "distance_threshold", "0.005"]
    command = ["ros2", "param", "set", "--no-daemon", "--spin-time", "2", *words]
    probe.wait(lambda: subprocess.run(command, timeout=PATIENCE).returncode == 0)

    assert 0 < lidar.segment().inliers.width < before
    assert interrupt(process) == 0
    assert "process has finished cleanly" in probe.log
    assert "Traceback" not in probe.log


@pytest.mark.parametrize(
    ("stored", "argument", "expected"),
    [(True, {}, True), (True, {"use_sim_time": False}, False), (False, {"use_sim_time": 1}, True)],
)
def test_a_file_at_home_is_read_and_sets_the_clock_unless_the_argument_does(
    probe, tmp_path, monkeypatch, stored, argument, expected
):
    monkeypatch.setenv("HOME", str(tmp_path))
    key = f"{probe.namespace}/dpcp_ground"
    write_parameters(tmp_path / "my robot.yaml", key, max_range=30, use_sim_time=stored)
    launch(probe, "ground", params_file="~/my robot.yaml", **argument)
    assert probe.get("max_range", "use_sim_time") == {"max_range": 30.0, "use_sim_time": expected}


@pytest.mark.parametrize("name", ["ground", "replay"])
def test_a_missing_parameter_file_stops_the_launch(probe, tmp_path, name):
    assert probe.exit_status(launch(probe, name, params_file=tmp_path / "no.yaml")) == 1
    assert f"params_file: {tmp_path / 'no.yaml'} is not a file" in probe.log
    assert "process started" not in probe.log


def test_a_file_for_other_nodes_gets_a_warning(probe, tmp_path):
    launch(probe, "ground", params_file=write_parameters(tmp_path / "nav2.yaml", "amcl", a=1))
    probe.wait_for_log(f"found no parameters for {probe.namespace}/dpcp_ground")


@pytest.mark.parametrize("name", ["ground", "replay"])
def test_an_included_file_keeps_its_defaults_to_itself(probe, tmp_path, name):
    parent = tmp_path / "robot.launch.xml"
    parent.write_text(PARENT.format(namespace=probe.namespace, name=name))
    launch_file(probe, parent)
    probe.wait_for_log("Nav2 gets")
    assert "Nav2 gets nav2.yaml and maybe" in probe.log
    probe.wait_for_log(f"listening to {probe.namespace}/points")


def test_the_node_is_not_started_on_its_own_output(probe):
    probe.exit_status(launch(probe, "ground", topic="dpcp_ground/obstacles", rviz="true"))
    assert "own outputs" in probe.log
