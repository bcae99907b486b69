"""The RViz view and the example, against a running node."""

import sys
from pathlib import Path

import pytest
import yaml

from dpcp_ros.ros.launching.environment import config_file

EXAMPLE = Path(__file__).resolve().parents[3] / "examples/nearest_obstacle.py"


def run_beside(lidar, *command):
    """Start Python in the node's namespace, and return a way to wait for its words."""
    probe = lidar.probe
    probe.run([sys.executable, *command, "--ros-args", "-r", f"__ns:={probe.namespace}"])

    def says(words):
        lidar.segment(frame_id="os_lidar")
        return probe.holds_within(0.1, lambda: words in probe.log)

    return says


def test_the_view_shows_topics_that_the_node_publishes_with_their_qos(lidar):
    view = yaml.safe_load(config_file("ground.rviz").read_text(encoding="utf-8"))
    displays = view["Visualization Manager"]["Displays"]
    assert len(displays) == 3
    for display in displays:
        topic = display["Topic"]
        name = f"{lidar.probe.namespace}/{topic['Value']}"
        (publisher,) = lidar.probe.node.get_publishers_info_by_topic(name)
        assert Path(publisher.topic_type).name == Path(display["Class"]).name
        assert topic["Reliability Policy"].upper() == publisher.qos_profile.reliability.name
        assert topic["Durability Policy"].upper() == publisher.qos_profile.durability.name


def test_the_fixed_frame_is_that_of_the_clouds(lidar):
    code = "from dpcp_ros.ros.launching.viewer import rviz_arguments; print(*rviz_arguments())"
    says = run_beside(lidar, "-c", code)
    lidar.probe.wait(lambda: says("ground.rviz -f os_lidar"))


def test_the_example_finds_the_wall(lidar):
    pytest.importorskip("sensor_msgs_py", reason="sensor_msgs_py is not installed")
    says = run_beside(lidar, str(EXAMPLE))
    lidar.probe.wait(lambda: says("2048 obstacle points, the nearest at 8.9"))
