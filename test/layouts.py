"""Clouds as real drivers lay them out, legal oddities, and malformed messages.

The messages are plain objects with PointCloud2's attributes and no header, so that a test can
decode them, write them to a bag or send them to the node.
"""

import array
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np

DATATYPES = {"i1": 1, "u1": 2, "i2": 3, "u2": 4, "i4": 5, "u4": 6, "f4": 7, "f8": 8}
XYZ = "x:f4@0 y:f4@4 z:f4@8"
XYZI = f"{XYZ} intensity:f4@12"
ROWS = 16


@dataclass(frozen=True)
class Layout:
    fields: str
    """name:type@offset, with *count after the type where it is not 1."""
    step: int
    shape: str = "row"
    """row, column, rows (16 of them) or lasers (16 columns)."""
    no_return: float | None = None
    """What the driver writes where a beam saw nothing."""
    is_dense: bool = False
    is_bigendian: bool = False
    row_padding: int = 0
    stale_row_step: int | None = None
    is_optical: bool = False
    in_place: bool = True
    """Whether the decoder must read it without a copy."""

    @property
    def up(self):
        return (0.0, -1.0, 0.0) if self.is_optical else (0.0, 0.0, 1.0)


_VELODYNE = f"{XYZI} ring:u2@16 time:f4@18"
_OUSTER = f"{XYZ} intensity:f4@16 t:u4@20 reflectivity:u2@24 ring:u2@26 ambient:u2@28 range:u4@32"
_HESAI = f"{XYZI} ring:u2@16 timestamp:f8@18"
_AUTOWARE = f"{XYZ} intensity:u1@12 return_type:u1@13 channel:u2@14"

LAYOUTS = {
    "velodyne": Layout(_VELODYNE, 22, "lasers", np.nan),
    "velodyne_zeros": Layout(_VELODYNE, 22, "lasers", 0.0),
    "ouster": Layout(_OUSTER, 48, "rows", np.nan, is_dense=True),
    "ouster_old": Layout(_OUSTER, 48, "rows", 0.0),
    "livox": Layout(f"{XYZI} tag:u1@16 line:u1@17 timestamp:f8@18", 26, "row", 0.0, is_dense=True),
    "hesai": Layout(_HESAI, 26, "row", 0.0),
    "robosense": Layout(XYZI, 16, "rows", np.nan),
    "robosense_column": Layout(_HESAI, 26, "column", np.nan),
    "autoware": Layout(_AUTOWARE, 16),
    "autoware_extended": Layout(
        f"{_AUTOWARE} azimuth:f4@16 elevation:f4@20 distance:f4@24 time_stamp:u4@28", 32
    ),
    "gazebo": Layout(f"{XYZ} intensity:f4@16 ring:u2@24", 32, "rows", np.inf),
    "gazebo_packed": Layout(f"{XYZI} ring:u2@16", 18, "rows", -np.inf),
    "realsense": Layout(XYZ, 16, "row", 0.0, is_optical=True),
    "realsense_colour": Layout(f"{XYZ} rgb:f4@16", 20, "rows", 0.0, is_optical=True),
    "kitti2bag": Layout(f"{XYZ} i:f4@12", 16),
    "float64": Layout("x:f8@0 y:f8@8 z:f8@16 intensity:f4@24", 28),
    "mixed_floats": Layout("x:f4@0 y:f4@4 z:f8@8", 16, in_place=False),
    "big_endian": Layout(_VELODYNE, 22, "rows", np.nan, is_bigendian=True, in_place=False),
    "listed_out_of_order": Layout("intensity:f4@12 z:f4@8 x:f4@0 y:f4@4", 16),
    "x_not_first": Layout("ring:u1@0 x:f4@1 y:f4@5 z:f4@9", 13),
    "axes_scattered": Layout("z:f4@0 intensity:f4@4 x:f4@8 y:f4@12", 16, in_place=False),
    "counts": Layout(f"{XYZ} normal:f4*3@12 flags:u1*2@24", 28),
    "padded_rows": Layout(XYZI, 16, "rows", np.nan, row_padding=10, in_place=False),
    "padded_single_row": Layout(XYZI, 16, row_padding=64),
    "stale_row_step_zero": Layout(XYZI, 16, "rows", stale_row_step=0),
    "stale_row_step_large": Layout(XYZI, 16, "rows", stale_row_step=1 << 24),
    "already_labelled": Layout(f"{XYZ} ground:u1@12 height:f4@16", 20),
}


def yard(seed=0):
    """(8192, 3) float32: a floor 1.7 m below the sensor, and a wall on it."""
    rng = np.random.default_rng(seed)
    radius, bearing = rng.uniform(3, 18, 6144), rng.uniform(-np.pi, np.pi, 6144)
    floor = [radius * np.cos(bearing), radius * np.sin(bearing), rng.normal(-1.7, 0.01, 6144)]
    wall = [rng.normal(9, 0.01, 2048), rng.uniform(-4, 4, 2048), rng.uniform(-1.2, 1.5, 2048)]
    return rng.permutation(np.hstack([floor, wall]).T).astype(np.float32)


def build(layout, points=None):
    """Return (message, records, points) for float32 `points` with z up, by default the yard.

    `records` is uint8 (N, step), each point's bytes, with noise wherever no coordinate is.
    `points` is the clean (N, 3) cloud that the message holds: in the layout's axes, cut to fit its
    shape, and with every seventh point a no-return where the driver has those.
    """
    points = yard() if points is None else points
    points = np.array(points[: len(points) // ROWS * ROWS, :3], np.float32)
    if layout.is_optical:
        points = np.column_stack([-points[:, 1], -points[:, 2], points[:, 0]])
    if layout.no_return is not None:
        points[::7] = layout.no_return
    size = len(points)
    records = np.random.default_rng(1).integers(0, 256, (size, layout.step), np.uint8)
    fields = []
    for word in layout.fields.split():
        name, kind, offset = word.replace("@", ":").split(":")
        kind, _, count = kind.partition("*")
        fields.append(field(name, int(offset), DATATYPES[kind], int(count or 1)))
        if name in ("x", "y", "z"):
            values = points[:, ["xyz".index(name)]].astype("<>"[layout.is_bigendian] + kind)
            records[:, int(offset) : int(offset) + values.itemsize] = values.view(np.uint8)
    height, width = {
        "row": (1, size),
        "column": (size, 1),
        "rows": (ROWS, size // ROWS),
        "lasers": (size // ROWS, ROWS),
    }[layout.shape]
    rows = np.pad(records.reshape(height, width * layout.step), ((0, 0), (0, layout.row_padding)))
    message = SimpleNamespace(
        height=height,
        width=width,
        fields=fields,
        is_bigendian=layout.is_bigendian,
        point_step=layout.step,
        row_step=rows.shape[1] if layout.stale_row_step is None else layout.stale_row_step,
        data=array.array("B", rows.tobytes()),
        is_dense=layout.is_dense,
    )
    return message, records, points


def field(name, offset, datatype=7, count=1):
    return SimpleNamespace(name=name, offset=offset, datatype=datatype, count=count)


def altered(layout=LAYOUTS["kitti2bag"], **attributes):
    """A layout's message, with some of its attributes replaced."""
    return SimpleNamespace(**{**vars(build(layout)[0]), **attributes})


_X, _Y, _Z = field("x", 0), field("y", 4), field("z", 8)
_PADDED = replace(LAYOUTS["padded_rows"], row_padding=64)

# Each message, with words that its error must contain.
MALFORMED = {
    "no_z": (altered(fields=[_X, _Y]), "no field z"),
    "no_fields": (altered(fields=[]), "no field x or y or z"),
    "x_twice": (altered(fields=[_X, _Y, _Z, field("x", 12)]), "listed twice"),
    "x_with_count": (altered(fields=[field("x", 0, count=3), _Y, _Z]), "count of 3"),
    "short_data": (altered(data=array.array("B", bytes(100))), "shorter than the header says"),
    "short_padded_data": (
        altered(_PADDED, data=build(_PADDED)[0].data[:-100]),
        "shorter than the header says",
    ),
    "row_step_too_small": (altered(_PADDED, row_step=16), "row_step is 16"),
    "field_outside": (altered(fields=[_X, _Y, field("z", 13)]), "outside the point"),
    "count_outside": (altered(fields=[_X, _Y, _Z, field("i", 12, count=2)]), "outside the point"),
    "zero_point_step": (altered(point_step=0), "point_step is 0"),
    "unknown_datatype": (altered(fields=[_X, _Y, _Z, field("i", 12, 42)]), "unknown datatype 42"),
    "height_left_at_zero": (altered(height=0), "the shape is 0 x"),
    "too_many_points": (altered(height=2**32 - 1, width=2**32 - 1), "max_points"),
}
