"""When each scan file was taken."""

import logging
import re
from collections.abc import Sequence
from datetime import datetime, timezone
from decimal import Decimal
from pathlib import Path

from dpcp_ros.io.scan import NANOSECONDS, SourceError
from dpcp_ros.io.sources.folders import child, frame_number, scan_stem, sequence_of
from dpcp_ros.text import decode_text, read_small_file

_LOG = logging.getLogger(__name__)

_SECONDS = re.compile(r"\+?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE)
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)[T\s]+(\d\d:\d\d:\d\d)(\.\d+)?\s*(Z|[+-]\d\d:?\d\d)?")
_NUSCENES_NAME = re.compile(r".*__(\d{16})")  # Ends with microseconds since 1970.
_MEGABYTES = 32  # A million dates, which is over a day at 10 Hz.
_END_OF_TIME = 2**31 * NANOSECONDS  # A ROS stamp's seconds are a signed 32-bit number.


def read_stamps(files: Sequence[Path]) -> Sequence[int | None]:
    """Return the nanoseconds of each file of one folder; all None if they were not recorded."""
    stems = [scan_stem(path) for path in files]
    in_names = [1000 * int(match[1]) for match in map(_NUSCENES_NAME.fullmatch, stems) if match]
    if len(in_names) == len(files) and max(in_names) < _END_OF_TIME:
        return in_names
    unknown = [None] * len(files)
    path = stamp_file(files[0].parent)
    if path is None:
        return unknown
    # A blank line stays, as None: KITTI leaves one for each scan that its recorder lost.
    text = decode_text(read_small_file(path, _MEGABYTES)).rstrip("\x1a")
    lines = [line.strip() for line in text.split("\n")]
    by_line = [
        _parse(line, f"{path}, line {number}") if line else None
        for number, line in enumerate(lines, start=1)
        if not line.startswith("#")
    ]
    listed = [stamp for stamp in by_line if stamp is not None]
    if len(listed) == len(files):
        return listed
    by_frame = dict(enumerate(by_line))
    stamps = [None if (n := frame_number(stem)) is None else by_frame.get(n) for stem in stems]
    if None not in stamps:
        return stamps
    if len(files) > 1:
        _LOG.warning("%s: ignored: its %d times do not fit %d scans", path, len(listed), len(files))
    return unknown


def stamp_file(folder: Path) -> Path | None:
    """Return the file that holds the times of the scans in `folder`, if there is one."""
    sequence = sequence_of(folder)
    places = (folder, child(sequence, "velodyne_points") or sequence, sequence)
    found = (child(place, name) for place in places for name in ("timestamps.txt", "times.txt"))
    return next(filter(None, found), None)


def _parse(text: str, place: str) -> int:
    # Decimal and not float, which would round away the nanoseconds of a date.
    seconds = Decimal(text) if _SECONDS.fullmatch(text) else _seconds_of_date(text)
    if seconds is None or not 0 <= seconds * NANOSECONDS < _END_OF_TIME:
        raise SourceError(
            f"{place}: expected seconds, or a time like 2011-09-26 14:30:15.25; got {text[:60]!r}"
        )
    return round(seconds * NANOSECONDS)


def _seconds_of_date(text: str) -> Decimal | None:
    if not (match := _DATE.fullmatch(text)):
        return None
    day, time, fraction, zone = match.groups()
    try:
        # KITTI names no zone. Taking UTC gives the same stamps on every machine.
        moment = datetime.strptime(f"{day} {time}{zone or 'Z'}", "%Y-%m-%d %H:%M:%S%z")
    except ValueError:
        return None
    return int(moment.astimezone(timezone.utc).timestamp()) + Decimal(fraction or 0)
