"""When the previous scan's plane is a fair start for this one."""

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.plane import Fit
from dpcp_ros.kernels.types import Vector

LONGEST_GAP = 1.0  # Seconds. LiDARs scan at 5 Hz or more, so a longer gap is a skip.


class WarmStart:
    """Holds the last good fit, and the circumstances in which it was made."""

    def __init__(self) -> None:
        self._fit: Fit | None = None
        self._up: Vector = (0.0, 0.0, 1.0)
        self._stamp: float | None = None
        self._view: tuple[object, ...] = ()

    def take(
        self, config: GroundConfig, up: Vector, stamp: float | None, frame_id: str | None
    ) -> Fit | None:
        """Hand over the last fit if this scan follows on from it. Either way it is then gone."""
        view = (frame_id, config.up, config.min_range, config.max_range)
        gap = 0.0 if stamp is None or self._stamp is None else stamp - self._stamp
        follows = config.warm_start and view == self._view and 0 <= gap <= LONGEST_GAP
        fit, self._fit, self._stamp, self._view = self._fit, None, stamp, view
        return _turned(fit, self._up, up) if fit and follows else None

    def keep(self, fit: Fit, up: Vector) -> None:
        """Remember this scan's fit for the next."""
        self._fit, self._up = fit, up


def _turned(fit: Fit, before: Vector, now: Vector) -> Fit | None:
    """Turn a plane as up has turned, by two reflections. None if up is now the opposite way."""
    if before == now:
        return fit
    normal, middle = np.array(fit.plane[:3]), np.add(before, now)
    if not middle.any():
        return None
    for mirror in (np.array(before), middle):
        normal -= 2 * mirror * (normal @ mirror) / (mirror @ mirror)
    a, b, c = normal.tolist()
    return fit._replace(plane=(a, b, c, fit.plane[3]))
