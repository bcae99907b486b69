"""The clouds that go out, as PointCloud2's layout and bytes, for the node and the bag writer.

Rows are never padded, because sensor_msgs_py ignores row_step.
"""

import array
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.ground.result import GroundResult
from dpcp_ros.kernels import BACKEND, BACKENDS
from dpcp_ros.kernels.types import Bytes
from dpcp_ros.messages.cloud import FLOAT32, UINT8, Cloud, Field

_LABEL_NAMES = ("ground", "height", "kind")
_FLOAT_SIZE = 4


@dataclass(frozen=True, eq=False)
class CloudPayload:
    """All of a PointCloud2 but its header, under PointCloud2's names."""

    height: int
    width: int
    fields: tuple[Field, ...]
    is_bigendian: bool
    point_step: int
    is_dense: bool
    write: Callable[[Bytes], None]
    """Fills all of `size` bytes with the points. They can be part of a serialized message."""

    @property
    def row_step(self) -> int:
        """Bytes in one row."""
        return self.width * self.point_step

    @property
    def size(self) -> int:
        """Bytes in all the rows."""
        return self.height * self.row_step

    @cached_property
    def data(self) -> "array.array[int]":
        """The points, in the one container that every rclpy takes without a copy or a check."""
        data = array.array("B", [0]) * self.size
        if data:
            self.write(np.frombuffer(data, np.uint8))
        return data


def whole_cloud(cloud: Cloud) -> CloudPayload:
    """Every point of `cloud`, in its order and shape."""
    write = partial(np.copyto, src=cloud.records.reshape(-1))
    return CloudPayload(
        cloud.height, cloud.width, cloud.fields, cloud.is_bigendian, cloud.point_step, False, write
    )


def subset_cloud(cloud: Cloud, keep: NDArray[np.bool_]) -> CloudPayload:
    """One row of the points where `keep` (N,) is true, byte for byte. They must all be valid."""
    write = partial(BACKENDS[BACKEND].copy_records, cloud.records, np.ascontiguousarray(keep))
    width = int(np.count_nonzero(keep))
    return CloudPayload(1, width, cloud.fields, cloud.is_bigendian, cloud.point_step, True, write)


def labelled_cloud(cloud: Cloud, result: GroundResult) -> CloudPayload:
    """Every point in its order and shape, with `ground`, `kind` (uint8) and `height` (float32).

    An input field that has one of those names keeps its bytes, and gets the prefix `input_`.
    """
    ground_at = cloud.point_step
    height_at = (ground_at // _FLOAT_SIZE + 1) * _FLOAT_SIZE
    kind_at, step = ground_at + 1, height_at + _FLOAT_SIZE
    if kind_at == height_at:  # There is no padding before `height` for it to use.
        kind_at, step = step, step + _FLOAT_SIZE

    def write(out: Bytes) -> None:
        out[:] = 0  # For the padding.
        # As one opaque item a point is copied in one go, and not byte by byte.
        opaque = np.dtype((np.void, cloud.point_step))
        for values, dtype, offset in (
            (cloud.records.view(opaque)[:, 0], opaque, 0),
            (result.inliers, np.bool_, ground_at),
            (result.heights, ">f4" if cloud.is_bigendian else "<f4", height_at),
            (result.kinds, np.uint8, kind_at),
        ):
            np.ndarray(len(cloud), dtype, out.data, offset, (step,))[:] = values

    added = map(Field, _LABEL_NAMES, (ground_at, height_at, kind_at), (UINT8, FLOAT32, UINT8))
    fields = (*_make_way_for_labels(cloud.fields), *added)
    dense = not np.isnan(result.heights).any()
    return CloudPayload(cloud.height, cloud.width, fields, cloud.is_bigendian, step, dense, write)


def _make_way_for_labels(fields: tuple[Field, ...]) -> list[Field]:
    taken = {field.name for field in fields}
    renamed = []
    for field in fields:
        name = field.name
        while field.name in _LABEL_NAMES and name in taken:
            name = f"input_{name}"
        renamed.append(field._replace(name=name))
    return renamed
