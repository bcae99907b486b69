import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of real scans."""
    if not os.environ.get("DPCP_DATA"):
        pytest.skip("DPCP_DATA does not name a folder of real scans")
    return Path(os.environ["DPCP_DATA"]).resolve()
