"""Labels that follow the terrain: a small plane for each cell, started from its neighbour's."""

from dataclasses import dataclass

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.descent import descent_of
from dpcp_ros.ground.frame import frame_of
from dpcp_ros.ground.grid import Cells, grid_of
from dpcp_ros.kernels.types import (
    COLUMNS,
    RINGS,
    SECTORS,
    TABLE,
    Coefficients,
    Floats,
    Kernels,
    Mask,
    Points,
    Rules,
    Spans,
)

# A cell starts near its answer, so it runs through the step rule at twice the pace, and briefly.
CELL_STEPS = slice(0, 12, 2)


@dataclass(frozen=True, kw_only=True)
class TerrainModel:
    """What ground is like, whatever the sensor. The kernels' `Rules` explains most of these.

    Lengths are metres in a street; see `GroundConfig.scale`.
    """

    half_range: float = 30.0
    """Half the rings lie inside it. They are 0.9 m wide at the vehicle, and 3.3 m here."""
    reach: float = 1.2
    """What lies farther above or below a column's ground is no part of the column."""
    upright: float = 0.2  # More than a kerb.
    gate: float = 0.35
    grade: float = 0.12  # A steep road.
    rise: float = 0.6  # Less than a car's bonnet.
    kerb: float = 0.15
    dip: float = 0.25
    slope: float = 0.5  # An embankment.
    lever: float = 2.0
    doubling_range: float = 150.0
    doubling_roughness: float = 0.08
    foot: float = 0.4
    depth: float = 2.0
    """Times the threshold: how far under the ground an inlier may lie."""

    def rules(self, config: GroundConfig) -> Rules:
        """Return the kernels' rules at the scale of a config."""
        scale = config.scale
        return Rules(
            upright=self.upright * scale,
            gate=self.gate * scale,
            grade=self.grade,
            rise=self.rise * scale,
            kerb=self.kerb * scale,
            dip=self.dip * scale,
            slope=self.slope,
            lever=self.lever * scale,
            threshold=config.distance_threshold,
            doubling_range=self.doubling_range * scale,
            doubling_roughness=self.doubling_roughness * scale,
            foot=self.foot,
        )


class Terrain:
    """Labels scans with one config. It keeps its tables, but carries nothing between scans."""

    def __init__(self, config: GroundConfig, model: TerrainModel, kernels: Kernels) -> None:
        self._kernels = kernels
        self._half_range = model.half_range * config.scale
        self._reach = model.reach * config.scale
        self._depth = model.depth * config.distance_threshold
        self._grid = grid_of(self._half_range)
        self._rules = model.rules(config)
        descent = descent_of(config, 1.0)
        self._descent = descent._replace(steps=descent.steps[CELL_STEPS].copy())
        self._spans = Spans(np.empty(TABLE, np.float32), np.empty((TABLE, 2), np.float32))
        self._surface = np.zeros((TABLE, 2), dtype=np.float32)
        self._surface[COLUMNS, 1] = -np.inf  # What lies in no column is never ground.

    def label(self, points: Points, plane: Coefficients, heights: Floats, inliers: Mask) -> Cells:
        """Fill `heights` and `inliers` (N,) for `points`, walking outward from `plane`."""
        kernels, spans, surface = self._kernels, self._spans, self._surface
        columns = np.empty(len(heights), dtype=np.uint16)
        cells = np.zeros((RINGS, 6, SECTORS), dtype=np.float32)
        kernels.bin_points(points, frame_of(plane, self._half_range), columns, heights)
        kernels.span_columns(columns, heights, self._reach, spans)
        kernels.walk_rings(spans, self._grid, self._rules, self._descent, surface, cells)
        kernels.label_columns(columns, surface, self._depth, heights, inliers)
        return Cells(cells, plane, self._half_range)
