"""The plane search's kernels and their records. c/plane.h states the same for C."""

from typing import NamedTuple, Protocol

from dpcp_ros.kernels.types.common import (
    Coefficients,
    Descent,
    Floats,
    Frame,
)

CIRCLES = 256
"""The steps of range by which `open_columns` sorts its points."""
THICKNESS = 0.05
"""The default of `fit_plane` and of SearchModel, which explains it."""
WEDGES = 64
"""Into which `weigh_columns` cuts a turn."""
FULL_WEIGHT = 2**16
"""The weight of a column at the origin."""
MOST_WEDGES = 384
"""Into which `measure_spread` can cut a turn."""


class Openness(NamedTuple):
    """When a column is open. SearchModel explains all but the first two."""

    side: int
    """Columns along each side of the square grid."""
    size: float
    """Metres. The grid's columns are even in range / (range + size), so they widen with range."""
    flat: float
    flat_growth: float
    reach: float
    band: float
    overhead: float


class Weighing(NamedTuple):
    """When a column is on a plane, around it or under it. SearchModel explains the rest."""

    band: float
    band_growth: float
    shell: float
    near: float
    """The range at which a column has a quarter of FULL_WEIGHT as ground under the vehicle."""
    size: float
    """The same for a column as a sign of the plane's shape."""


class Weights(NamedTuple):
    """What columns say of a plane."""

    columns: int
    """The number of open columns on the plane."""
    feet: int
    """The number of shut ones."""
    core: int
    band: int
    shell: int
    """The weight by `size` of the open columns in three layers. Each holds the one before."""
    shut_under: int
    """The weight by `size` of the shut columns under the plane."""
    on: int
    open_under: int
    """The weight by `near` of the open columns on the plane, and of those under it."""
    along: int
    across: int
    """The sum of the directions to those on it, likewise weighted."""
    wedges: int
    """The number of wedges with a column on the plane."""
    undercut: int
    """Of those, the wedges where a column under the shell comes first."""


class PlaneKernels(Protocol):
    """The twins say what each kernel does."""

    def open_columns(
        self,
        xyz: Floats,
        frame: Frame,
        rules: Openness,
        opened: Floats,
        shut: Floats,
        floor: Floats,
        /,
    ) -> tuple[int, int, int, int]: ...

    def weigh_columns(
        self, opened: Floats, shut: Floats, frame: Frame, rules: Weighing, /
    ) -> tuple[int, ...]: ...

    def fit_plane(
        self,
        xyz: Floats,
        start: Coefficients,
        below: float,
        above: float,
        descent: Descent,
        thickness: float,
        /,
    ) -> tuple[Coefficients, int]: ...

    def count_layers(
        self, xyz: Floats, plane: Coefficients, inner: float, outer: float, /
    ) -> tuple[int, int, int]: ...

    def measure_spread(
        self, xyz: Floats, frame: Frame, band: float, step: float, quarter: int, /
    ) -> tuple[float, float, float]: ...
