"""The loops that touch every point: in C where it is built, and in NumPy."""

import warnings
from importlib import import_module
from typing import cast

from dpcp_ros.kernels import twins
from dpcp_ros.kernels.types import Kernels


def _load() -> dict[str, Kernels]:
    try:
        return {"c": cast(Kernels, import_module(f"{__name__}._native")), "numpy": twins}
    except ImportError as error:
        warnings.warn(
            f"dpcp_ros runs on NumPy, which is many times slower: its C extension does not load "
            f"({error}). Install a C compiler and Python's headers, then install dpcp_ros again.",
            RuntimeWarning,
            stacklevel=2,
        )
        return {"numpy": twins}


BACKENDS = _load()
"""The back ends on this machine by name, the fastest first."""
BACKEND = next(iter(BACKENDS))
"""The one in use: "c" or "numpy"."""
