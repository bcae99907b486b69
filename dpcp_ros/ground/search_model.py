"""The tuned constants of the plane search. tools/sensitivity.py shows what each is worth."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class SearchModel:
    """What ground looks like in a sample, whatever the sensor. Lengths are in metres."""

    sample: int = 4000
    """Points that are enough where the ground is clear."""
    large_sample: int = 40000
    """Points where it is not. Indoors, one in 400 may be floor."""
    size: float = 12.0
    """Columns are 0.09 m wide at the origin, and twice that at this range. `max_range` caps it."""
    turn: float = 0.05
    """Radians by which columns may lean on a plane."""
    flat: float = 0.1
    """Something stands in a column that has a point this far above its lowest."""
    band: float = 0.04
    """A point is on a plane within about twice a LiDAR's noise."""
    doubling: float = 8.0
    """The range at which `flat` and `band` have doubled: columns widen, and no road is flat."""
    reach: float = 0.8
    """Points this far above a column's lowest are a table, a ceiling or a tree over open ground."""
    overhead: float = 0.5
    """In base_link the ground may lie above the origin, but not by more than this."""
    shell: float = 4.0
    """In bands. Columns within it tell a surface from clutter. Deeper ones are under the plane."""
    core: float = 0.4
    """In bands. A smooth floor lies within it, and a chance fit fills the whole band."""
    near: float = 0.25
    """This share of the columns, or of `size`, is mostly the road, even between two banks."""

    fewest: int = 35
    """Open columns on a plane, more if it is not thin. Fewer can line up by chance."""
    spread: float = 0.012
    """In sizes: how wide a plane must be, and how far apart two ranges in one direction."""
    depth: float = 0.65
    """The share of a plane's columns in directions that hold two such ranges."""
    undercut: float = 0.45
    """The share of directions in which something lower may come first. Before a bed it is all."""
    sunken: float = 0.3
    """The share of the sample that a plane needs if as much lies under it as on it,"""
    steep: float = 1.2
    """and if it is upright. This part falls with the fourth power of the sine of the tilt."""
    one_sided: float = 0.7
    """The share of its support that a plane loses if it lies to one side, as a bank does."""
    clear: float = 0.1
    """With this share of the sample, less those losses, no other plane need be tried."""

    stride: float = 128.0
    """A fit's first step is `step_size` times this, times its band in sizes; at most twice."""
    settled: float = 0.0003
    """Radians. A fit that turns the plane by less is the last."""
    kept: float = 0.7
    """A warm start must keep this share of the best confidence since a cold one, or of `clear`."""
