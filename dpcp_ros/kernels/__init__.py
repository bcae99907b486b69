"""The loops that touch every point: in C where it is built, and in NumPy."""

import array
import warnings
from importlib import import_module
from typing import cast

import numpy as np

from dpcp_ros.kernels import twins
from dpcp_ros.kernels.types import Bytes, Kernels, Mask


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


def select_records(records: Bytes, keep: Mask) -> "array.array[int]":
    """Return the rows of `records` (N, step) that `keep` (N,) marks, as a message takes them."""
    size: int = int(np.count_nonzero(keep)) * records.shape[1]
    selected = array.array("B", [0]) * size
    if selected:
        out = np.frombuffer(selected, dtype=np.uint8)
        BACKENDS[BACKEND].copy_records(records, np.ascontiguousarray(keep), out)
    return selected
