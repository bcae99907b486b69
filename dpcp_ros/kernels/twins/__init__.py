"""The kernels in NumPy: the specification of the C code, its test oracle and its fallback.

Each twin has its C kernel's signature and rounds as it does, so both give the same bits. That is
why the arithmetic is float32, spelt out in a fixed order, and never a BLAS call.
"""

from dpcp_ros.kernels.twins.columns import bin_points, label_columns, span_columns
from dpcp_ros.kernels.twins.plane import fit_plane, keep_lowest
from dpcp_ros.kernels.twins.points import copy_records, label_plane, rank_points, sample
from dpcp_ros.kernels.twins.shape import count_layers, measure_spread
from dpcp_ros.kernels.twins.terrain import walk_rings

__all__ = [
    "bin_points",
    "copy_records",
    "count_layers",
    "fit_plane",
    "keep_lowest",
    "label_columns",
    "label_plane",
    "measure_spread",
    "rank_points",
    "sample",
    "span_columns",
    "walk_rings",
]
