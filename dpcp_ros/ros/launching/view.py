"""What RViz shows: a display for each kind of point, seen from a frame that lies on the ground."""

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

# The kinds that config/ground.rviz has no topic for: each one's name, colour and size in pixels.
_RARE_KINDS = {
    Kind.EDGE: ("Edges of drops (pink)", "255; 80; 220", 5),
    Kind.OVERHEAD: ("Overhead (blue)", "110; 140; 200", 2),
    Kind.UNDERGROUND: ("Under the ground (violet)", "150; 100; 230", 2),
    Kind.BODY: ("The vehicle (white)", "225; 225; 225", 2),
}
SHOWN_KINDS = (Kind.GROUND, Kind.OBSTACLE, *_RARE_KINDS)
_TEMPLATE_RANGE = 20.0  # Metres: the `max_range` that the lengths in config/ground.rviz suit.


def output_topic(parameters: NodeParameters, topic: str, output: str) -> str:
    """Return the name of one of the ground node's outputs, relative to its namespace."""
    return parameters.output_prefix(topic).replace("~", NODE_NAME) + output


def view_topic(parameters: NodeParameters, topic: str, name: str) -> str:
    """Return the topic on which RViz gets one input's markers, or its points of one kind."""
    return parameters.output_prefix(topic).replace("~", VIEW_PREFIX) + name.lower()


def split_by_kind(labelled: Cloud) -> dict[Kind, CloudPayload]:
    """Return each kind's points, with their height and in float32, as RViz reads no other type."""
    names = (*AXES, "height")
    values = np.empty((len(labelled), len(names)), np.float32)
    values[:, :3], values[:, 3] = labelled.points, labelled.column("height")
    cloud, kinds = cloud_from_array(values, names), labelled.column("kind")
    return {kind: subset_cloud(cloud, kinds == kind.value) for kind in SHOWN_KINDS}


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
    scale = min(parameters.ground.max_range / _TEMPLATE_RANGE, 1.0)
    camera = manager["Views"]["Current"]
    camera["Distance"] *= scale
    milder = scale**0.5  # A room is not as much lower than a street as it is shorter.
    camera["Focal Point"]["X"] *= milder
    groups = {
        topic: _displays(manager["Displays"], parameters, topic, milder)
        for topic in parameters.input_topics
    }
    manager["Displays"] = [
        {"Class": "rviz_common/Group", "Name": topic, "Enabled": True, "Displays": displays}
        for topic, displays in groups.items()
    ]
    if len(groups) == 1:
        (manager["Displays"],) = groups.values()
    return config


def _displays(
    templates: list[dict[str, Any]], parameters: NodeParameters, topic: str, scale: float
) -> list[dict[str, Any]]:
    ground, obstacles, plane = templates
    by_height = {"Channel Name": "height", "Min Intensity": 0.0}
    by_height["Max Intensity"] = (obstacles["Max Intensity"] - obstacles["Min Intensity"]) * scale
    shown = {Kind.GROUND.name: ground, Kind.OBSTACLE.name: obstacles | by_height}
    for kind, (name, colour, size) in _RARE_KINDS.items():
        shown[kind.name] = ground | {"Name": name, "Color": colour, "Size (Pixels)": size}
    latched = ground["Topic"] | {"Durability Policy": "Transient Local"}
    return [
        display | {"Topic": latched | {"Value": view_topic(parameters, topic, name)}}
        for name, display in (shown | {"markers": plane}).items()
    ]
