"""The suite is whole under `colcon test`, where ROS's pytest plug-ins are installed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def test_a_file_that_skips_itself_leaves_the_rest_of_its_folder(tmp_path):
    pytest.importorskip("launch_testing", reason="launch_testing is not installed")
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    (tmp_path / "part").mkdir()
    (tmp_path / "part/__init__.py").touch()
    (tmp_path / "part/test_a.py").write_text("import pytest\npytest.importorskip('absent')\n")
    (tmp_path / "part/test_b.py").write_text("def test_b(): pass\n")
    command = [sys.executable, "-m", "pytest", "-q"]
    environment = os.environ | {"PYTEST_ADDOPTS": ""}  # colcon passes its own arguments that way.
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "1 passed, 1 skipped" in run.stdout
