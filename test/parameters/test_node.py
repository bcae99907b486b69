"""The node's parameters, with no ROS."""

import pytest

from dpcp_ros import ConfigError
from dpcp_ros.parameters.node import NodeParameters, live_settings

NUMERIC = [
    name for name, item in live_settings().items() if not isinstance(item.default, bool | str)
]


@pytest.mark.parametrize("name", NUMERIC)
def test_every_number_and_list_can_be_given_as_text(name):
    defaults = NodeParameters.from_values({}).values()
    value = defaults[name]
    text = f"[{', '.join(f'{x:g}' for x in value)}]" if isinstance(value, list) else f"{value:e}"
    assert repr(NodeParameters.from_values({name: text}).values()) == repr(defaults)


@pytest.mark.parametrize("text", [" ", "nan", "1e999", "0.1 m", "[0.1]", "[", "[1, 2,, 3]"])
@pytest.mark.parametrize("name", ["tolerance", "max_points", "up", "points.up", "body"])
def test_other_text_is_refused_by_name(name, text):
    with pytest.raises(ConfigError, match=f"^{name} must be"):
        NodeParameters.from_values({name: text})


def test_a_frame_stays_text_and_is_looked_up_once():
    assert NodeParameters.from_values({}).node.frames == ()
    node = NodeParameters.from_values({"base_frame": "/1e3", "gravity_frame": "1e3"}).node
    assert node.frames == ("1e3",)
