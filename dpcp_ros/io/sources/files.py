"""A recording with one file for each scan, and perhaps one for its labels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.io.extras import needs_extra
from dpcp_ros.io.scan import Scan, SourceError
from dpcp_ros.io.sources.failures import reading
from dpcp_ros.io.sources.folders import (
    TEXT_SUFFIXES,
    child,
    entries,
    frame_number,
    scan_stem,
    scan_suffix,
    sequence_of,
)
from dpcp_ros.io.sources.formats.delimited import read_delimited
from dpcp_ros.io.sources.formats.floats import read_floats
from dpcp_ros.io.sources.formats.npy import read_npy
from dpcp_ros.io.sources.formats.pcd import read_pcd
from dpcp_ros.io.sources.formats.ply import read_ply
from dpcp_ros.io.sources.messages import read_message
from dpcp_ros.io.sources.stamps import read_stamps, stamp_file
from dpcp_ros.messages.cloud import MAX_POINTS, Cloud

FRAME_ID = "velodyne"
"""For files that name no frame."""

_LABEL = np.dtype("<u4")


class FileSource:
    """Scan files of one folder."""

    def __init__(
        self, files: Sequence[Path], *, labels: bool = False, max_points: int = MAX_POINTS
    ) -> None:
        self._scan_files = files
        self._max_points = max_points
        stems = [scan_stem(path) for path in files]
        self._names = stems if len(set(stems)) == len(stems) else [path.name for path in files]
        self._stamps = read_stamps(files)
        self._label_files = _label_files(files) if labels else {}
        stamps = filter(None, [stamp_file(files[0].parent)])
        self.files = [*files, *stamps, *self._label_files.values()]

    def __len__(self) -> int:
        return len(self._scan_files)

    def __iter__(self) -> Iterator[Scan]:
        for path, name, stamp_ns in zip(self._scan_files, self._names, self._stamps, strict=True):
            with reading(path, f"{scan_suffix(path)} file"):
                scan = _read_scan(path, name, stamp_ns, self._max_points)
                if label_file := self._label_files.get(path):
                    scan = replace(scan, labels=_read_labels(label_file, len(scan.cloud)))
            yield scan


def _read_scan(path: Path, name: str, stamp_ns: int | None, max_points: int) -> Scan:
    if scan_suffix(path) == ".cdr":
        with path.open("rb") as stream:
            return read_message(stream, name, max_points)
    if scan_suffix(path) == ".pcd":
        cloud, origin = read_pcd(path, max_points)
        return Scan(cloud, name, stamp_ns, FRAME_ID, origin=origin)
    return Scan(_READERS[scan_suffix(path)](path, max_points), name, stamp_ns, FRAME_ID)


def _read_las(path: Path, max_points: int) -> Cloud:
    with needs_extra("las", path):
        from dpcp_ros.io.sources.formats.las import read_las

        return read_las(path, max_points)


_READERS = {
    **dict.fromkeys((".bin", ".pcd.bin"), read_floats),
    **dict.fromkeys((".las", ".laz"), _read_las),
    **dict.fromkeys(TEXT_SUFFIXES, read_delimited),
    ".npy": read_npy,
    ".ply": read_ply,
}


def _label_files(files: Sequence[Path]) -> dict[Path, Path]:
    sequence = sequence_of(files[0].parent)
    folder = child(sequence, "labels") or files[0].parent
    found = {_key(path.stem): path for path in entries(folder) if path.suffix.lower() == ".label"}
    if not found:
        raise SourceError(f"{sequence}: no labels: expected .label files in {sequence / 'labels'}")
    for path in files:
        if _key(scan_stem(path)) not in found:
            raise SourceError(f"{path}: no labels: {folder / scan_stem(path)}.label is missing")
    return {path: found[_key(scan_stem(path))] for path in files}


def _key(stem: str) -> int | str:
    return stem if (number := frame_number(stem)) is None else number


def _read_labels(path: Path, points: int) -> NDArray[np.uint32]:
    size = path.stat().st_size
    if size != points * _LABEL.itemsize:
        raise SourceError(f"{path}: {size / _LABEL.itemsize:.12g} labels for {points} points")
    return np.fromfile(path, _LABEL)
