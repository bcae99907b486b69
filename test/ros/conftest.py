"""Fixtures for live/. They import ROS late, so that the tests beside this file run without it."""

import os
import shutil
import subprocess
from pathlib import Path
from unittest.mock import patch

import pytest

from dpcp_ros.parameters.node import NodeParameters, live_settings
from dpcp_ros.ros.launching.environment import PROFILE_VARIABLES, isolate

# Their ports lie above Linux's ephemeral ones, and no `dpcp demo` of another worker picks one.
WORKERS_DOMAINS = range(215, 232)


@pytest.fixture(scope="module")
def ros(tmp_path_factory):
    """ROS, initialised on loopback and in a domain of its own."""
    from dpcp_ros.ros.running import ros_context

    logs = str(tmp_path_factory.mktemp("ros_log"))
    # Humble always checks the types of message fields. Later distributions must be asked to.
    with patch.dict(os.environ, ROS_PYTHON_CHECK_FIELDS="1", ROS_LOG_DIR=logs):
        isolate()
        if worker := os.environ.get("PYTEST_XDIST_WORKER"):
            index = os.getppid() + int(worker.removeprefix("gw"))
            os.environ["ROS_DOMAIN_ID"] = str(WORKERS_DOMAINS[index % len(WORKERS_DOMAINS)])
        with ros_context([]):
            yield


@pytest.fixture
def probe(ros):
    """A node to start others with, and to talk to them."""
    from test.ros.live.harness import Probe

    with Probe() as probe:
        yield probe


@pytest.fixture(scope="module")
def _shared_lidar(ros):
    from test.ros.live.harness import Lidar, Probe

    with Probe() as probe:
        probe.start("ground_node")
        yield Lidar(probe).connect()


@pytest.fixture
def lidar(_shared_lidar):
    """A LiDAR on the module's one ground node, which is back at its defaults and starts cold."""
    defaults = NodeParameters.from_values({}).values()
    probe = _shared_lidar.probe
    live = {name: defaults[name] for name in [*live_settings(), "points.up"]}
    assert probe.set_atomically(**live).successful
    probe.reset()
    return _shared_lidar


@pytest.fixture
def no_profile(probe, monkeypatch):
    """What the test starts has to apply the DDS profile itself."""
    for name in PROFILE_VARIABLES:
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def installed(no_profile):
    """The ros2 command, and this package as colcon installs it."""
    pytest.importorskip("launch_ros", reason="launch_ros is not installed")
    index = pytest.importorskip("ament_index_python")
    prefix = index.get_packages_with_prefixes().get("dpcp_ros")
    if not (shutil.which("ros2") and prefix and Path(prefix, "lib/dpcp_ros").is_dir()):
        pytest.skip("needs the ros2 command, and a sourced colcon build of dpcp_ros")


@pytest.fixture
def screen(monkeypatch):
    """A virtual screen for RViz."""
    if not all(map(shutil.which, ["rviz2", "Xvfb", "xdotool"])):
        pytest.skip("needs rviz2, Xvfb and xdotool")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1400x900x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        monkeypatch.setenv("DISPLAY", f":{server.stdout.readline().strip()}")
        yield
        server.terminate()
