"""What an experiment returns: tables, and the panels of one figure as plain data."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from numpy.typing import ArrayLike

_Item = TypeVar("_Item")

Row = Mapping[str, str | int | float]
"""A table's row, by column name. NaN stands for a value that does not exist."""


class Track(Protocol):
    """Passes an experiment's cases through, so that the caller can show its progress."""

    def __call__(self, items: Sequence[_Item], /) -> Iterable[_Item]: ...


@dataclass(frozen=True, eq=False)
class Line:
    """A labelled series. `style` is a Matplotlib format, such as "--" or "o"."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: str = "-"


@dataclass(frozen=True, eq=False)
class Curves:
    """Lines over a logarithmic y axis."""

    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    log_x: bool = False


@dataclass(frozen=True, eq=False)
class Map:
    """`values`, shaped (len(y), len(x)), in shades of grey, with lines on top."""

    title: str
    x_label: str
    y_label: str
    x: Sequence[float]
    y: Sequence[float]
    values: ArrayLike
    black: float
    white: float
    """With `black`, the values at the two ends of the scale. Either may be the larger."""
    lines: Sequence[Line] = ()


@dataclass(frozen=True, eq=False)
class Bars:
    """Scores from 0 to 1, by name."""

    title: str
    values: Mapping[str, float]


Panel = Curves | Map | Bars


@dataclass(frozen=True, eq=False)
class Report:
    """The outcome of one experiment."""

    title: str
    """What was run, and at which size."""
    table: Sequence[Row]
    """Short enough for a screen."""
    panels: Sequence[Sequence[Panel]]
    """The figure, row by row."""
    details: Sequence[Row]
    """The cases that `table` sums up."""
