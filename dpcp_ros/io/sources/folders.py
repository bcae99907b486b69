"""Where the scans are in a tree of folders, and in which order."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from dpcp_ros.io.scan import SourceError

SCAN_SUFFIXES = (".pcd.bin", ".bin", ".pcd", ".cdr")

# From a KITTI sequence down to its scans: odometry and SemanticKITTI, then raw.
_KITTI_LAYOUTS = (("velodyne",), ("velodyne_points", "data"), ("velodyne_points",))
# Enough for data/kitti/dataset/sequences/00, and a mistyped "/" is not searched to the end.
_MAX_DEPTH = 4


def find_sequences(path: Path | str) -> list[Path]:
    """Return the sequence folders at or under `path`, in order.

    A sequence is a KITTI drive or odometry sequence, or any other folder that holds scan files.
    """
    return [sequence_of(folder) for folder in search(Path(path), lambda f: bool(scan_files(f)))]


def search(folder: Path, is_wanted: Callable[[Path], bool]) -> Iterator[Path]:
    """Yield the topmost wanted folders at or under `folder`."""
    if not folder.is_dir():
        raise SourceError(f"{folder}: {'not a' if folder.exists() else 'no such file or'} folder")

    def descend(here: Path, depth: int) -> Iterator[Path]:
        if is_wanted(here):
            yield here
        elif depth < _MAX_DEPTH:
            for entry in entries(here):
                if entry.is_dir() and os.access(entry, os.R_OK | os.X_OK):
                    yield from descend(entry, depth + 1)

    return descend(folder, 0)


def scan_files(sequence: Path) -> list[Path]:
    """Return a sequence's scan files in order, without strays. Empty if it is no sequence."""
    for layout in (*_KITTI_LAYOUTS, ()):
        folder = child(sequence, *layout)
        if folder and folder.is_dir():
            files = [path for path in entries(folder) if scan_suffix(path) and not path.is_dir()]
            if files:
                return _without_strays(files)
    return []


def sequence_of(folder: Path) -> Path:
    """Return the KITTI sequence whose scans are in `folder`, or else `folder` itself."""
    whole = Path(os.path.abspath(folder))  # noqa: PTH100  # resolve() would leave a linked tree.
    for layout in _KITTI_LAYOUTS:
        if tuple(part.lower() for part in whole.parts[-len(layout) :]) == layout:
            return whole.parents[len(layout) - 1]
    return folder


def scan_suffix(path: Path) -> str:
    """Return which of SCAN_SUFFIXES a name ends with, in any case, or ""."""
    return next((suffix for suffix in SCAN_SUFFIXES if path.name.lower().endswith(suffix)), "")


def scan_stem(path: Path) -> str:
    """Return a scan file's name without its suffix."""
    return path.name[: -len(scan_suffix(path))]


def frame_number(stem: str) -> int | None:
    """Return the number that a file is named by, however it is padded."""
    return int(stem) if stem.isdecimal() else None


def child(folder: Path, *names: str) -> Path | None:
    """Return folder/name/..., in whatever case it is spelt, if it exists."""
    for name in names:
        if (folder / name).exists():
            folder = folder / name
            continue
        spellings = [path for path in _visible(folder) if path.name.lower() == name]
        if not spellings:
            return None
        folder = spellings[0]
    return folder


def entries(folder: Path) -> list[Path]:
    """Return what a folder holds, with 2 before 10."""
    return sorted(_visible(folder), key=_natural_order)


def _visible(folder: Path) -> list[Path]:
    # Hidden files include the "._000000.bin" that macOS leaves beside every copy.
    paths = folder.iterdir() if folder.is_dir() else ()
    return [path for path in paths if not path.name.startswith(".")]


def _natural_order(path: Path) -> tuple[list[int | str], str]:
    # Fractions of a second, as in 1700000000.25.pcd, are compared digit by digit.
    parts = re.split(r"(?<![\d.])(\d+)", path.name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], path.name


def _without_strays(files: list[Path]) -> list[Path]:
    # Among numbered scans, a map.pcd or a "000001 copy.bin" is not the next scan.
    numbered = [path for path in files if frame_number(scan_stem(path)) is not None]
    if 2 * len(numbered) < len(files):
        return files
    usual = Counter(map(scan_suffix, numbered)).most_common(1)[0][0]
    return [path for path in numbered if scan_suffix(path) == usual]
