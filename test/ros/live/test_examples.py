"""The examples, against a running node."""

import sys
from pathlib import Path

import pytest
import yaml

from dpcp_ros.parameters.node import NodeParameters

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"


def test_the_subscriber_finds_the_wall(lidar):
    pytest.importorskip("sensor_msgs_py", reason="sensor_msgs_py is not installed")
    probe, script = lidar.probe, str(EXAMPLES / "nearest_obstacle.py")
    probe.run([sys.executable, script, "--ros-args", "-r", f"__ns:={probe.namespace}"])

    def has_found_it():
        lidar.segment()
        return probe.holds_within(0.1, lambda: "obstacle points, the nearest at 8.9" in probe.log)

    probe.wait(has_found_it)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("nav2*.yaml")), ids=lambda path: path.stem)
def test_a_costmap_uses_the_nodes_parameters_and_marks_only_its_obstacles(lidar, path):
    nodes = yaml.safe_load(path.read_text(encoding="utf-8"))
    values = nodes["/**/dpcp_ground"]["ros__parameters"]
    assert NodeParameters.from_values(values).unknown(values) == []
    costmap = nodes["local_costmap"]["local_costmap"]["ros__parameters"]
    for layer in (costmap["obstacle_layer"], costmap["voxel_layer"]):
        for source in map(layer.get, layer["observation_sources"].split()):
            assert lidar.probe.node.count_publishers(lidar.probe.namespace + source["topic"]) == 1
            assert source.get("marking", True) == source["topic"].endswith("/obstacles")
