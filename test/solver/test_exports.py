import ast
import inspect
import pkgutil
import subprocess
import sys
from importlib import import_module

import pytest

from dpcp_ros import solver

SEGMENT = """
import numpy, dpcp_ros
from dpcp_ros.solver import steps
dpcp_ros.GroundSegmenter().segment(numpy.random.default_rng(0).normal(0, [9, 9, 0.01], (999, 3)))
"""


def loaded_by(code):
    """The modules that a fresh interpreter holds after running `code`."""
    command = [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


@pytest.mark.parametrize("node", [False, True], ids=["library", "node"])
def test_the_nodes_path_loads_only_the_step_rules(node):
    if node:
        pytest.importorskip("rclpy")
    modules = loaded_by(SEGMENT + "import dpcp_ros.ros.ground_node" * node)
    heavy = ("dpcp_ros.solver.", "dpcp_ros.evaluation", "scipy", "matplotlib")
    assert [name for name in modules if name.startswith(heavy)] == ["dpcp_ros.solver.steps"]


def test_only_alp_needs_scipy():
    assert "scipy" not in loaded_by("from dpcp_ros.solver import psgm, irls, step_bound")


def test_no_submodule_can_replace_an_export():
    for module in pkgutil.iter_modules(solver.__path__):
        import_module(f"{solver.__name__}.{module.name}")
    assert not [name for name in solver.__all__ if inspect.ismodule(getattr(solver, name))]
    assert all(map(inspect.isfunction, (solver.psgm, solver.alp, solver.irls)))


def test_type_checkers_see_the_names_that_load():
    nodes = ast.walk(ast.parse(inspect.getsource(solver)))
    typed = [node.asname for node in nodes if isinstance(node, ast.alias) and node.asname]
    assert sorted(typed) == solver.__all__
    assert set(typed) <= set(dir(solver))


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(solver, "newton")
