"""Recordings, recognised from their path. KITTI and nuScenes need no optional library."""

from collections.abc import Sequence
from pathlib import Path

from dpcp_ros.io.extras import needs_extra
from dpcp_ros.io.scan import Source, SourceError
from dpcp_ros.io.sources.bag_metadata import cloud_types
from dpcp_ros.io.sources.files import FileSource
from dpcp_ros.io.sources.folders import find_recordings, find_sequences, scan_files, scan_suffix
from dpcp_ros.io.sources.scaled import SCALE, ScaledSource
from dpcp_ros.messages.cloud import MAX_POINTS

__all__ = ["Source", "SourceError", "files_of", "find_sequences", "open_source", "topic_of"]

_KINDS = ".bin, .pcd, .ply, .las, .laz, .npy, .xyz, .txt, .csv, .cdr, rosbag2 and ROS 1 .bag"
_MOST_LISTED = 12


def open_source(
    path: Path | str | None,
    *,
    topic: str | None = None,
    labels: bool = False,
    max_points: int = MAX_POINTS,
    scale: float = 1.0,
) -> Source:
    """Open the one recording at or under `path`, or the simulated drive for None.

    `topic` chooses among a bag's clouds. `labels` loads SemanticKITTI labels, and demands them.
    `scale` is the metres in one unit of the recording.
    Whatever cannot be read raises a DpcpError that names the file, now or when its scan is due.
    """
    SCALE.check("scale", scale)
    source: Source
    if path is None:
        from dpcp_ros.io.simulation import SimulatedDrive

        source = SimulatedDrive()
    else:
        source = _open(_one_recording(Path(path).expanduser()), topic, labels, max_points)
    return source if scale == 1 else ScaledSource(source, scale)


def cloud_topics(path: Path | str) -> list[str]:
    """Return the topics that have clouds, if the one recording at or under `path` is a bag."""
    recording = _one_recording(Path(path).expanduser())
    if scan_files(recording):
        return []
    with needs_extra("bags", recording):
        from dpcp_ros.io.sources.bags import read_contents
    return list(cloud_types(read_contents(recording)[1]))


def topic_of(source: Source) -> str | None:
    """Return the topic that a bag's clouds come from, or None for any other source."""
    return getattr(source, "topic", None)


def files_of(source: Source) -> Sequence[Path]:
    """Return every file that a source reads. The simulated drive has none."""
    return getattr(source, "files", ())


def _open(path: Path, topic: str | None, labels: bool, max_points: int) -> Source:
    if files := scan_files(path):
        return FileSource(files, labels=labels, max_points=max_points)
    if labels:
        raise SourceError(f"{path}: a bag has no labels")
    with needs_extra("bags", path):
        from dpcp_ros.io.sources.bags import BagSource
    return BagSource(path, topic, max_points)


def _one_recording(path: Path) -> Path:
    if path.is_file() and scan_suffix(path):
        return path
    found = find_recordings(path)
    if not found:
        fault = "holds no scans" if path.is_dir() else "not a known kind of recording"
        raise SourceError(f"{path}: {fault}; the kinds are {_KINDS}")
    if len(found) > 1:
        names = [str(item) for item in found[:_MOST_LISTED]] + ["..."] * (len(found) > _MOST_LISTED)
        raise SourceError(f"{path}: holds {len(found)} recordings; choose from {', '.join(names)}")
    return found[0]
