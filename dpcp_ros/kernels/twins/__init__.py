"""The kernels in NumPy: the specification of the C code, its test oracle and its fallback.

Each twin has its C kernel's signature and rounds as it does, so both give the same bits. That is
why the arithmetic is float32, spelt out in a fixed order, and never a BLAS call.
"""

from dpcp_ros.kernels.twins.columns import bin_points, span_columns
from dpcp_ros.kernels.twins.islands import lay_ceilings
from dpcp_ros.kernels.twins.labels import label_columns
from dpcp_ros.kernels.twins.openness import open_columns, weigh_columns
from dpcp_ros.kernels.twins.plane import fit_plane
from dpcp_ros.kernels.twins.points import copy_records, label_plane, sample
from dpcp_ros.kernels.twins.rays import look_ahead
from dpcp_ros.kernels.twins.reading import read_points
from dpcp_ros.kernels.twins.retired import keep_lowest, rank_points
from dpcp_ros.kernels.twins.roughness import measure_roughness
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
    "lay_ceilings",
    "look_ahead",
    "measure_roughness",
    "measure_spread",
    "open_columns",
    "rank_points",
    "read_points",
    "sample",
    "span_columns",
    "walk_rings",
    "weigh_columns",
]
