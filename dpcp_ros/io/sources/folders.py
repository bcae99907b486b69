"""Where the scans are in a tree of folders, and in which order."""

import os
import re
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path

from dpcp_ros.io.scan import SourceError

SCAN_SUFFIXES = (".pcd.bin", ".bin", ".pcd", ".cdr")
BAG_SUFFIXES = (".bag", ".db3", ".mcap", ".db3.zstd", ".mcap.zstd")

# From a KITTI sequence down to its scans: odometry and SemanticKITTI, then raw.
_KITTI_LAYOUTS = (("velodyne",), ("velodyne_points", "data"), ("velodyne_points",))
# Enough for data/kitti/dataset/sequences/00, and a mistyped "/" is not searched to the end.
_MAX_DEPTH = 4


def find_sequences(path: Path | str) -> list[Path]:
    """Return the sequence folders at or under `path`, in order.

    A sequence is a KITTI drive or odometry sequence, or any other folder that holds scan files.
    """
    path = Path(path)
    if not path.is_dir():
        raise SourceError(f"{path}: {'not a' if path.exists() else 'no such file or'} folder")
    return [sequence_of(folder) for folder in _topmost(path, lambda here: bool(scan_files(here)))]


def find_recordings(path: Path) -> list[Path]:
    """Return the sequence folders, rosbag2 folders and lone bag files at or under `path`."""
    if path.is_file() and path.name.lower() == "metadata.yaml":
        return [path.parent]
    if not path.exists():
        raise SourceError(f"{path}: no such file or folder")
    return _topmost(path, _is_recording)


def scan_files(path: Path) -> list[Path]:
    """Return a sequence's scan files in order, without strays, or a scan file itself, or none."""
    if not path.is_dir():
        return [path] if scan_suffix(path) else []
    return _kitti_scans(path) or ([] if _has_bag_metadata(path) else _scans_in(path))


def bag_files(folder: Path) -> list[Path]:
    """Return the bag files in a folder, in order."""
    return [path for path in entries(folder) if _is_bag_file(path)]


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
        spellings = [path for path in _visible(folder) if path.name.lower() == name.lower()]
        if not spellings:
            return None
        folder = spellings[0]
    return folder


def entries(folder: Path) -> list[Path]:
    """Return what a folder holds, with 2 before 10."""
    return sorted(_visible(folder), key=_natural_order)


def _topmost(path: Path, is_wanted: Callable[[Path], bool], depth: int = 0) -> list[Path]:
    def below(is_wanted: Callable[[Path], bool]) -> list[Path]:
        inside = filter(_is_searchable, entries(path)) if depth < _MAX_DEPTH else ()
        return [found for item in inside for found in _topmost(item, is_wanted, depth + 1)]

    if not is_wanted(path):
        return below(is_wanted)
    # A calib.bin or a map.pcd must not hide the KITTI sequences in the folders beside it.
    loose = [] if _kitti_scans(path) else _scans_in(path)
    if loose and not _is_numbered(loose[0]):
        return below(lambda here: bool(_kitti_scans(here))) or [path]
    return [path]


def _is_searchable(path: Path) -> bool:
    return _is_bag_file(path) or (path.is_dir() and os.access(path, os.R_OK | os.X_OK))


def _is_recording(path: Path) -> bool:
    if not path.is_dir():
        return _is_bag_file(path)
    return bool(scan_files(path)) or _has_bag_metadata(path) or _holds_one_split_bag(path)


def _is_bag_file(path: Path) -> bool:
    return path.name.lower().endswith(BAG_SUFFIXES) and path.is_file()


def _has_bag_metadata(folder: Path) -> bool:
    metadata = child(folder, "metadata.yaml")
    return metadata is not None and (
        bool(bag_files(folder)) or b"rosbag2_bagfile_information" in metadata.read_bytes()
    )


def _holds_one_split_bag(folder: Path) -> bool:
    """Whether its bag files are name_0, name_1 and so on."""
    parts = [re.fullmatch(r"(.*)_\d+\.[a-z3.]+", path.name.lower()) for path in bag_files(folder)]
    return None not in parts and len({part[1] for part in parts if part}) == 1


def _kitti_scans(sequence: Path) -> list[Path]:
    folders = filter(None, (child(sequence, *layout) for layout in _KITTI_LAYOUTS))
    return next(filter(None, map(_scans_in, folders)), [])


def _scans_in(folder: Path) -> list[Path]:
    files = [path for path in entries(folder) if scan_suffix(path) and not path.is_dir()]
    # Among numbered scans, a map.pcd or a "000001 copy.bin" is not the next scan.
    numbered = list(filter(_is_numbered, files))
    if not numbered or (2 * len(numbered) < len(files) and sequence_of(folder) == folder):
        return files
    usual = Counter(map(scan_suffix, numbered)).most_common(1)[0][0]
    return [path for path in numbered if scan_suffix(path) == usual]


def _is_numbered(path: Path) -> bool:
    return frame_number(scan_stem(path)) is not None


def _visible(folder: Path) -> list[Path]:
    # Hidden files include the "._000000.bin" that macOS leaves beside every copy.
    paths = folder.iterdir() if folder.is_dir() else ()
    return [path for path in paths if not path.name.startswith(".")]


def _natural_order(path: Path) -> tuple[list[Decimal | str], str]:
    # A number can have a fraction, as the seconds in 1700000000.25.pcd do.
    parts = re.split(r"(\d+(?:\.\d+)?)", path.name.lower())
    return [Decimal(part) if index % 2 else part for index, part in enumerate(parts)], path.name
