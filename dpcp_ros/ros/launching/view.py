"""What RViz shows: a colour for each kind of point, seen from a frame that lies on the ground."""

from typing import Any

import numpy as np
import yaml
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.ground.result import Kind
from dpcp_ros.messages.cloud import AXES, Cloud, cloud_from_array
from dpcp_ros.messages.outputs import CloudPayload, subset_cloud
from dpcp_ros.parameters.files import NODE_NAME
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.launching.environment import config_file

VIEW_NAME = "dpcp_view"
"""The node that feeds RViz, and RViz's fixed frame."""
# The underscore hides these topics from `ros2 topic list` and from `ros2 bag record -a`.
VIEW_PREFIX = f"_{VIEW_NAME}"
STATIC_TF = f"{VIEW_PREFIX}/tf_static"

_GREEN, _RED, _YELLOW, _PINK = (60, 170, 100), (255, 60, 50), (255, 215, 110), (255, 80, 220)
# An overloaded RViz reads some topics and starves the others. So the ground and what is in the way
# share one cloud: the ground is never shown without its obstacles.
_SCENE = "scene"
_SCENE_COLOURS = {Kind.GROUND: _GREEN, Kind.OBSTACLE: _RED, Kind.EDGE: _PINK}
# The kinds with a display of their own: each one's name, colour and size in pixels.
_RARE_KINDS = {
    Kind.EDGE: ("Edges of drops (pink)", _PINK, 5),
    Kind.OVERHEAD: ("Overhead (blue)", (110, 140, 200), 2),
    Kind.UNDERGROUND: ("Under the ground (violet)", (150, 100, 230), 2),
    Kind.BODY: ("The vehicle (white)", (225, 225, 225), 2),
}
CLOUDS = (_SCENE, *(kind.name for kind in _RARE_KINDS))
_YELLOW_HEIGHT = 3.0  # Metres above the ground, in a street.
_TEMPLATE_RANGE = 20.0  # Metres: the `max_range` that the lengths in config/ground.rviz suit.


def output_topic(parameters: NodeParameters, topic: str, output: str) -> str:
    """Return the name of one of the ground node's outputs, relative to its namespace."""
    return parameters.output_prefix(topic).replace("~", NODE_NAME) + output


def view_topic(parameters: NodeParameters, topic: str, name: str) -> str:
    """Return the topic on which RViz gets one input's markers, or one of its CLOUDS."""
    return parameters.output_prefix(topic).replace("~", VIEW_PREFIX) + name.lower()


def paint(labelled: Cloud, parameters: NodeParameters) -> dict[str, CloudPayload]:
    """Return the CLOUDS of one scan, in float32, as RViz reads no other type."""
    kinds = labelled.column("kind").astype(np.uint8)
    palette = np.zeros((len(Kind), 4), np.uint8)
    palette[list(_SCENE_COLOURS), :3] = list(_SCENE_COLOURS.values())
    colours = palette[kinds]
    obstacles = kinds == Kind.OBSTACLE.value
    top = _YELLOW_HEIGHT * _scale(parameters) ** 0.5
    share = np.nan_to_num(labelled.column("height")[obstacles] / top).clip(0, 1)
    colours[obstacles, :3] = _RED + np.outer(share, np.subtract(_YELLOW, _RED))

    values = np.empty((len(labelled), 4), np.float32)
    values[:, :3] = labelled.points
    values.view(np.uint8)[:, 12:] = colours[:, [2, 1, 0, 3]]  # `rgb` holds 0x00RRGGBB.
    cloud = cloud_from_array(values, (*AXES, "rgb"))
    chosen = {kind.name: kinds == kind.value for kind in _RARE_KINDS}
    chosen[_SCENE] = np.isin(kinds, list(_SCENE_COLOURS))
    return {name: subset_cloud(cloud, rows) for name, rows in chosen.items()}


def level_axes(normal: ArrayLike, up: ArrayLike) -> NDArray[np.float64]:
    """Return the rotation (3, 3) whose z is `normal`, and whose x points ahead of the sensor.

    `up` is the parameter. If it is not along z, the sensor has optical axes and looks along z.
    """
    z = np.asarray(normal, float) / np.linalg.norm(normal)
    preferred = np.eye(3) if np.abs(up).argmax() != 1 else np.eye(3)[::-1]
    ahead = next(axis for axis in preferred if abs(axis @ z) < 0.99)
    y = np.cross(z, ahead)
    y /= np.linalg.norm(y)
    return np.column_stack([np.cross(y, z), y, z])


def view_config(parameters: NodeParameters) -> dict[str, Any]:
    """Return config/ground.rviz, fitted to a ground node's inputs and to the size of its scene."""
    config: dict[str, Any] = yaml.safe_load(config_file("ground.rviz").read_text(encoding="utf-8"))
    manager = config["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = VIEW_NAME
    camera = manager["Views"]["Current"]
    camera["Distance"] *= _scale(parameters)
    camera["Focal Point"]["X"] *= _scale(parameters) ** 0.5
    cloud, *_, plane = manager["Displays"]
    groups = {item: _displays(cloud, plane, parameters, item) for item in parameters.input_topics}
    manager["Displays"] = [
        {"Class": "rviz_common/Group", "Name": topic, "Enabled": True, "Displays": displays}
        for topic, displays in groups.items()
    ]
    if len(groups) == 1:
        (manager["Displays"],) = groups.values()
    return config


def _scale(parameters: NodeParameters) -> float:
    """Return the scene's length, as a share of a street's. Its height shrinks less."""
    return min(parameters.ground.max_range / _TEMPLATE_RANGE, 1.0)


def _displays(
    cloud: dict[str, Any], plane: dict[str, Any], parameters: NodeParameters, topic: str
) -> list[dict[str, Any]]:
    scene = {"Name": "Ground (green), obstacles (red)", "Color Transformer": "RGB8"}
    shown = {_SCENE: cloud | scene | {"Size (Pixels)": 3}}
    for kind, (name, colour, size) in _RARE_KINDS.items():
        text = "; ".join(map(str, colour))
        shown[kind.name] = cloud | {"Name": name, "Color": text, "Size (Pixels)": size}
    latched = cloud["Topic"] | {"Durability Policy": "Transient Local"}
    return [
        display | {"Topic": latched | {"Value": view_topic(parameters, topic, name)}}
        for name, display in (shown | {"markers": plane}).items()
    ]
