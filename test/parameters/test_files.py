import re
from contextlib import nullcontext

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
    with pytest.raises(
        ConfigError, match="/a/dpcp_ground, /b/dpcp_ground, /rear; choose one with --node"
    ):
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


ONE = "/**:\n  ros__parameters:\n    a: {}\n"
# Each file, and what its warning must say. "" means that ROS takes the file as it is.
ROS_RULES = [
    (ONE.format("[0.1, 0, 1]"), "line 3: the node would not start: .*; write [0.1, 0.0, 1.0]"),
    (ONE.format("[1_000, 0, 1]"), "would not start: .*; write [1000.0, 0.0, 1.0]"),
    (ONE.format("[a, 1]"), "would not start: .*the same type"),
    (ONE.format("&x 1\n    b: *x"), "line 4: the node would not start: .*replace .x with"),
    (ONE.format(""), "would not start: a has no value"),
    (ONE.format("5_000_000"), "as text.*; write 5000000"),
    (ONE.format("0b11"), "as text.*; write 3"),
    (ONE.format("1:30"), "as text.*; write 90"),
    (ONE.format("1\nb: 1"), "line 4: the node would not start: b is outside"),
    (ONE.format("1\nmy-node:\n  ros__parameters: {a: 1}"), "would not start: 'my-node'"),
    (ONE.format("1\nother:\n  ros__parameters: {a: [1, 0.5]}"), "line 5: .*would not start"),
    (ONE.format("1\nother:\n  ros__parameters:"), "would not start: .* has no value"),
    (ONE.format("1 # \udce9"), "line 3: the node would not start: .*save it as UTF-8"),
    *((ONE.format(value), "") for value in ("&x 1", "[1e-4, .1]", "[08, .inf]", "[0x1F, -2]")),
    *((ONE.format(value), "") for value in ("''", "['1', é]", "'5_0'", "1\n/a/: {b: {}}")),
]


@pytest.mark.parametrize(("text", "warning"), ROS_RULES)
def test_what_ros_would_refuse_gets_a_warning_that_says_what_to_write(
    tmp_path, caplog, text, warning
):
    (tmp_path / "p.yaml").write_bytes(text.encode(errors="surrogateescape"))
    assert "a" in read_parameters(tmp_path / "p.yaml")
    assert len(caplog.messages) == bool(warning)
    assert re.search(warning.replace("[", r"\["), caplog.text)


@pytest.mark.parametrize(("text", "warning"), ROS_RULES)
def test_real_ros_refuses_just_the_files_that_are_said_to_stop_the_node(tmp_path, text, warning):
    rclpy = pytest.importorskip("rclpy")
    (tmp_path / "p.yaml").write_bytes(text.encode(errors="surrogateescape"))
    context = rclpy.Context()
    with pytest.raises(RuntimeError) if "not start" in warning else nullcontext():
        context.init(
            ["--ros-args", "--params-file", str(tmp_path / "p.yaml")], initialize_logging=False
        )
        context.shutdown()


def test_many_wildcards_are_matched_at_once(read):
    text = block("/**" * 40 + "/other", a=1) + block("/n" * 40 + "/dpcp_ground", a=2)
    assert read(text) == {"a": 2}
