"""package.xml, and the files that are generated from the parameters' definition."""

import ast
import runpy
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from dpcp_ros.parameters.files import read_parameters
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.release import VERSION

ROOT = Path(__file__).resolve().parents[2]
ROSDEP_KEYS = {
    name: f"python3-{name}" for name in ("matplotlib", "numpy", "pytest", "scipy", "tqdm", "yaml")
} | {"catkin_pkg": "python3-catkin-pkg-modules", "tf2_ros": "tf2_ros_py"}
# Those of the optional extras, which pip installs. The node runs without them.
PIP_ONLY = {"linefit", "pypatchworkpp", "mcap", "pypcd4", "rosbags", "zstandard"}
PIP_ONLY |= {"apsw", "hypothesis", "laspy", "lazrs", "lz4", "lzf", "plyfile"}
# ROS packages that a vehicle need not carry.
IF_INSTALLED = {"launch_testing", "livox_ros_driver2", "rosbag2_interfaces", "rosbag2_py"}


def modules_imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.Import(names=names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module=name, level=0):
                yield name
            case ast.Call(ast.Attribute(attr="importorskip"), [ast.Constant(name)]):
                yield name


def dependencies_of(*folders):
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    names = {module.partition(".")[0] for path in paths for module in modules_imported_by(path)}
    names -= {"dpcp_ros", "test", "_typeshed", *sys.stdlib_module_names, *PIP_ONLY, *IF_INSTALLED}
    return {ROSDEP_KEYS.get(name, name) for name in names}


def declared(tag):
    return {item.text for item in ElementTree.parse(ROOT / "package.xml").findall(tag)}


def test_package_xml_names_exactly_what_the_code_imports():
    assert declared("exec_depend") == dependencies_of("dpcp_ros", "launch")
    assert declared("test_depend") == dependencies_of("test", "examples") - declared("exec_depend")


def test_package_xml_is_valid_and_has_the_releases_version():
    catkin = pytest.importorskip("catkin_pkg.package", reason="catkin_pkg is not installed")
    warnings = []
    package = catkin.parse_package(str(ROOT), warnings=warnings)
    assert not warnings
    assert package.version == VERSION


def test_the_parameter_file_and_the_manuals_table_are_up_to_date():
    tool = runpy.run_path(str(ROOT / "tools/write_parameters.py"))
    advice = "run `make parameters`"
    assert tool["YAML_FILE"].read_text(encoding="utf-8") == tool["parameter_file"](), advice
    assert tool["MANUAL"].read_text(encoding="utf-8") == tool["manual"](), advice
    for name in NodeParameters.from_values({}).values().keys() - {"points.up"}:
        assert f"| `{name}` |" in tool["manual"]()


def test_the_parameter_file_gives_every_default():
    defaults = NodeParameters.from_values({}).values()
    assert read_parameters(ROOT / "config/ground.yaml") | {"points.up": "inherit"} == defaults


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.name)
def test_shipped_parameter_files_have_only_known_names_and_good_values(path):
    values = read_parameters(path)
    assert NodeParameters.from_values(values).unknown(values) == []
