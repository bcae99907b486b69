import pytest

from dpcp_ros import ConfigError
from dpcp_ros.parameters.files import read_parameters

CLEAN = """\
# Seuil à régler.
/**:
  ros__parameters:
    tolerance: 1e-3
    warm_start: n
    surface: "plane"
    front/points:
      up: [0.0, -1.0, 0.0]
"""


@pytest.fixture
def read(tmp_path):
    def read(text, *node, encoding="utf-8"):
        (tmp_path / "ground.yaml").write_bytes(text.encode(encoding))
        return read_parameters(tmp_path / "ground.yaml", *node)

    return read


def block(node, **values):
    return f"{node}:\n  ros__parameters: {values}\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_values_have_the_types_that_ros_gives_them(read, encoding, newline):
    assert read(CLEAN.replace("\n", newline), encoding=encoding) == {
        "tolerance": 0.001,
        "warm_start": False,
        "surface": "plane",
        "front/points.up": [0, -1, 0],
    }


@pytest.mark.parametrize(
    "node", ["dpcp_ground", "/dpcp_ground", "/car/dpcp_ground", "/**/dpcp_ground", "/*"]
)
def test_the_nodes_own_block_is_read_and_no_other(read, node):
    text = block("/**", a=1, b=1) + block(node, b=2) + block("/driver", a=3, c=3)
    assert read(text) == {"a": 1, "b": 2}


def test_namespaces_may_be_nested_and_blocks_repeated(read):
    text = "car:\n  dpcp_ground:\n    ros__parameters: {a: 1}\n"
    assert read(text + text.replace("a: 1", "b: 2")) == {"a": 1, "b": 2}
    assert read(block("/**", a=0) + text + block("/**", a=2)) == {"a": 1}


def test_a_renamed_or_doubled_node_must_be_named(read):
    text = block("/a/dpcp_ground", x=1) + block("/b/dpcp_ground", x=2) + block("rear", x=3)
    with pytest.raises(ConfigError, match="/a/dpcp_ground, /b/dpcp_ground, /rear; say with --node"):
        read(text)
    assert (read(text, "/b/dpcp_ground"), read(text, "rear")) == ({"x": 2}, {"x": 3})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a ROS 2 parameter file"),
        ("distance_threshold: 0.2", "not a ROS 2 parameter file"),
        (CLEAN.replace("ros__", "ros_"), "not a ROS 2 parameter file"),
        (CLEAN.replace("    warm", "\twarm"), "line 5"),
        ("/**:\n  ros__parameters:\n    tolerance:0.1", "line 3.*name: value"),
        ("\0", "not YAML"),
    ],
    ids=["empty", "flat", "misspelt", "tab", "no_space", "binary"],
)
def test_a_bad_file_gets_one_line(read, text, cause):
    with pytest.raises(ConfigError, match=rf"\A.*ground.yaml.*{cause}.*\Z"):
        read(text)
