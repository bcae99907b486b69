"""Writes a rosbag2 that every distribution from Humble on can play."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from sqlite3 import Error as DatabaseError
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from rosbags.interfaces import Connection, Nodetype
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from dpcp_ros.io.scan import DEFAULT_PERIOD_NS, NANOSECONDS, Scan
from dpcp_ros.io.writers.staging import OutputError
from dpcp_ros.messages.cloud import CLOUD_TYPE
from dpcp_ros.messages.outputs import CloudPayload

BAG_ENDINGS = ("metadata.yaml", ".db3")
COEFFICIENTS = "pcl_msgs/msg/ModelCoefficients"

# Humble reads a topic's QoS as a string, which version 9 turned into a list. It has the MCAP
# storage only as an option, so the storage is sqlite3.
_VERSION: Any = 8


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
        stamp = self.message("builtin_interfaces/msg/Time", *divmod(stamp_ns, NANOSECONDS))
        return self.message("std_msgs/msg/Header", stamp, scan.frame_id)

    def message(self, kind: str, *fields: Any, **named_fields: Any) -> Any:
        """Build a message of the type `kind` from all of its fields."""
        return self._store.types[kind](*fields, **named_fields)

    def blank(self, kind: str) -> Any:
        """Build a message of zeros, empty strings and empty sequences."""
        definitions: Any = self._store.fielddefs[kind][1]
        return self.message(kind, **{name: self._zero(*form) for name, form in definitions})

    def cloud(self, header: Any, payload: CloudPayload) -> Any:
        """Build a PointCloud2."""
        fields = [self.message("sensor_msgs/msg/PointField", *field) for field in payload.fields]
        parts = vars(payload) | {"fields": fields, "data": np.asarray(payload.data, np.uint8)}
        return self.message(CLOUD_TYPE, header, row_step=payload.row_step, **parts)

    def write(self, topic: str, message: Any) -> None:
        """Record a message at the time of the current scan."""
        kind = message.__msgtype__
        if topic not in self._connections:
            # With no QoS on record, the player offers reliable delivery, which suits every reader.
            connection = self._writer.add_connection(topic, kind, typestore=self._store)
            self._connections[topic] = connection
        raw = self._store.serialize_cdr(message, kind)
        self._writer.write(self._connections[topic], self._time_ns, raw)

    def _zero(self, form: Nodetype, detail: Any) -> Any:
        if form is Nodetype.NAME:
            return self.blank(detail)
        if form is Nodetype.BASE:
            return "" if detail[0] == "string" else 0
        item_form, item = detail[0]
        return [] if item_form is Nodetype.NAME else np.empty(0, item[0])


@contextmanager
def write_bag(folder: Path) -> Iterator[BagWriter]:
    """Create a bag as the new folder `folder`."""
    # rosbags takes a #, ? or % in a path for part of a URL, so it is given one that has none.
    name = re.sub(r"[#?%]", "_", folder.name)
    with TemporaryDirectory(prefix="dpcp-") as scratch:
        link = Path(scratch, "parent")
        link.symlink_to(folder.parent.resolve())
        try:
            with Writer(link / name, version=_VERSION) as writer:
                yield BagWriter(writer)
        except DatabaseError as error:
            raise OutputError(f"{folder.name}: cannot write the bag: {error}") from error
    folder.with_name(name).rename(folder)
