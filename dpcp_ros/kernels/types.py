"""The sizes, arrays and records that kernels take. c/kernels.h states the same for C."""

from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

# The terrain's polar grid: RINGS x SECTORS cells, each BANDS upright columns deep and SLOTS wide.
RINGS, BANDS = 36, 4
SECTORS, SLOTS = 48, 8
CELL_COLUMNS = BANDS * SLOTS
COLUMNS = RINGS * CELL_COLUMNS * SECTORS
"""Numbered as an array (RINGS, BANDS, SLOTS, SECTORS). Invalid points go to one more."""
TABLE = 2**16
"""A table by column has an entry for every uint16, so that no index can lie outside it."""

UNRANKED = 2**16 - 1
"""The rank of a point that is no candidate for the sample."""
MOST_WEDGES = 384
"""Into which `measure_spread` can cut a turn."""

if TYPE_CHECKING:
    Points = NDArray[np.floating[Any]]
    """(N, 3 or more), float32 or float64, with any strides and alignment."""
else:
    Points = np.ndarray  # NumPy 1.21 cannot evaluate the above.
Floats = NDArray[np.float32]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Shorts = NDArray[np.uint16]
Coefficients = tuple[float, float, float, float]
"""(a, b, c, d) of a plane, with (a, b, c) of unit length."""
Frame = tuple[Coefficients, Coefficients, Coefficients]
"""Affine rows that map a point to two coordinates along a plane and a height above it."""


class Descent(NamedTuple):
    """How PSGM steps."""

    steps: Floats
    """The step size of each iteration; their number bounds the iterations."""
    shrink: float
    """Zero to follow `steps`; else the factor by which a line search shrinks its step."""
    tolerance: float
    """A fit ends once an iteration would move the unit vector by less than this."""


class Spans(NamedTuple):
    """The heights in each column; the middle and the bottom are infinity in an empty one."""

    middles: Floats
    """(TABLE,): the height nearest to zero."""
    extents: Floats
    """(TABLE, 2): the bottom and minus the top, so that one minimum widens both."""


class Grid(NamedTuple):
    """Where the terrain's columns and cells lie, in the frame of the plane."""

    radii: Floats
    """(RINGS, BANDS): metres to the middle of each band."""
    directions: Floats
    """(2, SLOTS, SECTORS): the unit vector through the middle of each slot."""


class Rules(NamedTuple):
    """What the terrain may do, and what counts as lying on it. Lengths are in metres."""

    upright: float
    """A column that spans more holds something upright."""
    gate: float
    """How far from the expected height a column may seed a cell's plane,"""
    grade: float
    """plus this much for each metre from the last known ground,"""
    rise: float
    """but never farther above it than this, or a roof would be ground."""
    kerb: float
    """A seed higher than expected by this much must be part of a wide surface, not of a box."""
    dip: float
    """Likewise one lower by this much, which may be a reflection."""
    slope: float
    """The steepest cell plane, as rise over run."""
    lever: float
    """Ground is known this far from the origin. Seeds nearer to known ground lift a cell's start
    more than they tilt it."""
    threshold: float
    """How far above smooth, near ground a point may lie."""
    doubling_range: float
    """The range that adds another `threshold`."""
    doubling_roughness: float
    """The mean span of a cell's columns that adds another `threshold`, as on grass."""
    foot: float
    """The share of `threshold` that is left in a column with something upright."""


class Kernels(Protocol):
    """A back end. The twins say what each kernel does."""

    def rank_points(
        self, points: Points, near: float, far: float, valid: Mask, ranks: Shorts, /
    ) -> int: ...

    def sample(self, points: Points, ranks: Shorts, cut: int, out: Floats, /) -> int: ...

    def label_plane(
        self, points: Points, plane: Coefficients, within: float, heights: Floats, inliers: Mask, /
    ) -> None: ...

    def copy_records(self, records: Bytes, keep: Mask, out: Bytes, /) -> None: ...

    def keep_lowest(self, xyz: Floats, frame: Frame, out: Floats, /) -> int: ...

    def fit_plane(
        self, xyz: Floats, start: Coefficients, below: float, above: float, descent: Descent, /
    ) -> tuple[Coefficients, int]: ...

    def count_layers(
        self, xyz: Floats, plane: Coefficients, inner: float, outer: float, /
    ) -> tuple[int, int, int]: ...

    def measure_spread(
        self, xyz: Floats, frame: Frame, band: float, step: float, quarter: int, /
    ) -> tuple[float, float, float]: ...

    def bin_points(
        self, points: Points, frame: Frame, columns: Shorts, heights: Floats, /
    ) -> None: ...

    def span_columns(
        self, columns: Shorts, heights: Floats, reach: float, spans: Spans, /
    ) -> None: ...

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

    def label_columns(
        self, columns: Shorts, surface: Floats, depth: float, heights: Floats, inliers: Mask, /
    ) -> None: ...
