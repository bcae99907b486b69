"""The sizes in a LAZ file that lazrs trusts. It ends the process if it cannot allocate one."""

import struct
from typing import Any, BinaryIO

from dpcp_ros.messages.cloud import CloudError
from dpcp_ros.text import MEGABYTE

_DESCRIPTION = struct.Struct("<12xI16xH")  # The points in a chunk, and the items in a point.
_ITEM = struct.Struct("<HHH")  # Its type, size and version.
_LAYERS = {10: 9, 11: 1, 12: 2, 13: 1}  # By type. Extra bytes have one layer each.
_FIRST_LAYERED = 3  # A version.
_LARGEST_POINT = 1024  # Bytes. Each one takes about 10 kB of the decoder's tables.


def check_laz(stream: BinaryIO, size: int, header: Any) -> None:
    """Raise CloudError for sizes that cannot be true. `stream` is at the points, and stays."""
    start, step = stream.tell(), header.point_format.size
    description = b"".join(vlr.record_data for vlr in header.vlrs.get("LasZipVlr")[:1])
    chunk_points, count = _DESCRIPTION.unpack_from(description)
    items = list(_ITEM.iter_unpack(description[_DESCRIPTION.size :][: count * _ITEM.size]))
    if not sum(item_size for _, item_size, _ in items) == step <= _LARGEST_POINT:
        raise CloudError(f"its points are damaged, or over the limit of {_LARGEST_POINT} bytes")
    end = _chunk_table(stream, size)
    if items[0][2] >= _FIRST_LAYERED:
        layers = sum(_LAYERS.get(kind, item_size) for kind, item_size, _ in items)
        chunk = struct.Struct(f"<{step}xI{layers}I")  # A plain point, a count, each layer's size.
        at, left = start + 8, header.point_count
        while left > 0:
            stream.seek(at)
            points, *sizes = chunk.unpack(stream.read(chunk.size).ljust(chunk.size))
            at, left = at + chunk.size + sum(sizes), left - min(points, chunk_points)
            if at > end or not points or not chunk_points:
                raise CloudError("damaged: its points cannot be decompressed")
    stream.seek(start)


def _chunk_table(stream: BinaryIO, size: int) -> int:
    """Return where the table of chunks starts, which is where the points end."""
    start = stream.tell()
    table_at = int.from_bytes(stream.read(8), "little", signed=True)
    if table_at <= start:  # A writer that cannot seek puts the offset at the end.
        stream.seek(size - 8)
        table_at = int.from_bytes(stream.read(8), "little", signed=True)
    is_there = start < table_at <= size - 8
    stream.seek(table_at + 4 if is_there else size)
    if not is_there or int.from_bytes(stream.read(4), "little") > min(size, MEGABYTE):
        raise CloudError("truncated or damaged: its table of compressed chunks is missing")
    return table_at
