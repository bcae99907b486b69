"""The stored forms of results: planes as CSV, and labels as .npy. Both stay compatible."""

import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np

from dpcp_ros.ground.result import GroundResult
from dpcp_ros.io.scan import Scan
from dpcp_ros.io.writers.staging import write_file, writing

COLUMNS = (
    *("scan", "stamp_ns", "frame_id", "status", "a", "b", "c", "d"),
    *("points", "valid", "inliers", "iterations", "warm_started"),
)
LABEL_SUFFIX = ".npy"
GROUND, NOT_GROUND, INVALID = 1, 0, -1

_FORMULA_STARTS = ("=", "+", "-", "@", "'")


class PlaneTable:
    """Writes one CSV row for each scan."""

    def __init__(self, stream: TextIO) -> None:
        self._name = stream.name
        self._rows = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        stream.write(",".join(COLUMNS) + "\n")

    def write(self, scan: Scan, result: GroundResult) -> None:
        """Add a scan's row."""
        about = as_text(scan.name), scan.stamp_ns, as_text(scan.frame_id)
        plane = map(float, result.plane) if result.plane else [None] * 4
        counts = len(scan.cloud), int(result.valid.sum()), int(result.inliers.sum())
        effort = int(result.iterations), int(result.warm_started)
        with writing(self._name):
            self._rows.writerow([*about, result.status.name.lower(), *plane, *counts, *effort])


@contextmanager
def write_planes(path: Path) -> Iterator[PlaneTable]:
    """Create the table as the file `path`."""
    stream = path.open("w", encoding="utf-8", newline="")
    try:
        yield PlaneTable(stream)
    finally:
        with writing(path):
            stream.close()


class LabelFolder:
    """Writes one int8 array for each scan, with an entry for each of its points."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir()
        self._folder = folder

    def write(self, scan: Scan, result: GroundResult) -> None:
        """Add a scan's file."""
        labels = np.select([result.inliers, result.valid], [GROUND, NOT_GROUND], INVALID)
        stored = io.BytesIO()  # Given a file, np.save can miss that the disk is full.
        np.save(stored, labels.astype(np.int8))
        write_file(self._folder / f"{scan.name}{LABEL_SUFFIX}", stored.getvalue())


def as_text(name: str) -> str:
    """Return `name` on one line, in a form that no spreadsheet runs as a formula."""
    name = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in name)
    return f"'{name}" if name.lstrip().startswith(_FORMULA_STARTS) else name
