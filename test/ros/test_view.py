"""The view that ground_view gives to RViz."""

import numpy as np
import pytest
import yaml

from dpcp_ros import Kind
from dpcp_ros.messages.cloud import cloud_from_array, decode_cloud
from dpcp_ros.parameters.files import read_parameters
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.launching.environment import config_file
from dpcp_ros.ros.launching.view import level_axes, split_by_kind, view_config


def manager_of(**values):
    return view_config(NodeParameters.from_values(values))["Visualization Manager"]


def colours_of(display):
    names = ["Color"] if display["Color Transformer"] == "FlatColor" else ["Min Color", "Max Color"]
    return [tuple(int(part) for part in display[name].split(";")) for name in names]


def test_each_kind_has_a_bright_fixed_colour_and_only_the_ground_is_green():
    shipped = yaml.safe_load(config_file("ground.rviz").read_text(encoding="utf-8"))
    fitted = manager_of()["Displays"][:-1]
    kinds = [display["Topic"]["Value"].rpartition("/")[2].upper() for display in fitted]
    assert sorted(kinds) == sorted(Kind.__members__.keys() - {"INVALID"})
    for displays in (fitted, shipped["Visualization Manager"]["Displays"][:-1]):
        colours = [colour for display in displays for colour in colours_of(display)]
        assert len(set(colours)) == len(colours)
        assert min(map(max, colours)) > 150
        assert [(r, g, b) for r, g, b in colours if g > max(r, b)] == colours_of(displays[0])
        assert displays[1]["Use rainbow"] is displays[1]["Autocompute Intensity Bounds"] is False


def test_several_lidars_each_get_their_own_displays():
    groups = manager_of(input_topics=["/front/points", "rear"])["Displays"]
    for group, key in zip(groups, ("front/points", "rear"), strict=True):
        topics = [display["Topic"]["Value"] for display in group["Displays"]]
        assert topics[0] == f"_dpcp_view/{key}/ground"
        assert topics[-1] == f"_dpcp_view/{key}/markers"


def test_the_depth_preset_is_seen_from_near_by():
    manager = manager_of(**read_parameters(config_file("indoor_depth_camera.yaml")))
    assert 3 < manager["Views"]["Current"]["Distance"] < 10
    assert 0.3 < manager["Displays"][1]["Max Intensity"] < 2


@pytest.mark.parametrize(
    ("up", "ahead"),
    [((0, 0, 1), (1, 0, 0)), ((0, 0, -1), (1, 0, 0)), ((0, -1, 0), (0, 0, 1))],
    ids=["upright", "upside down", "optical"],
)
def test_the_fixed_frame_is_level_and_looks_where_the_sensor_does(up, ahead):
    for normal in up + np.random.default_rng(0).uniform(-0.3, 0.3, (50, 3)):
        axes = level_axes(normal, up)
        np.testing.assert_allclose(axes.T @ axes, np.eye(3), atol=1e-12)
        assert np.linalg.det(axes) == pytest.approx(1)
        np.testing.assert_allclose(axes[:, 2], normal / np.linalg.norm(normal))
        assert axes[:, 0] @ ahead > 0.9
    for normal in np.vstack([np.eye(3), -np.eye(3)]):
        assert np.linalg.det(level_axes(normal, up)) == pytest.approx(1)


def test_each_point_goes_to_the_cloud_of_its_kind_as_float32():
    values = np.random.default_rng(0).normal(size=(500, 5))
    values[:, 4] = np.arange(500) % len(Kind)
    clouds = split_by_kind(cloud_from_array(values, ("x", "y", "z", "height", "kind")))
    assert clouds.keys() == set(Kind) - {Kind.INVALID}
    for kind, payload in clouds.items():
        expected = values[values[:, 4] == kind, :4].astype(np.float32)
        assert bytes(payload.data) == expected.tobytes()
        np.testing.assert_array_equal(decode_cloud(payload).column("height"), expected[:, 3])
