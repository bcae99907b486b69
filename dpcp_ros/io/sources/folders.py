"""Where the scans are in a tree of folders, and in which order."""

import os
import re
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path

from dpcp_ros.io.scan import SourceError
from dpcp_ros.io.sources.formats.delimited import is_cloud_text

TEXT_SUFFIXES = (".xyz", ".pts", ".asc", ".txt", ".csv", ".tsv")
# By how surely such a file is a scan of a recording. Maps, models, notes, poses and labels have
# the later suffixes too, so those count only where nothing surer is found.
_RANKS = (
    (".pcd.bin", ".bin", ".pcd", ".cdr"),
    (".ply", ".las", ".laz", ".xyz", ".pts"),
    (".asc", ".txt", ".csv", ".tsv", ".npy"),
)
_RANK_OF = {suffix: rank for rank, suffixes in enumerate(_RANKS) for suffix in suffixes}
_ANY_RANK = len(_RANKS) - 1
# ROS 1 calls a bag .bag.active until its recorder has closed it.
BAG_SUFFIXES = (".bag", ".bag.active", ".db3", ".mcap", ".db3.zstd", ".mcap.zstd")

# From a KITTI sequence down to its scans: odometry and SemanticKITTI, then raw.
_KITTI_LAYOUTS = (("velodyne",), ("velodyne_points", "data"), ("velodyne_points",))
# Enough for data/kitti/dataset/sequences/00, and a mistyped "/" is not searched to the end.
_MAX_DEPTH = 4
_START = 1 << 16  # The bytes of a metadata.yaml that show what it describes.


def find_sequences(path: Path | str) -> list[Path]:
    """Return the sequence folders at or under `path`, in order.

    A sequence is a KITTI drive or odometry sequence, or any other folder that holds scan files.
    """
    path = Path(path)
    if not path.is_dir():
        raise SourceError(f"{path}: {'not a' if path.exists() else 'no such file or'} folder")
    return [sequence_of(folder) for folder in _search(path, _holds_scans)]


def find_recordings(path: Path) -> list[Path]:
    """Return the sequence folders, rosbag2 folders and lone bag files at or under `path`."""
    if path.is_file() and path.name.lower() == "metadata.yaml":
        return [path.parent]
    if not path.exists():
        raise SourceError(f"{path}: no such file or folder")
    return _search(path, _is_recording)


def scan_files(path: Path, rank: int = _ANY_RANK) -> list[Path]:
    """Return a sequence's scan files in order, without strays, or a scan file itself, or none."""
    if not path.is_dir():
        return [path] if scan_suffix(path) else []
    return _kitti_scans(path) or ([] if _has_bag_metadata(path) else _scans_in(path, rank))


def bag_files(folder: Path) -> list[Path]:
    """Return the bag files in a folder, in order."""
    files = [path for path in entries(folder) if _is_bag_file(path)]
    # A recorder that is killed while it compresses a file leaves both forms of it.
    unfinished = {path.with_name(f"{path.name}.zstd") for path in files}
    return [path for path in files if path not in unfinished]


def sequence_of(folder: Path) -> Path:
    """Return the KITTI sequence whose scans are in `folder`, or else `folder` itself."""
    whole = Path(os.path.abspath(folder))  # noqa: PTH100  # resolve() would leave a linked tree.
    for layout in _KITTI_LAYOUTS:
        if tuple(part.lower() for part in whole.parts[-len(layout) :]) == layout:
            return whole.parents[len(layout) - 1]
    return folder


def scan_suffix(path: Path) -> str:
    """Return the suffix of a scan file, in lower case, or "" for any other name."""
    name = path.name.lower()
    return next((suffix for suffix in _RANK_OF if name.endswith(suffix)), "")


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


def _search(path: Path, is_wanted: Callable[[Path, int], bool]) -> list[Path]:
    # A series of scans in the folder itself is what was meant, whatever lies below.
    series = [item for item in scan_files(path) if scan_stem(item)[-1:].isdecimal()]
    first = _ANY_RANK if len(series) > 1 else 0
    found = (_topmost(path, is_wanted, rank) for rank in range(first, len(_RANKS)))
    return next(filter(None, found), [])


def _topmost(
    path: Path, is_wanted: Callable[[Path, int], bool], rank: int, depth: int = 0
) -> list[Path]:
    def below(is_wanted: Callable[[Path, int], bool]) -> list[Path]:
        inside = filter(_is_searchable, entries(path)) if depth < _MAX_DEPTH else ()
        return [found for item in inside for found in _topmost(item, is_wanted, rank, depth + 1)]

    if not is_wanted(path, rank):
        return below(is_wanted)
    # A calib.bin or a map.pcd must not hide the KITTI sequences in the folders beside it.
    loose = [] if _kitti_scans(path) else _scans_in(path, rank)
    if loose and not _is_numbered(loose[0]):
        return below(lambda here, _: bool(_kitti_scans(here))) or [path]
    return [path]


def _holds_scans(path: Path, rank: int) -> bool:
    return bool(scan_files(path, rank))


def _is_searchable(path: Path) -> bool:
    return _is_bag_file(path) or (path.is_dir() and os.access(path, os.R_OK | os.X_OK))


def _is_recording(path: Path, rank: int) -> bool:
    if not path.is_dir():
        return _is_bag_file(path)
    return _holds_scans(path, rank) or _has_bag_metadata(path) or _holds_one_split_bag(path)


def _is_bag_file(path: Path) -> bool:
    return path.name.lower().endswith(BAG_SUFFIXES) and path.is_file()


def _has_bag_metadata(folder: Path) -> bool:
    metadata = child(folder, "metadata.yaml")
    if metadata is None or not metadata.is_file():
        return False
    with metadata.open("rb") as stream:
        return bool(bag_files(folder)) or b"rosbag2_bagfile_information" in stream.read(_START)


def _holds_one_split_bag(folder: Path) -> bool:
    """Whether its bag files are name_0, name_1 and so on."""
    parts = [re.fullmatch(r"(.*)_\d+\.[a-z3.]+", path.name.lower()) for path in bag_files(folder)]
    return None not in parts and len({part[1] for part in parts if part}) == 1


def _kitti_scans(sequence: Path) -> list[Path]:
    folders = filter(None, (child(sequence, *layout) for layout in _KITTI_LAYOUTS))
    return next(filter(None, map(_scans_in, folders)), [])


def _scans_in(folder: Path, rank: int = _ANY_RANK) -> list[Path]:
    held = entries(folder)
    rank = 0 if any(map(_is_bag_file, held)) else rank
    files = [path for path in held if _rank(path) <= rank and not path.is_dir()]
    loose = _surest(files)
    if loose and _rank(loose[0]) == _ANY_RANK:
        loose = list(filter(_is_scan, loose))
    # Among numbered scans, a map.pcd or a "000001 copy.bin" is not the next scan.
    numbered = _surest(list(filter(_is_numbered, files)))
    if not numbered or (2 * len(numbered) < len(loose) and sequence_of(folder) == folder):
        return loose
    usual = Counter(map(scan_suffix, numbered)).most_common(1)[0][0]
    return [path for path in numbered if scan_suffix(path) == usual]


def _rank(path: Path) -> int:
    return _RANK_OF.get(scan_suffix(path), len(_RANKS))


def _surest(files: list[Path]) -> list[Path]:
    best = min(map(_rank, files), default=0)
    return [path for path in files if _rank(path) == best]


def _is_scan(path: Path) -> bool:
    """Whether a file of a doubtful kind is a cloud."""
    if _is_numbered(path):
        return True
    if scan_stem(path).lower() in ("poses", "calib", "times", "timestamps"):
        return False
    return scan_suffix(path) not in TEXT_SUFFIXES or (path.is_file() and is_cloud_text(path))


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
