"""What one sensor has been doing, as a diagnostic status and in the log."""

import math
import time
from collections import deque
from collections.abc import Iterator
from statistics import fmean

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from rclpy.node import Node

from dpcp_ros import kernels
from dpcp_ros.ground.frame import tilt_of
from dpcp_ros.ground.result import GroundResult
from dpcp_ros.ground.settings import Direction
from dpcp_ros.messages.cdr import Header
from dpcp_ros.ros.cloud_input import CloudInput, cure_for_losses
from dpcp_ros.ros.mount import LONG_TIME, MountCheck
from dpcp_ros.ros.placement import Placement
from dpcp_ros.ros.throttle import Throttle

_OVERDUE = 2.0  # Seconds without a cloud that count as silence: two periods of a 1 Hz sensor.
_PATIENCE = 10.0  # Seconds of silence before it is logged: a driver may start after the node.
_AVERAGED_SCANS = 20


class Health:
    """Collects the outcome of each cloud, and reports on the time since the last report."""

    def __init__(self, node: Node, source: CloudInput) -> None:
        self.busy = 0.0
        """Seconds spent on clouds since the last report."""
        self._name = node.get_name()
        self._logger = node.get_logger()
        self._throttle = Throttle()
        self._source = source
        self._mount = MountCheck()
        self._started = time.monotonic()
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=_AVERAGED_SCANS)
        self._durations: deque[float] = deque(maxlen=_AVERAGED_SCANS)
        self._last: tuple[GroundResult, Placement, Direction] | None = None
        self._segmented = self._refused = self._dropped_before = self._missing_before = 0
        self._refusal = ""
        self._faults: dict[str, str] = {}

    def segmented(
        self,
        header: Header,
        result: GroundResult,
        placement: Placement,
        up: Direction,
        seconds: float,
    ) -> None:
        """Note a cloud that was handled. `up` is the parameter's value."""
        self._segmented += 1
        self.busy += seconds
        self._durations.append(seconds)
        self._last = result, placement, up
        for name, cause in _faults_of(result, placement).items():
            self._faults[name] = cause
            self._warn(f"{name}: {cause}")
        if result.plane is not None and placement.base is not None and not placement.is_doubtful:
            self._mount.note(result.plane, placement.base, header.sec)
        self._note_arrival()

    def refused(self, cause: str, details: str = "") -> None:
        """Note a cloud that could not be handled. `details` are for the log alone."""
        self._refused += 1
        self._refusal = f"refused a cloud: {cause}"
        if self._throttle.allows(cause):
            self._logger.error(f"{self._source.name}: {self._refusal}{details}")
        self._note_arrival()

    def forget_mount(self) -> None:
        """Start the comparison with TF anew."""
        self._mount = MountCheck()

    def report(self, *, is_overloaded: bool) -> DiagnosticStatus:
        """Return the status, and start a new period."""
        level, message = self._verdict(is_overloaded)
        if self._silence > _PATIENCE:
            self._warn(f"no cloud arrives: {self._source.why_silent()}")
        self.busy, self._refusal, self._faults = 0.0, "", {}
        self._dropped_before, self._missing_before = self._source.dropped, self._source.missing
        values = self._traffic() | (_describe(*self._last) if self._last else {})
        return DiagnosticStatus(
            level=level,
            name=f"{self._name}: {self._source.name}",
            message=message,
            hardware_id=self._source.name,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )

    @property
    def _silence(self) -> float:
        """Seconds since the last cloud, or since the start."""
        return time.monotonic() - (self._arrivals[-1][0] if self._arrivals else self._started)

    def _note_arrival(self) -> None:
        if self._silence > _OVERDUE:
            self._arrivals.clear()  # A pause is not part of the rate.
        self._arrivals.append(
            (time.monotonic(), self._segmented + self._refused + self._source.dropped)
        )

    def _warn(self, message: str) -> str:
        if self._throttle.allows(message):
            self._logger.warning(f"{self._source.name}: {message}")
        return message

    def _verdict(self, is_overloaded: bool) -> tuple[bytes, str]:
        if self._refusal:
            return DiagnosticStatus.ERROR, self._refusal
        if self._silence > _OVERDUE or self._last is None:
            return DiagnosticStatus.WARN, f"no input: {self._source.why_silent()}"
        faults = _faults_of(*self._last[:2]) | self._faults
        warnings = [f"{name}: {cause}" for name, cause in faults.items()]
        warnings += self._losses(is_overloaded)
        if tilt := self._mount.lasting_tilt():
            cause = f"the ground has been {tilt:.1f} degrees off base_frame for {LONG_TIME} s"
            warnings.append(self._warn(f"check the mount: {cause}"))
        if warnings:
            return DiagnosticStatus.WARN, "; ".join(warnings)
        return DiagnosticStatus.OK, "ok"

    def _losses(self, is_overloaded: bool) -> Iterator[str]:
        dropped = self._source.dropped - self._dropped_before
        missing = self._source.missing - self._missing_before
        if dropped and is_overloaded:  # DDS's queue may have overflowed too, for the same reason.
            yield f"too slow for the input: dropped {dropped + missing} scans"
            return
        if missing:
            yield self._warn(
                f"scans are missing: the stamps skip {missing}. "
                f"Unless the source skips them, {cure_for_losses()}"
            )
        if dropped:
            yield (
                f"clouds arrive in bursts: dropped {dropped} scans. Raise queue_size, or "
                f"{cure_for_losses()}"
            )

    def _traffic(self) -> dict[str, object]:
        rate = 0.0
        if len(self._arrivals) > 1 and self._silence <= _OVERDUE:
            (start, before), (end, after) = self._arrivals[0], self._arrivals[-1]
            rate = (after - before) / (end - start)
        return {
            "input rate (Hz)": f"{rate:.1f}",
            "processing time (ms)": f"{1e3 * fmean(self._durations or [0]):.2f}",
            "segmented scans": self._segmented,
            "dropped scans": self._source.dropped,
            "missing scans": self._source.missing,
            "refused scans": self._refused,
            "reliability": "reliable" if self._source.is_reliable else "best_effort",
            "back end": kernels.BACKEND,
        }


def _faults_of(result: GroundResult, placement: Placement) -> dict[str, str]:
    faults = {}
    if placement.is_doubtful:
        faults["no transform at the stamp"] = "; ".join(placement.fallbacks)
    if result.plane is None:
        faults["no plane"] = str(result.status)
    return faults


def _describe(result: GroundResult, placement: Placement, up: Direction) -> dict[str, object]:
    valid, plane = int(np.count_nonzero(result.valid)), result.plane
    height = tilt = math.nan
    if plane is not None:
        height = plane.d if placement.base is None else float(placement.base[:, 3] @ plane)
        tilt = tilt_of(plane, up if placement.up is None else placement.up.tolist())
    transform = "not used" if placement.up is None else "at the stamp"
    return {
        "iterations": result.iterations,
        "start": "warm" if result.warm_started else "cold",
        "inlier share": f"{np.count_nonzero(result.inliers) / max(valid, 1):.3f}",
        "height (m)": f"{height:.3f}",
        "tilt (deg)": f"{math.degrees(tilt):.2f}",
        "invalid points": len(result.valid) - valid,
        "transform": "; ".join(placement.fallbacks) or transform,
    }
