"""Imports point one way, and only the nodes need ROS."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from dpcp_ros.cli.main import VERBS

PACKAGE = Path(__file__).parents[1] / "dpcp_ros"
LAYERS = [
    "errors",
    "release",
    "text",
    "kernels",
    "solver",
    "ground",
    "calibration",
    "messages",
    "parameters",
    "io",
    "evaluation",
    "ros",
    "cli",
]
EXPORTS = "ground"  # What `from dpcp_ros import Name` reaches.
MODULES = sorted(path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE)

# Makes every ROS package look absent.
WITHOUT_ROS = """
import sys
from test.test_architecture import is_ros

class Absent:
    def find_spec(name, path, target=None):
        if is_ros(name):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)

sys.meta_path.insert(0, Absent)
"""


def is_ros(module):
    top = module.partition(".")[0]
    return top.startswith(("rcl", "rosidl", "ament", "launch", "tf2")) or top.endswith(
        ("_msgs", "_srvs")
    )


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layer_of(path):
    return path.relative_to(PACKAGE).parts[0]


def python(program):
    command = [sys.executable, "-c", program]
    return subprocess.run(command, cwd=PACKAGE.parent, capture_output=True, text=True)


def test_no_layer_imports_a_later_one():
    for path in MODULES:
        for module in imports_of(path):
            if module.startswith("dpcp_ros."):
                name = module.split(".")[1]
                imported = LAYERS.index(name if name in LAYERS else EXPORTS)
                assert imported <= LAYERS.index(layer_of(path)), f"{path} imports {module}"


def test_only_the_nodes_import_ros():
    assert {layer_of(path) for path in MODULES if any(map(is_ros, imports_of(path)))} == {"ros"}


def test_the_library_and_the_command_line_run_with_ros_absent():
    program = (
        "from dpcp_ros.cli.main import main; sys.exit(main(['bench', '--scans=1', '--rounds=1']))"
    )
    verbs = "".join(f"import dpcp_ros.cli.{verb}\n" for verb in VERBS.keys() - {"demo"})
    run = python(f"{WITHOUT_ROS}import dpcp_ros.solver\n{verbs}{program}")
    assert run.returncode == 0, run.stderr


def test_the_demo_says_what_it_needs_with_ros_absent():
    run = python(
        "import sys; sys.modules['rclpy'] = None\n"
        "from dpcp_ros.cli.main import main; sys.exit(main(['demo']))"
    )
    assert run.returncode == 1
    assert "ROS" in run.stderr
    assert "Traceback" not in run.stderr


@pytest.mark.parametrize("module", ["dpcp_ros.ros.ground_node", "dpcp_ros.cli.main"])
def test_the_node_and_the_help_load_nothing_heavy(module):
    if ".ros." in module:
        pytest.importorskip("rclpy")
    loaded = python(f"import sys, {module}; print(*sys.modules)").stdout.split()
    assert module in loaded
    heavy = ("scipy", "matplotlib", "rosbags", "dpcp_ros.evaluation", "dpcp_ros.solver.")
    assert [name for name in loaded if name.startswith(heavy)] == ["dpcp_ros.solver.steps"]
