"""The segmenter: it runs the method's steps on each scan, and owns the warm start."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dpcp_ros.errors import ConfigError, InputError
from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.fitting import Fitter
from dpcp_ros.ground.plane import find_plane
from dpcp_ros.ground.pose import Pose
from dpcp_ros.ground.result import GroundResult, Kind, Plane, Status
from dpcp_ros.ground.sample import draw_sample
from dpcp_ros.ground.terrain import Terrain, TerrainModel
from dpcp_ros.ground.warm_start import WarmStart
from dpcp_ros.kernels import BACKEND, BACKENDS
from dpcp_ros.kernels.types import Kernels, Points


class GroundSegmenter:
    """Finds the ground in the scans of one sensor, in their order. Not for two threads at once.

    `backend` is "c" or "numpy"; both give the same result. Other kernels, and another `model`, are
    for studying the method.
    """

    def __init__(
        self,
        config: GroundConfig | None = None,
        *,
        backend: str | Kernels = BACKEND,
        model: TerrainModel | None = None,
    ) -> None:
        if isinstance(backend, str) and backend not in BACKENDS:
            raise ConfigError(f"backend must be one of {', '.join(BACKENDS)}; got {backend!r}")
        self._kernels = BACKENDS[backend] if isinstance(backend, str) else backend
        self._model = model or TerrainModel()
        self._warm_start = WarmStart()
        self.config = GroundConfig() if config is None else config

    @property
    def config(self) -> GroundConfig:
        """The settings. Assign others to use them from the next scan on."""
        return self._config

    @config.setter
    def config(self, config: GroundConfig) -> None:
        if not isinstance(config, GroundConfig):
            raise ConfigError(f"config must be a GroundConfig; got {type(config).__name__}")
        self._config = config
        self._terrain = Terrain(config, self._model, self._kernels)

    def reset(self) -> None:
        """Forget the previous scan, so that the next one starts cold."""
        self._warm_start = WarmStart()

    def segment(
        self,
        points: ArrayLike,
        *,
        stamp: float | None = None,
        frame_id: str | None = None,
        up: ArrayLike | None = None,
        origin: ArrayLike | None = None,
        body_pose: ArrayLike | None = None,
    ) -> GroundResult:
        """Find the ground in `points`: (N, 3 or more), with x, y and z in metres first.

        The warm start is dropped when `stamp` (seconds) runs backward or skips, or when `frame_id`
        changes. A scan with no ground is no error: its result has no plane, and says why.
        """
        pose = Pose.of(self._config, up, origin, body_pose)
        config, given = replace(self._config, up=pose.up), _checked(points)
        points, in_body = pose.centred(given, config.body)
        sample, valid = draw_sample(points, config, self._kernels)
        fitter = Fitter(config, self._kernels)
        fit = find_plane(sample, self._warm_start.take(self._config, stamp, frame_id), fitter)

        heights, inliers = np.empty(len(points), np.float32), np.empty(len(points), np.bool_)
        plane = cells = None
        if fit.status is Status.OK:
            self._warm_start.keep(fit)
            plane = Plane(*fit.plane)
            if config.surface == "terrain":
                cells = self._terrain.label(points, plane, heights, inliers)
            else:
                within = config.distance_threshold
                self._kernels.label_plane(points, plane, within, heights, inliers)
        else:
            heights[:], inliers[:] = np.nan, False
        rules = [in_body, ~valid, inliers, heights < 0, heights > config.clearance]
        named = [Kind.BODY, Kind.INVALID, Kind.GROUND, Kind.UNDERGROUND, Kind.OVERHEAD]
        kinds = np.select(rules, named, Kind.OBSTACLE).astype(np.uint8)
        plane = plane and Plane(*pose.in_cloud(plane))
        return GroundResult(
            plane,
            inliers,
            valid | in_body,
            heights,
            fitter.iterations,
            fit.warm_started,
            fit.status,
            cells,
            kinds,
        )


def _checked(points: ArrayLike) -> Points:
    """Return `points` as the kernels take them, with no copy if they are floats already."""
    try:
        array = np.asarray(points)
    except ValueError as error:
        raise InputError(f"points must be an (N, 3 or more) array: {error}") from error
    if array.ndim != 2 or array.shape[1] < 3:
        raise InputError(f"points must have the shape (N, 3 or more); got {array.shape}")
    if array.dtype.kind not in "fiu":
        raise InputError(f"points must be real numbers; got the type {array.dtype}")
    return array if array.dtype in (np.float32, np.float64) else array[:, :3].astype(np.float64)
