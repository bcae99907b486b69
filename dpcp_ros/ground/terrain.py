"""Labels that follow the terrain: a small plane for each cell, started from its neighbour's."""

import math
from dataclasses import dataclass

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.descent import descent_of
from dpcp_ros.ground.frame import frame_of
from dpcp_ros.ground.grid import Cells, grid_of
from dpcp_ros.ground.labels import Labels
from dpcp_ros.kernels.types import Coefficients, Floats, Kernels, Vector
from dpcp_ros.kernels.types.terrain import BANDS, RAYS, RINGS, SECTORS, TABLE, Rules, Spans


@dataclass(frozen=True, kw_only=True)
class TerrainModel:
    """The tuned constants of the terrain, for C and NumPy alike. Lengths are in metres.

    They say what ground is like, whatever the sensor. tools/sensitivity.py shows their worth.
    """

    half_range: float = 15.0
    """Half the bands lie inside it. They are 0.1 m wide at the vehicle, and 0.4 m here."""
    reach: float = 1.0
    """What lies farther above or below the ground is no part of its column."""
    noise: float = 0.08
    """A column that spans less may owe that to the sensor, so its slope says nothing."""

    stride: float = 1.9
    """Returns on one ray that are nearer to each other than this show the ground between them."""
    grade: float = 0.07
    """By this much a metre, ground that was not seen may have left its cell's plane,"""
    bend: float = 0.02
    """or by this much if it does not go on rising,"""
    rise: float = 0.45
    """up to less than a car's bonnet. What climbs higher in small steps is stairs or a bank."""
    widest: float = 3.8
    """What is narrower across the rays does not lift the ground: a trailer, seen at a slant."""
    sight: float = 0.12
    """A gentler fall from one return to the next may be a road going down, and is no edge."""

    lever: float = 1.25
    """Ground is known this far out. Seeds this near to it lift a cell more than they tilt it."""
    lift: float = 0.7
    """The fourth coordinate of a cell's points in PSGM, in ring widths."""
    iterations: int = 6
    """A cell starts near its answer, so it takes this many of every second step of the rule."""

    longest: float = 1.8
    """What is lower than `max_step` and longer than this is terrain: a kerb or a speed bump."""
    sparse: float = 0.5
    """Empty columns up to this far to either side are bridged: a dome LiDAR leaves most empty."""
    joint: float = 0.25
    """Terrain spreads over a gap this wide to what is as high."""
    margin: float = 0.33
    """In thresholds: how far ground may stand above the terrain around it. An object twice as
    high has its top half clear of that."""
    doubling: float = 96.0
    """The range at which that margin has doubled, and `longest` too, since far rays are wide."""
    depth: float = 2.0
    """In thresholds: how far under the surface ground may lie."""

    tuft: float = 0.5
    """Taller differences between columns are objects, and no roughness."""
    doubt: float = 5.0
    """Every cell counts this many more smooth columns, so that a few cannot make it rough."""
    field: float = 3.0
    """Roughness counts if it goes on for this far. The open frame of a trailer does not."""
    patchiness: float = 1.75
    """A cell is at most this many times as rough as those around it."""
    scatter: float = 6.2
    """On rough ground the margin is this many times the roughness."""
    foot: float = 0.95
    """The share of the margin that is left in a column where something stands."""
    smooth: float = 0.0052
    """The roughness of asphalt, as a LiDAR sees it."""
    grass: float = 32.0
    """Grass stands this many times the rest of the roughness above `max_step`,"""
    weeds: float = 0.5
    """but no more than this."""

    def rules(self, config: GroundConfig) -> Rules:
        """Return the kernels' rules for a config."""
        slope = math.tan(math.radians(config.max_slope_deg))
        constants = (getattr(self, name) for name in Rules._fields[3:])
        return Rules(config.max_step, slope, config.distance_threshold, *constants)


class Terrain:
    """Labels scans with one config. It keeps its tables, but carries nothing between scans."""

    def __init__(self, config: GroundConfig, model: TerrainModel, kernels: Kernels) -> None:
        self._config, self._model, self._kernels = config, model, kernels
        self._grid, self._rules = grid_of(model.half_range), model.rules(config)
        descent = descent_of(config, 1.0)
        self._descent = descent._replace(steps=descent.steps[: 2 * model.iterations : 2].copy())
        self._spans = Spans.empty()
        self._relief = np.zeros((BANDS, 4, RAYS), dtype=np.float32)
        self._surface = np.zeros((TABLE, 2), dtype=np.float32)

    def label(self, xyz: Floats, plane: Coefficients, origin: Vector) -> tuple[Labels, Cells]:
        """Label points (3, N), walking outward from `plane`. Both are given less `origin`."""
        config, model, kernels = self._config, self._model, self._kernels
        spans, grid, rules = self._spans, self._grid, self._rules
        heights, inliers, kinds = labels = Labels.empty(xyz.shape[1])
        columns = np.empty(len(heights), dtype=np.uint16)
        cells = np.zeros((RINGS, 6, SECTORS), dtype=np.float32)
        depth = model.depth * config.distance_threshold

        kernels.bin_points(xyz.T, frame_of(plane, model.half_range), columns, heights)
        kernels.span_columns(columns, heights, model.reach, spans)
        kernels.look_ahead(spans, grid, rules)
        kernels.measure_roughness(spans, grid, rules)
        kernels.walk_rings(spans, grid, rules, self._descent, self._relief, cells)
        kernels.lay_ceilings(spans, grid, rules, self._relief, self._surface)
        kernels.label_columns(
            columns, self._surface, depth, heights, inliers, kinds, config.clearance
        )
        return labels, Cells(cells, plane, model.half_range, origin)
