import logging
import os
from pathlib import Path

import pytest

# OpenBLAS's threads spin while they wait, which makes a test many times slower on a busy machine.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure(config):
    # These plug-ins import each test file as they collect it, and a file that skips itself then
    # takes its whole folder with it. No test here is a launch_testing test.
    for name in ("launch_testing", "launch_ros"):
        config.pluginmanager.set_blocked(name)


@pytest.fixture
def caplog(caplog):
    """Once ROS's launch is imported, new loggers keep their records from pytest. Undo that."""
    logging.setLoggerClass(logging.Logger)
    for name in list(logging.root.manager.loggerDict):
        if name.startswith("dpcp_ros"):
            logging.getLogger(name).propagate = True
    return caplog


@pytest.fixture(scope="session")
def data():
    """The folder of real scans."""
    if not os.environ.get("DPCP_DATA"):
        pytest.skip("DPCP_DATA does not name a folder of real scans")
    return Path(os.environ["DPCP_DATA"]).resolve()
