import os
from pathlib import Path

import pytest


def pytest_configure(config):
    # These plug-ins import each test file as they collect it, and a file that skips itself then
    # takes its whole folder with it. No test here is a launch_testing test.
    for name in ("launch_testing", "launch_ros"):
        config.pluginmanager.set_blocked(name)


@pytest.fixture(scope="session")
def data():
    """The folder of real scans."""
    if not os.environ.get("DPCP_DATA"):
        pytest.skip("DPCP_DATA does not name a folder of real scans")
    return Path(os.environ["DPCP_DATA"]).resolve()
