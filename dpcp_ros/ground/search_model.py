"""The tuned constants of the plane search. tools/sensitivity.py shows what each is worth."""

from dataclasses import dataclass

from dpcp_ros.kernels.types.plane import THICKNESS


@dataclass(frozen=True, kw_only=True)
class SearchModel:
    """What ground looks like in a sample, whatever the sensor. Lengths are in metres."""

    sample: int = 3000
    """Points that are enough where the ground is clear."""
    large_sample: int = 40000
    """Points where it is not. Indoors, one in 400 may be floor."""
    size: float = 10.0
    """At this range, columns are twice as wide as at the origin. `max_range` caps it."""
    fineness: float = 18.0
    """Columns along the grid, over the fourth root of the sample. Fine ones need many points."""
    turn: float = 0.1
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
    """A surface's columns lie within `band` over this. Clutter fills `band` times this."""
    near: float = 0.25
    """This share of the columns, or of `size`, is mostly the road, even between two banks."""

    fewest: int = 15
    """Open columns on a plane, more if it is not thin. Fewer can line up by chance."""
    strays: float = 0.1
    """More are needed for each shut column on it: noise leaves that many open beside a wall."""
    pierced: float = 0.15
    """The shut columns that may reach under a plane, for each one on it and metre of width."""
    spread: float = 0.012
    """In sizes: how wide a plane must be, and how far apart two ranges in one direction."""
    depth: float = 0.5
    """The share of a plane's columns in directions that hold two such ranges."""
    undercut: float = 0.45
    """The share of directions in which something lower may come first. Before a bed it is all."""
    sunken: float = 0.3
    """The share of the sample that a plane needs if as much lies under it as on it,"""
    steep: float = 0.75
    """and if it is upright. At 45 degrees it needs half of this, and at 25 a hundredth."""
    wall: float = 1.0
    """A room's wall is at most this wide, as a standard deviation. A wider plane needs less."""
    one_sided: float = 0.7
    """The share of its support that a plane loses if it lies to one side, as a bank does."""
    clear: float = 0.1
    """With this share of the sample, less those losses, no other plane need be tried."""

    thickness: float = THICKNESS
    """A fit scales its points to a disc this thick, so that its steps suit their scatter."""
    rounds: int = 4
    """The most times that a fit is repeated on the points that the last one chose."""
    kept: float = 0.7
    """A warm start must keep this share of the best confidence since a cold one, or of `clear`."""
