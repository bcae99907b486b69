"""What ground is like: the tuned constants of the terrain."""

import math
from dataclasses import dataclass

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.kernels.types.terrain import Rules


@dataclass(frozen=True, kw_only=True)
class TerrainModel:
    """The tuned constants of the terrain, for C and NumPy alike. Lengths are in metres.

    They say what ground is like, whatever the sensor. tools/sensitivity.py shows their worth.
    """

    half_range: float = 15.0
    """Half the bands lie inside it. They are 0.1 m wide at the vehicle, and 0.4 m here."""
    reach: float = 1.4
    """What lies farther above or below the ground is no part of its column."""
    noise: float = 0.051
    """A column that spans less may owe that to the sensor, so its slope says nothing."""

    stride: float = 1.9
    """Returns on one ray that are nearer to each other than this show the ground between them."""
    grade: float = 0.063
    """By this much a metre, ground that was not seen may have left its cell's plane,"""
    bend: float = 0.015
    """or by this much if it does not go on rising,"""
    rise: float = 0.55
    """up to less than a car's bonnet. What climbs higher in small steps is stairs or a bank."""
    widest: float = 3.6
    """What is narrower across the rays does not lift the ground: a trailer, seen at a slant."""
    sight: float = 0.12
    """A gentler fall from one return to the next may be a road going down, and is no edge."""
    steepest: float = 0.24
    """The grade of the steepest road, up or down, between two returns."""
    unseen: float = 1.5
    """A ramp may have climbed this many times its grade in the blind ring: the vehicle is on it."""

    lever: float = 0.75
    """Ground is known this far out. Seeds this near to it lift a cell more than they tilt it."""
    lift: float = 0.5
    """The fourth coordinate of a cell's points in PSGM, in ring widths."""
    iterations: int = 6
    """A cell starts near its answer, so it takes this many of every second step of the rule."""

    longest: float = 1.95
    """What is lower than `max_step` and longer than this is terrain: a kerb or a speed bump."""
    deepest: float = 2.0
    """The same along the rays, where an object's shadow adds to its length."""
    kerb: float = 0.33
    """Terrain up to this high spreads to the next ray, which may hold only the kerb's face,"""
    slack: float = 0.0011
    """less this much for each metre of range, since far rays are wide enough to hide a box."""
    sparse: float = 0.5
    """Empty columns up to this far to either side are bridged: a dome LiDAR leaves most empty."""
    joint: float = 0.35
    """Terrain spreads over a gap this wide to what is as high."""
    ripple: float = 0.024
    """In thresholds: how much it may rise with each band that it spreads over."""
    margin: float = 0.33
    """In thresholds: how far ground may stand above the terrain around it. An object twice as
    high has its top half clear of that."""
    doubling: float = 110.0
    """The range at which that margin has doubled, and `longest` too, since far rays are wide."""
    depth: float = 2.0
    """In thresholds: how far under the surface ground may lie."""

    tuft: float = 0.71
    """Taller differences between columns are objects, and no roughness."""
    doubt: float = 4.5
    """Every cell counts this many more smooth columns, so that a few cannot make it rough."""
    field: float = 3.3
    """Roughness counts if it goes on for this far. The open frame of a trailer does not."""
    patchiness: float = 1.9
    """A cell is at most this many times as rough as those around it."""
    scatter: float = 8.0
    """On rough ground the margin is this many times the roughness."""
    smooth: float = 0.0049
    """The roughness of asphalt, as a LiDAR sees it."""
    grass: float = 38.0
    """Grass stands this many times the rest of the roughness above `max_step`,"""
    weeds: float = 0.85
    """but no more than this."""

    drift: float = 0.15
    """A scan is binned on the last scan's plane, and again if its own is farther from that
    anywhere within `half_range`."""

    def rules(self, config: GroundConfig) -> Rules:
        """Return the kernels' rules for a config."""
        slope = math.tan(math.radians(config.max_slope_deg))
        constants = (getattr(self, name) for name in Rules._fields[3:])
        return Rules(config.max_step, slope, config.distance_threshold, *constants)
