"""A recording that is not in metres."""

from collections.abc import Iterator
from typing import Any

from dpcp_ros.ground.settings import Setting
from dpcp_ros.io.scan import Scan, Source

SCALE = Setting(
    1.0,
    "Metres in one unit of the recording: 0.001 for a cloud in millimetres.",
    limits=(1e-6, 1e3),
)


class ScaledSource:
    """Another source, with its coordinates multiplied by `scale`."""

    def __init__(self, source: Source, scale: float) -> None:
        self._source = source
        self._scale = scale

    def __len__(self) -> int:
        return len(self._source)

    def __iter__(self) -> Iterator[Scan]:
        return (scan.scaled(self._scale) for scan in self._source)

    def __getattr__(self, name: str) -> Any:
        if name not in ("topic", "files"):
            raise AttributeError(name)
        return getattr(self._source, name)
