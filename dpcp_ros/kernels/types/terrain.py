"""The terrain's kernels and their records. c/terrain.h states the same for C."""

from enum import IntEnum
from typing import NamedTuple, Protocol

import numpy as np

from dpcp_ros.kernels.types.common import Bytes, Descent, Floats, Mask, Shorts, Ticks, Vector, table

# The terrain's polar grid: RINGS x SECTORS cells, each DEPTH upright columns deep and SLOTS wide.
RINGS, DEPTH = 28, 4
SECTORS, SLOTS = 48, 8
BANDS, RAYS = RINGS * DEPTH, SECTORS * SLOTS
COLUMNS = BANDS * RAYS
"""Numbered as an array (BANDS, RAYS). Invalid points go to one more."""
PLACES = 16
"""The last bits of a binned height say in which of this many parts of its band the point lies."""
SLAB = 2**20
"""Points are binned with this many levels to a column's reach."""
TICKS = 1024
"""The relief and the surface count heights in this many parts of a metre,"""
HIGHEST = 30 * TICKS
"""so the terrain is followed this far above and below the plane."""
TALLEST = 8 * TICKS
"""No ground point lies farther over its cell's plane, whatever the settings."""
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
    """What is known of each column."""

    heights: Floats
    """(BANDS + 1, 4, RAYS): the middle, which is the height nearest to zero, the bottom and the
    top, all infinity in an empty column; then a 1 where the ground drops away."""
    is_used: Mask
    """(BANDS,): which bands hold a point. The kernels pass over the others."""
    ahead: Floats
    """(BANDS, 4, RAYS): what `look_ahead` finds."""
    roughness: Floats
    """(RINGS, SECTORS): what `measure_roughness` finds."""

    @classmethod
    def empty(cls) -> "Spans":
        """Return tables for the kernels to fill."""
        return cls(
            table((BANDS + 1, 4, RAYS), np.float32),
            table((BANDS,), np.bool_),
            table((BANDS, 4, RAYS), np.float32),
            table((RINGS, SECTORS), np.float32),
        )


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
    steepest: float
    unseen: float
    bend: float
    sparse: float
    weeds: float
    field: float
    deepest: float
    slack: float
    kerb: float
    ripple: float


class TerrainKernels(Protocol):
    """The twins say what each kernel does."""

    def look_ahead(self, spans: Spans, grid: Grid, rules: Rules, /) -> None: ...

    def measure_roughness(self, spans: Spans, grid: Grid, rules: Rules, /) -> None: ...

    def walk_rings(
        self,
        spans: Spans,
        grid: Grid,
        rules: Rules,
        descent: Descent,
        relief: Ticks,
        cells: Floats,
        start: Vector,
        /,
    ) -> None: ...

    def lay_ceilings(
        self, spans: Spans, grid: Grid, rules: Rules, relief: Ticks, surface: Ticks, /
    ) -> None: ...

    def label_columns(
        self,
        columns: Shorts,
        surface: Ticks,
        depth: float,
        heights: Floats,
        inliers: Mask,
        kinds: Bytes,
        clearance: float,
        /,
    ) -> None: ...
