"""The terrain's kernels and their records. c/terrain.h states the same for C."""

from enum import IntEnum
from typing import NamedTuple, Protocol

import numpy as np

from dpcp_ros.kernels.types.common import (
    Bytes,
    Descent,
    Floats,
    Frame,
    Mask,
    Points,
    Shorts,
)

# The terrain's polar grid: RINGS x SECTORS cells, each DEPTH upright columns deep and SLOTS wide.
RINGS, DEPTH = 36, 4
SECTORS, SLOTS = 48, 8
BANDS, RAYS = RINGS * DEPTH, SECTORS * SLOTS
COLUMNS = BANDS * RAYS
"""Numbered as an array (BANDS, RAYS). Invalid points go to one more."""
PLACES = 16
"""The last bits of a binned height say in which of this many parts of its band the point lies."""
TABLE = 2**16
"""A table by column has an entry for every uint16, so that no index can lie outside it."""


class Kind(IntEnum):
    """What a point is. The numbers are those of the `kind` field of `~/labelled`."""

    INVALID = 0
    GROUND = 1
    EDGE = 2
    """Ground, and the last of it before a drop."""
    OBSTACLE = 3
    OVERHEAD = 4
    UNDERGROUND = 5
    BODY = 6


class Spans(NamedTuple):
    """The heights in each column; the middle and the bottom are infinity in an empty one."""

    middles: Floats
    """(TABLE,): the height nearest to zero."""
    extents: Floats
    """(TABLE, 2): the bottom and minus the top, so that one minimum widens both."""
    ahead: Floats
    """(BANDS, 4, RAYS): what `look_ahead` finds."""
    roughness: Floats
    """(RINGS, SECTORS): what `measure_roughness` finds."""

    @classmethod
    def empty(cls) -> "Spans":
        """Return tables for the kernels to fill."""
        shapes = TABLE, (TABLE, 2), (BANDS, 4, RAYS), (RINGS, SECTORS)
        return cls._make(np.zeros(shape, dtype=np.float32) for shape in shapes)


class Grid(NamedTuple):
    """Where the terrain's columns and cells lie, in the frame of the plane."""

    edges: Floats
    """(BANDS + 1,): metres to the borders of the bands."""
    directions: Floats
    """(2, RAYS): the unit vector along each ray."""


class Rules(NamedTuple):
    """What the terrain may do: three settings, then the constants that TerrainModel explains."""

    step: float
    slope: float
    """The steepest ground, as rise over run."""
    threshold: float
    reach: float
    grade: float
    rise: float
    stride: float
    noise: float
    lever: float
    lift: float
    widest: float
    longest: float
    joint: float
    margin: float
    doubling: float
    tuft: float
    doubt: float
    patchiness: float
    smooth: float
    grass: float
    scatter: float
    sight: float
    bend: float
    sparse: float
    weeds: float
    foot: float
    field: float


class TerrainKernels(Protocol):
    """The twins say what each kernel does."""

    def bin_points(
        self, points: Points, frame: Frame, columns: Shorts, heights: Floats, /
    ) -> None: ...

    def span_columns(
        self, columns: Shorts, heights: Floats, reach: float, spans: Spans, /
    ) -> None: ...

    def look_ahead(self, spans: Spans, grid: Grid, rules: Rules, /) -> None: ...

    def measure_roughness(self, spans: Spans, grid: Grid, rules: Rules, /) -> None: ...

    def walk_rings(
        self,
        spans: Spans,
        grid: Grid,
        rules: Rules,
        descent: Descent,
        surface: Floats,
        cells: Floats,
        /,
    ) -> None: ...

    def lay_ceilings(
        self, spans: Spans, grid: Grid, rules: Rules, relief: Floats, surface: Floats, /
    ) -> None: ...

    def label_columns(
        self,
        columns: Shorts,
        surface: Floats,
        depth: float,
        heights: Floats,
        inliers: Mask,
        kinds: Bytes,
        clearance: float,
        /,
    ) -> None: ...
