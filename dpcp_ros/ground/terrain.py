"""Labels that follow the terrain: a small plane for each cell, started from its neighbour's."""

import math

import numpy as np

from dpcp_ros.ground.cloud import Cloud
from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.descent import descent_of
from dpcp_ros.ground.frame import frame_of
from dpcp_ros.ground.grid import Cells, grid_of
from dpcp_ros.ground.labels import Labels
from dpcp_ros.ground.terrain_model import TerrainModel
from dpcp_ros.kernels.types import Coefficients, Frame, Kernels, Vector
from dpcp_ros.kernels.types.common import table
from dpcp_ros.kernels.types.points import Bins
from dpcp_ros.kernels.types.terrain import BANDS, RAYS, RINGS, SECTORS, TABLE, Spans

__all__ = ["Terrain", "TerrainModel"]


class Terrain:
    """Labels scans. Between them it keeps its tables, and the heading of its grid."""

    def __init__(self, config: GroundConfig, model: TerrainModel, kernels: Kernels) -> None:
        self._model, self._kernels = model, kernels
        self._grid, self._heading = grid_of(model.half_range), (1.0, 0.0, 0.0)
        self._spans = Spans.empty()
        self._relief = table((BANDS, 4, RAYS), np.int16)
        self._surface = table((TABLE, 2), np.int16)
        self.configure(config)

    def configure(self, config: GroundConfig) -> None:
        """Use these settings from the next scan on."""
        self._config, self._rules = config, self._model.rules(config)
        descent = descent_of(config)
        steps = descent.steps[: 2 * self._model.iterations : 2].copy()
        self._descent = descent._replace(steps=steps)

    def bins(self, plane: Coefficients, count: int) -> Bins:
        """Return room for `count` points, in columns that stand on a plane about the origin."""
        frame = frame_of(plane, self._model.half_range, self._heading)
        columns, heights = np.empty(count, np.uint16), np.empty(count, np.float32)
        return Bins(frame, self._model.reach, columns, heights, self._spans)

    def label(self, cloud: Cloud, plane: Coefficients) -> tuple[Labels, Cells]:
        """Label a cloud, walking outward from its plane about the origin."""
        config, model, kernels = self._config, self._model, self._kernels
        shared = self._spans, self._grid, self._rules
        bins, start = self._binned(cloud, plane)
        count, depth = len(bins.heights), model.depth * config.distance_threshold
        labels = Labels(bins.heights, np.empty(count, np.bool_), np.empty(count, np.uint8))
        cells = np.zeros((RINGS, 6, SECTORS), dtype=np.float32)

        kernels.look_ahead(*shared)
        kernels.measure_roughness(*shared)
        kernels.walk_rings(*shared, self._descent, self._relief, cells, start)
        kernels.lay_ceilings(*shared, self._relief, self._surface)
        kernels.label_columns(bins.columns, self._surface, depth, *labels, config.clearance)
        return labels, Cells(cells, bins.frame, model.half_range, cloud.origin)

    def _binned(self, cloud: Cloud, plane: Coefficients) -> tuple[Bins, Vector]:
        """Return bins that stand near enough to the plane, and the plane's height and slopes."""
        half_range = self._model.half_range
        if cloud.bins:
            z, slope_x, slope_y = start = _seen_from(cloud.bins.frame, half_range, plane)
            if abs(z) + math.hypot(slope_x, slope_y) * half_range < self._model.drift:
                return cloud.bins, start
        self._heading = cloud.heading()
        cloud.read(bins := self.bins(plane, len(cloud.valid)))
        return bins, (0.0, 0.0, 0.0)


def _seen_from(frame: Frame, unit: float, plane: Coefficients) -> Vector:
    """Return a plane's height and its two slopes in a frame."""
    a, b, c, d = plane
    along, across, cosine = (a * x + b * y + c * z for x, y, z, _ in frame)
    if cosine <= 0:
        return math.inf, 0.0, 0.0
    return frame[2][3] - d / cosine, -along * unit / cosine, -across * unit / cosine
