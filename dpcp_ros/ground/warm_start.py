"""When the previous scan's plane is a fair start for this one."""

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.plane import Fit

LONGEST_GAP = 1.0  # Seconds. LiDARs scan at 5 Hz or more, so a longer gap is a skip.


class WarmStart:
    """Holds the last good fit, and the circumstances in which it was made."""

    def __init__(self) -> None:
        self._fit: Fit | None = None
        self._stamp: float | None = None
        self._view: tuple[object, ...] = ()

    def take(self, config: GroundConfig, stamp: float | None, frame_id: str | None) -> Fit | None:
        """Hand over the last fit if this scan follows on from it. Either way it is then gone."""
        view = (frame_id, config.up, config.min_range, config.max_range)
        gap = 0.0 if stamp is None or self._stamp is None else stamp - self._stamp
        follows = config.warm_start and view == self._view and 0 <= gap <= LONGEST_GAP
        fit, self._fit, self._stamp, self._view = self._fit, None, stamp, view
        return fit if follows else None

    def keep(self, fit: Fit) -> None:
        """Remember this scan's fit for the next."""
        self._fit = fit
