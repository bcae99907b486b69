"""Fixtures for live/. They import ROS late, so that the tests beside this file run without it."""

import os
from unittest.mock import patch

import pytest

from dpcp_ros.parameters.node import NodeParameters, live_settings
from dpcp_ros.ros.launching.environment import OWN_SETUP_VARIABLES, isolate


@pytest.fixture(scope="module")
def ros(tmp_path_factory):
    """ROS, initialised on loopback and in a domain of its own."""
    from dpcp_ros.ros.running import ros_context

    logs = str(tmp_path_factory.mktemp("ros_log"))
    # Humble always checks the types of message fields. Later distributions must be asked to.
    with patch.dict(os.environ, ROS_PYTHON_CHECK_FIELDS="1", ROS_LOG_DIR=logs):
        for name in OWN_SETUP_VARIABLES:
            os.environ.pop(name, None)
        isolate()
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
