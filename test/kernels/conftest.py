import importlib.util
import os

import pytest

from dpcp_ros import kernels


@pytest.fixture(scope="session")
def native():
    """The C back end: the installed one, or the build that DPCP_NATIVE names."""
    if path := os.environ.get("DPCP_NATIVE"):
        return importlib.util.module_from_spec(
            importlib.util.spec_from_file_location("_native", path)
        )
    if "c" not in kernels.BACKENDS:
        pytest.skip("the C extension is not built")
    return kernels.BACKENDS["c"]
