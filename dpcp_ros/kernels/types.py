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

if TYPE_CHECKING:
    Points = NDArray[np.floating[Any]]
    """(N, 3 or more), float32 or float64, with any strides and alignment."""
else:
    Points = np.ndarray  # NumPy 1.21 cannot evaluate the above.
Floats = NDArray[np.float32]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Columns = NDArray[np.uint16]
Coefficients = tuple[float, float, float, float]
"""(a, b, c, d) of a plane, with (a, b, c) of unit length."""


class Descent(NamedTuple):
    """How PSGM steps."""

    steps: Floats
    """The step size of each iteration; their number bounds the iterations."""
    shrink: float
    """Zero to follow `steps`; else the factor by which a line search shrinks its step."""
    tolerance: float
    """A fit ends once an iteration would move the unit vector by less than this."""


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

    def unpack(self, points: Points, xyz: Floats, valid: Mask, /) -> None: ...

    def label_plane(
        self,
        points: Points,
        valid: Mask,
        plane: Coefficients,
        threshold: float,
        heights: Floats,
        inliers: Mask,
        /,
    ) -> None: ...

    def sample(self, xyz: Floats, near: float, far: float, wanted: int, out: Floats, /) -> int: ...

    def copy_records(self, records: Bytes, keep: Mask, out: Bytes, /) -> None: ...

    def project(self, xyz: Floats, frame: Floats, out: Floats, /) -> None: ...

    def keep_lowest(self, xyz: Floats, frame: Floats, out: Floats, /) -> int: ...

    def fit_plane(
        self, xyz: Floats, start: Coefficients, below: float, above: float, descent: Descent, /
    ) -> tuple[Coefficients, int]: ...

    def bin_points(
        self, xyz: Floats, frame: Floats, columns: Columns, heights: Floats, /
    ) -> None: ...

    def span_columns(
        self, columns: Columns, heights: Floats, reach: float, spans: Floats, /
    ) -> None: ...

    def walk_rings(
        self,
        spans: Floats,
        grid: Grid,
        rules: Rules,
        descent: Descent,
        surface: Floats,
        cells: Floats,
        /,
    ) -> None: ...

    def label_columns(
        self, columns: Columns, surface: Floats, depth: float, heights: Floats, inliers: Mask, /
    ) -> None: ...
