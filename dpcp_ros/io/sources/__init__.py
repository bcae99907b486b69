"""Recordings, recognised from their path."""

from pathlib import Path

from dpcp_ros.io.scan import Source, SourceError
from dpcp_ros.io.sources.files import FileSource
from dpcp_ros.io.sources.folders import find_sequences, scan_files, scan_suffix

__all__ = ["Source", "SourceError", "find_sequences", "open_source"]


def open_source(
    path: Path | str | None, *, topic: str | None = None, labels: bool = False
) -> Source:
    """Open the recording at `path`, or the simulated drive for None."""
    if path is None:
        from dpcp_ros.io.simulation import SimulatedDrive

        return SimulatedDrive()
    path = Path(path).expanduser()
    if path.is_file() and scan_suffix(path):
        return FileSource([path], labels=labels)
    sequences = find_sequences(path)
    if len(sequences) != 1:
        raise SourceError(f"{path}: holds {len(sequences)} sequences")
    return FileSource(scan_files(sequences[0]), labels=labels)
