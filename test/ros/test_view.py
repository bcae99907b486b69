"""The view that ground_view gives to RViz."""

import numpy as np
import pytest
import yaml

from dpcp_ros import Kind
from dpcp_ros.messages.cloud import cloud_from_array, decode_cloud
from dpcp_ros.parameters.files import read_parameters
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.launching.environment import config_file
from dpcp_ros.ros.launching.view import level_axes, paint, view_config


def manager_of(**values):
    return view_config(NodeParameters.from_values(values))["Visualization Manager"]


def colours_of(display):
    names = ["Color"] if display["Color Transformer"] == "FlatColor" else ["Min Color", "Max Color"]
    return [tuple(int(part) for part in display[name].split(";")) for name in names]


def painted(kinds, heights, **values):
    """The colours (N, 3) and the x of each cloud, for points whose x is their row."""
    rows = np.column_stack([*3 * [np.arange(len(kinds))], heights, kinds]).astype(float)
    cloud = cloud_from_array(rows, ("x", "y", "z", "height", "kind"))
    clouds = paint(cloud, NodeParameters.from_values(values))
    records = {name: decode_cloud(item).records for name, item in clouds.items()}
    return records["scene"][:, 14:11:-1].tolist(), {
        name: item.view(np.float32)[:, 0].tolist() for name, item in records.items()
    }


def test_each_display_has_a_bright_fixed_colour_and_only_the_ground_is_green():
    shipped = yaml.safe_load(config_file("ground.rviz").read_text(encoding="utf-8"))
    ground, obstacles, _ = shipped["Visualization Manager"]["Displays"]
    displays = [ground, obstacles, *manager_of()["Displays"][1:-1]]
    colours = [colour for display in displays for colour in colours_of(display)]
    assert len(set(colours)) == len(colours) == 7
    assert min(map(max, colours)) > 150
    assert [(r, g, b) for r, g, b in colours if g > max(r, b)] == colours_of(ground)
    assert obstacles["Use rainbow"] is obstacles["Autocompute Intensity Bounds"] is False


def test_several_lidars_each_get_their_own_displays():
    groups = manager_of(input_topics=["/front/points", "rear"])["Displays"]
    for group, key in zip(groups, ("front/points", "rear"), strict=True):
        topics = [display["Topic"]["Value"] for display in group["Displays"]]
        assert topics[0] == f"_dpcp_view/{key}/scene"
        assert topics[-1] == f"_dpcp_view/{key}/markers"


def test_the_depth_preset_is_seen_from_near_by():
    manager = manager_of(**read_parameters(config_file("indoor_depth_camera.yaml")))
    assert 3 < manager["Views"]["Current"]["Distance"] < 10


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


def test_the_ground_shares_a_cloud_with_what_is_in_the_way_and_each_cloud_has_a_display():
    (green, pink, red), rows = painted(list(Kind), np.zeros(len(Kind)))
    assert (green, pink, red) == ([60, 170, 100], [255, 80, 220], [255, 60, 50])
    rare = {kind.name: [kind] for kind in (Kind.EDGE, Kind.OVERHEAD, Kind.UNDERGROUND, Kind.BODY)}
    assert rows == {"scene": [Kind.GROUND, Kind.EDGE, Kind.OBSTACLE], **rare}
    topics = {display["Topic"]["Value"] for display in manager_of()["Displays"]}
    assert topics == {f"_dpcp_view/{name.lower()}" for name in [*rows, "markers"]}


def test_obstacles_go_from_red_to_yellow_and_are_red_with_no_plane():
    heights = [np.nan, -1, 1.5, 9]
    colours, _ = painted(4 * [Kind.OBSTACLE], heights)
    assert colours == [[255, 60, 50], [255, 60, 50], [255, 137, 80], [255, 215, 110]]
    assert painted([Kind.OBSTACLE], [1.5], max_range=4.0)[0] == colours[-1:]
