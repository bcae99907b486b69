"""Count the scans that never arrived, from the gaps in the stamps of those that did."""

import math
from collections import deque
from statistics import fmean, median

_WINDOW = 40  # Intervals from which the sensor's period is estimated.
_PAUSE = 5.0  # Seconds. A longer gap is a pause, a seek or a restart, and is not counted.
_JITTER = 0.25  # Periods by which a stamp may be off.
_CERTAINTY = 4.5  # Standard deviations by which a period must fit better than it would by chance.


class Gaps:
    """Follows the stamps of one topic. A source with no fixed rate has no gaps."""

    def __init__(self) -> None:
        self.missing = 0
        self._last = (math.inf, "")
        self._start_over()

    def note(self, stamp: float, frame_id: str) -> None:
        """Note a scan that arrived. `stamp` is in seconds."""
        (before, frame_before), self._last = self._last, (stamp, frame_id)
        if frame_id != frame_before or stamp - before > _PAUSE:
            self._start_over()
        elif stamp > before:
            self._intervals.append(stamp - before)
            self._uncounted.append(stamp - before)
            if abs((stamp - before) / self._period - 1) < _JITTER:
                self._uncounted.clear()
            else:
                self._count()

    def _start_over(self) -> None:
        self._intervals: deque[float] = deque(maxlen=_WINDOW)
        self._uncounted: deque[float] = deque(maxlen=_WINDOW)
        self._period = math.inf

    def _count(self) -> None:
        ordered = sorted(self._intervals)
        short = ordered[len(ordered) // 20]  # One period, even if most scans are lost.
        estimate = median(interval for interval in ordered if interval < 1.5 * short)
        # A known period stands while it fits, or losing every second scan would look healthy.
        candidates = (estimate,) if estimate < 1.5 * self._period else (self._period, estimate)
        for period in candidates:
            if _fits(period, ordered):
                self._period = period
                while self._uncounted:
                    self.missing += max(int(self._uncounted.pop() / period + _JITTER) - 1, 0)
                return


def _fits(period: float, intervals: list[float]) -> bool:
    """Return whether the intervals are multiples of a period. By chance, errors are 0 to 0.5."""
    errors = [abs(item / period - max(round(item / period), 1)) for item in intervals]
    return fmean(errors) < 0.25 - _CERTAINTY * 0.5 / math.sqrt(12 * len(errors))
