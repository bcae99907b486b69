"""Other ground filters, with their own defaults. They come with the `bench` extra."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Protocol

import numpy as np

from dpcp_ros.kernels.types import Floats, Mask
from dpcp_ros.messages.cloud import Cloud

PATCHWORK = "Patchwork++"


class Peer(Protocol):
    """A filter for the scans of one sequence."""

    def run(self, points: Floats) -> None:
        """Segment points (N, 4: x, y, z, intensity). This is the part that is timed."""

    def ground(self) -> Mask:
        """Return which points of the last run are ground."""


class Patchwork:
    def __init__(self) -> None:
        import pypatchworkpp

        with _silence():
            self._filter = pypatchworkpp.patchworkpp(pypatchworkpp.Parameters())
        self._count = 0

    def run(self, points: Floats) -> None:
        self._count = len(points)
        self._filter.estimateGround(points)

    def ground(self) -> Mask:
        mask = np.zeros(self._count, dtype=bool)
        mask[self._filter.getGroundIndices()] = True
        return mask


class LineFit:
    def __init__(self) -> None:
        import linefit

        with _silence():
            self._filter = linefit.ground_seg()
        self._ground = np.zeros(0, dtype=bool)

    def run(self, points: Floats) -> None:
        self._ground = np.asarray(self._filter.run(points[:, :3]), dtype=bool)

    def ground(self) -> Mask:
        return self._ground


def installed_peers() -> dict[str, Callable[[], Peer]]:
    """Return the peers that can be imported, by name."""
    known: list[tuple[str, str, Callable[[], Peer]]] = [
        (PATCHWORK, "pypatchworkpp", Patchwork),
        ("linefit", "linefit", LineFit),
    ]
    return {name: peer for name, module, peer in known if find_spec(module)}


def peer_input(cloud: Cloud) -> tuple[Floats, Mask]:
    """Return the finite points (K, 4) of a cloud, as the peers need them, and which they are."""
    points = np.zeros((len(cloud), 4), dtype=np.float32)
    points[:, :3] = cloud.points
    if any(field.name == "intensity" for field in cloud.fields):
        points[:, 3] = cloud.column("intensity")
    finite = np.asarray(np.isfinite(points[:, :3]).all(axis=1))
    return points[finite], finite


@contextmanager
def _silence() -> Iterator[None]:
    """Keep what a C++ library prints out of the standard output, which may be JSON."""
    sys.stdout.flush()
    kept, null = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
        os.close(null)
