"""What one sensor has been doing, as a diagnostic status."""

import math
import time
from collections import deque

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from dpcp_ros import kernels
from dpcp_ros.ground.frame import tilt_of
from dpcp_ros.ground.result import GroundResult
from dpcp_ros.ground.settings import Direction
from dpcp_ros.ros.cloud_input import CloudInput

_OVERDUE = 2.0  # Seconds without a cloud that count as silence: two periods of a 1 Hz sensor.
_AVERAGED_SCANS = 20


class Health:
    """Collects the outcome of each cloud, and reports on the time since the last report."""

    def __init__(self, name: str, source: CloudInput) -> None:
        self._name = name
        self._source = source
        self._started = time.monotonic()
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=_AVERAGED_SCANS)
        self._durations: deque[float] = deque(maxlen=_AVERAGED_SCANS)
        self._last: tuple[GroundResult, Direction] | None = None
        self._segmented = self._refused = self._dropped_before = 0
        self._refusal = self._no_plane = ""

    def segmented(self, result: GroundResult, up: Direction, seconds: float) -> None:
        """Note a cloud that was handled."""
        self._segmented += 1
        self._durations.append(seconds)
        self._last = result, up
        if result.plane is None:
            self._no_plane = f"no plane: {result.status}"
        self._note_arrival()

    def refused(self, cause: str) -> None:
        """Note a cloud that could not be handled."""
        self._refused += 1
        self._refusal = f"refused a cloud: {cause}"
        self._note_arrival()

    @property
    def silence(self) -> float:
        """Seconds since the last cloud, or since the start."""
        return time.monotonic() - (self._arrivals[-1][0] if self._arrivals else self._started)

    def report(self) -> DiagnosticStatus:
        """Return the status, and start a new period."""
        level, message = self._verdict()
        self._refusal = self._no_plane = ""
        self._dropped_before = self._source.dropped
        values = self._traffic() | (_describe(*self._last) if self._last else {})
        return DiagnosticStatus(
            level=level,
            name=f"{self._name}: {self._source.name}",
            message=message,
            hardware_id=self._source.name,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )

    @property
    def _is_silent(self) -> bool:
        return self.silence > _OVERDUE

    def _note_arrival(self) -> None:
        if self._is_silent:
            self._arrivals.clear()  # A pause is no part of the rate.
        self._arrivals.append(
            (time.monotonic(), self._segmented + self._refused + self._source.dropped)
        )

    def _verdict(self) -> tuple[bytes, str]:
        if self._refusal:
            return DiagnosticStatus.ERROR, self._refusal
        if self._is_silent or self._last is None:
            return DiagnosticStatus.WARN, f"no input: {self._source.why_silent()}"
        if self._no_plane or self._last[0].plane is None:
            return DiagnosticStatus.WARN, self._no_plane or f"no plane: {self._last[0].status}"
        if dropped := self._source.dropped - self._dropped_before:
            return DiagnosticStatus.WARN, f"too slow for the input: dropped {dropped} scans"
        return DiagnosticStatus.OK, "ok"

    def _traffic(self) -> dict[str, object]:
        rate = 0.0
        if len(self._arrivals) > 1 and not self._is_silent:
            (start, before), (end, after) = self._arrivals[0], self._arrivals[-1]
            rate = (after - before) / (end - start)
        return {
            "input rate (Hz)": f"{rate:.1f}",
            "processing time (ms)": f"{1e3 * np.mean(self._durations or 0):.2f}",
            "segmented scans": self._segmented,
            "dropped scans": self._source.dropped,
            "refused scans": self._refused,
            "reliability": "reliable" if self._source.is_reliable else "best_effort",
            "back end": kernels.BACKEND,
        }


def _describe(result: GroundResult, up: Direction) -> dict[str, object]:
    valid = int(np.count_nonzero(result.valid))
    height = tilt = math.nan
    if result.plane is not None:
        height = result.plane.d
        tilt = tilt_of(result.plane, up)
    return {
        "iterations": result.iterations,
        "start": "warm" if result.warm_started else "cold",
        "inlier share": f"{np.count_nonzero(result.inliers) / max(valid, 1):.3f}",
        "height (m)": f"{height:.3f}",
        "tilt (deg)": f"{math.degrees(tilt):.2f}",
        "invalid points": len(result.valid) - valid,
    }
