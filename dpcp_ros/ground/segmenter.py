"""The segmenter: it runs the method's steps on each scan, and owns the warm start."""

import numpy as np
from numpy.typing import ArrayLike

from dpcp_ros.errors import ConfigError, InputError
from dpcp_ros.ground.cloud import Cloud
from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.labels import label_by_plane, label_without_ground, with_body
from dpcp_ros.ground.plane import Search
from dpcp_ros.ground.pose import Pose
from dpcp_ros.ground.result import GroundResult, Plane, Status
from dpcp_ros.ground.search_model import SearchModel
from dpcp_ros.ground.terrain import Terrain
from dpcp_ros.ground.terrain_model import TerrainModel
from dpcp_ros.ground.warm_start import WarmStart
from dpcp_ros.kernels import BACKEND, BACKENDS
from dpcp_ros.kernels.types import Kernels, Points


class GroundSegmenter:
    """Finds the ground in the scans of one sensor, in their order. Not for two threads at once.

    `backend` is "c" or "numpy"; both give the same result. Other kernels and other models are for
    studying the method.
    """

    def __init__(
        self,
        config: GroundConfig | None = None,
        *,
        backend: str | Kernels = BACKEND,
        model: TerrainModel | None = None,
        search_model: SearchModel | None = None,
    ) -> None:
        if isinstance(backend, str) and backend not in BACKENDS:
            raise ConfigError(f"backend must be one of {', '.join(BACKENDS)}; got {backend!r}")
        self._kernels = BACKENDS[backend] if isinstance(backend, str) else backend
        self._search_model = search_model or SearchModel()
        self._terrain = Terrain(GroundConfig(), model or TerrainModel(), self._kernels)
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
        self._terrain.configure(config)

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

        `up` and `origin` are this scan's direction of up and the vehicle's position, in the cloud's
        frame. `body_pose` (4, 4) is the pose of the frame in which `config.body` is given.
        """
        pose = Pose.of(self._config, up, origin, body_pose)
        config, points = self._config, _checked(points)
        previous, bins = self._warm_start.take(config, pose.up, stamp, frame_id), None
        if previous and config.surface == "terrain":
            bins = self._terrain.bins(previous.plane, len(points))
        cloud = Cloud(points, pose, config, self._kernels, bins)
        search = Search(cloud, pose.up, config, self._search_model)
        fit = search.find(previous)

        plane, cells, status = None, None, fit.status
        if status is Status.OK:
            self._warm_start.keep(fit, pose.up)
            plane = Plane(*pose.in_cloud(fit.plane))
            if config.surface == "terrain":
                labels, cells = self._terrain.label(cloud, fit.plane)
            else:
                labels = label_by_plane(points, plane, cloud, config)
        else:
            labels, status = label_without_ground(cloud), cloud.misplacement() or status
        heights, inliers, kinds = with_body(labels, cloud)
        return GroundResult(
            plane,
            inliers,
            cloud.valid,
            heights,
            search.iterations,
            fit.warm_started,
            status,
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
