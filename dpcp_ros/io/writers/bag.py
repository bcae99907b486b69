"""Writes a rosbag2 that every distribution from Humble on can play."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Connection, Nodetype
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.rosbag2.storage_sqlite3 import Sqlite3Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from dpcp_ros.errors import InputError
from dpcp_ros.io.scan import DEFAULT_PERIOD_NS, NANOSECONDS, Scan
from dpcp_ros.io.writers.staging import writing
from dpcp_ros.messages.cdr import Header, write_cloud
from dpcp_ros.messages.cloud import CLOUD_TYPE
from dpcp_ros.messages.outputs import CloudPayload

BAG_ENDINGS = ("metadata.yaml", ".db3")
COEFFICIENTS = "pcl_msgs/msg/ModelCoefficients"

# Humble reads a topic's QoS as a string, which version 9 turned into a list. It has the MCAP
# storage only as an option, so the storage is sqlite3.
_VERSION: Any = 8
_LAST_SECOND = 2**31 - 1


class BagWriter:
    """Takes messages scan by scan: `begin` a scan, then `write` what belongs to it."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._store = get_typestore(Stores.EMPTY)
        self._store.register(get_typestore(Stores.ROS2_HUMBLE).fielddefs)
        definition = "std_msgs/Header header\nfloat32[] values"
        self._store.register(get_types_from_msg(definition, COEFFICIENTS))
        self._connections: dict[str, Connection] = {}
        self._stamp_ns = -DEFAULT_PERIOD_NS
        self._time_ns = -1
        self._header = Header(0, 0, "")

    def begin(self, scan: Scan) -> Any:
        """Return the scan's header. A scan with no stamp comes 0.1 s after the one before."""
        stamp_ns = self._stamp_ns + DEFAULT_PERIOD_NS if scan.stamp_ns is None else scan.stamp_ns
        # A bag plays in the order of its own times, so those go on rising where stamps do not.
        gap = stamp_ns - self._stamp_ns
        if self._time_ns < 0:
            self._time_ns = max(stamp_ns, 0)
        else:
            self._time_ns += gap if gap > 0 else DEFAULT_PERIOD_NS
        self._stamp_ns = stamp_ns
        seconds, nanoseconds = divmod(stamp_ns, NANOSECONDS)
        if not -_LAST_SECOND <= seconds <= _LAST_SECOND:
            raise InputError(f"scan {scan.name}: a ROS 2 header cannot hold its stamp, {seconds} s")
        self._header = Header(seconds, nanoseconds, scan.frame_id)
        stamp = self.message("builtin_interfaces/msg/Time", seconds, nanoseconds)
        return self.message("std_msgs/msg/Header", stamp, scan.frame_id)

    def message(self, kind: str, *fields: Any, **named_fields: Any) -> Any:
        """Build a message of the type `kind` from all of its fields."""
        return self._store.types[kind](*fields, **named_fields)

    def blank(self, kind: str) -> Any:
        """Build a message of zeros, empty strings and empty sequences."""
        definitions: Any = self._store.fielddefs[kind][1]
        return self.message(kind, **{name: self._zero(*form) for name, form in definitions})

    def write_cloud(self, topic: str, payload: CloudPayload) -> None:
        """Record a PointCloud2 with the current scan's header."""
        self._record(topic, CLOUD_TYPE, write_cloud(self._header, payload))

    def write(self, topic: str, message: Any) -> None:
        """Record a message at the time of the current scan."""
        kind = message.__msgtype__
        self._record(topic, kind, self._store.serialize_cdr(message, kind))

    def _record(self, topic: str, kind: str, raw: bytes | memoryview) -> None:
        if topic not in self._connections:
            # With no QoS on record, the player offers reliable delivery, which suits every reader.
            connection = self._writer.add_connection(topic, kind, typestore=self._store)
            self._connections[topic] = connection
        self._writer.write(self._connections[topic], self._time_ns, raw)

    def _zero(self, form: Nodetype, detail: Any) -> Any:
        if form is Nodetype.NAME:
            return self.blank(detail)
        if form is Nodetype.BASE:
            return "" if detail[0] == "string" else 0
        item_form, item = detail[0]
        return [] if item_form is Nodetype.NAME else np.empty(0, item[0])


class _Storage(Sqlite3Writer):
    """Differs from rosbags' own in how it names and opens its file.

    `ros2 bag reindex` looks for NAME_0.db3, and rosbags takes a #, ? or % for part of a URL.
    """

    def __init__(self, folder: Path, _compression: object) -> None:
        self.path = folder / f"{folder.name}_0.db3"
        self.conn = sqlite3.connect(self.path.absolute())
        self.conn.executescript(self.SQLITE_SCHEMA)
        self.cursor = self.conn.cursor()


@contextmanager
def write_bag(folder: Path) -> Iterator[BagWriter]:
    """Create a bag as the new folder `folder`. A failure to write is an OSError that names it."""
    storages: Any = {StoragePlugin.SQLITE3: _Storage}
    writer = Writer(folder, version=_VERSION)
    writer.STORAGE_PLUGINS = storages
    try:
        with writing(folder), writer:
            yield BagWriter(writer)
    except sqlite3.Error as error:
        raise OSError(None, str(error), str(folder)) from error
