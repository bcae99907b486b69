"""What `dpcp segment` says about a run."""

import math
from collections import Counter, defaultdict
from statistics import median

import numpy as np

from dpcp_ros import GroundResult, Status, kernels
from dpcp_ros.cli.recording import cause_of
from dpcp_ros.ground.frame import tilt_of
from dpcp_ros.ground.settings import Direction
from dpcp_ros.io.scan import Position


class Summary:
    """Gathers a few numbers from each scan. As a string, it is the table to print."""

    def __init__(self, up: Direction) -> None:
        self._up = up
        self._statuses: Counter[Status] = Counter()
        self._warm = 0
        self._figures: defaultdict[str, list[float]] = defaultdict(list)
        self._last: GroundResult | None = None

    def add(self, result: GroundResult, seconds: float, origin: Position | None = None) -> None:
        """Count one scan, whose sensor is at `origin`."""
        self._statuses[result.status] += 1
        self._last = result
        points, valid = len(result.valid), int(result.valid.sum())
        figures = {"points": points, "invalid": points - valid, "time": 1000 * seconds}
        if result.plane:
            self._warm += result.warm_started
            figures |= {
                "height": result.plane.d + float(np.dot(result.plane[:3], origin or (0, 0, 0))),
                "obstacles": 100 * int(result.obstacles.sum()) / valid,
                "tilt": math.degrees(tilt_of(result.plane, self._up)),
                "ground": 100 * int(result.inliers.sum()) / valid,
            }
        for name, value in figures.items():
            self._figures[name].append(value)

    def __str__(self) -> str:
        scans, planes = self._statuses.total(), self._statuses[Status.OK]
        lines = [("scans", f"{scans}, {planes} with a plane, {self._warm} warm-started")]
        for status, times in self._statuses.items():
            if status is not Status.OK:
                lines.append(("no plane", f"{times}: {cause_of(status)}"))
        if scans == 1 and self._last and self._last.plane:
            lines.append(("plane", " ".join(f"{part:.4f}" for part in self._last.plane)))
        for name, digits, unit in (
            ("points", 0, ""),
            ("invalid", 0, ""),
            ("ground", 1, "% of the valid points"),
            ("obstacles", 1, "% of the valid points"),
            ("height", 3, " m"),
            ("tilt", 2, " degrees"),
            ("time", 2, f" ms per scan on the {kernels.BACKEND} back end"),
        ):
            if values := self._figures[name]:
                low, high = (f"{extreme(values):.{digits}f}" for extreme in (min, max))
                span = f" (median; {low} to {high})" if low != high else ""
                lines.append((name, f"{median(values):.{digits}f}{unit}{span}"))
        return "\n".join(f"{name:<10}{text}" for name, text in lines)
