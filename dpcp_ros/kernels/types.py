"""The sizes, arrays and records that kernels take. c/kernels.h states the same for C."""

from enum import IntEnum
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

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

SUFFICIENT_DECREASE = 1e-3
"""A line search takes a step that gains this share of what the slope promises."""

UNRANKED = 2**16 - 1
"""The rank of a point that is no candidate for the sample."""
GRID = 256
"""Columns along each side of the square grid in which the plane is searched."""
WEDGES = 64
"""Into which `weigh_columns` cuts a turn."""
FULL_WEIGHT = 2**16
"""The weight of a column at the origin."""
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
Vector = tuple[float, float, float]
Coefficients = tuple[float, float, float, float]
"""(a, b, c, d) of a plane, with (a, b, c) of unit length."""
Frame = tuple[Coefficients, Coefficients, Coefficients]
"""Affine rows that map a point to two coordinates along a plane and a height above it."""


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


class Descent(NamedTuple):
    """How PSGM steps."""

    steps: Floats
    """The step size of each iteration; their number bounds the iterations."""
    shrink: float
    """Zero to follow `steps`; else the factor by which a line search shrinks its step."""
    tolerance: float
    """A fit ends once an iteration would move the unit vector by less than this."""
    sufficient: float = SUFFICIENT_DECREASE


class Openness(NamedTuple):
    """When a column is open. SearchModel explains all but the first."""

    size: float
    """Metres. The grid's columns are even in range / (range + size), so they widen with range."""
    flat: float
    flat_growth: float
    reach: float
    band: float
    overhead: float


class Weighing(NamedTuple):
    """When a column is on a plane, around it or under it. SearchModel explains all but the last."""

    band: float
    band_growth: float
    shell: float
    near: float
    """The range at which a column has a quarter of FULL_WEIGHT."""


class Weights(NamedTuple):
    """What columns say of a plane."""

    columns: int
    """The number of open columns on the plane."""
    on: int
    """Their weight."""
    around: int
    """The weight of the open columns in the shell, those on the plane included."""
    open_under: int
    """The weight of the open columns under the shell."""
    shut_under: int
    """The weight of the other columns under it."""
    along: int
    across: int
    """The weighted sum of the directions to the columns on the plane."""
    wedges: int
    """The number of wedges with a column on the plane."""
    undercut: int
    """Of those, the wedges where a column under the plane comes first."""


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


class Kernels(Protocol):
    """A back end. The twins say what each kernel does."""

    def read_points(
        self,
        points: Points,
        origin: Vector,
        near: float,
        far: float,
        xyz: Floats,
        valid: Mask,
        ranks: Shorts,
        /,
    ) -> int: ...

    def hide_box(self, box: Frame, xyz: Floats, inside: Mask, ranks: Shorts, /) -> int: ...

    def sample(self, points: Points, ranks: Shorts, cut: int, out: Floats, /) -> int: ...

    def label_plane(
        self, points: Points, plane: Coefficients, within: float, heights: Floats, inliers: Mask, /
    ) -> None: ...

    def copy_records(self, records: Bytes, keep: Mask, out: Bytes, /) -> None: ...

    def open_columns(
        self,
        xyz: Floats,
        frame: Frame,
        rules: Openness,
        opened: Floats,
        shut: Floats,
        floor: Floats,
        /,
    ) -> tuple[int, int, int]: ...

    def weigh_columns(
        self, opened: Floats, shut: Floats, frame: Frame, rules: Weighing, /
    ) -> tuple[int, ...]: ...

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
