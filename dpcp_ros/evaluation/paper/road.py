"""The road plane in labelled scans: DPCP against the baselines at equal time (section 5.4)."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dpcp_ros import GroundConfig, GroundSegmenter, InputError
from dpcp_ros.evaluation.baselines import Fit, ransac, reaper, rpca
from dpcp_ros.evaluation.metrics import (
    CLASS_BITS,
    GROUND_CLASSES,
    UNSCORED_CLASSES,
    count,
    roc_area,
    valid_points,
)
from dpcp_ros.evaluation.paper.report import Bars, Report, Row, Track
from dpcp_ros.evaluation.paper.synthetic import backtracking_psgm, column
from dpcp_ros.io.scan import Scan
from dpcp_ros.io.sources import find_sequences, open_source
from dpcp_ros.solver.inputs import Array

# Metres from the plane, for every method's F1 and for RANSAC's consensus.
THRESHOLD = 0.15

# The quick size takes this many scans from the start of each sequence.
QUICK_SCANS = 2

RANSAC_BUDGETS = (1, 10, 100)

PAPER_METHOD = "DPCP-PSGM, whole cloud"
NODE_METHOD = "DPCP-PSGM, node's plane"

_Fitted = tuple[Array | None, int]
"""A plane as (a, b, c, d) at any scale, or None; and the iterations that it took."""


def run(full: bool, track: Track, source: Path | None = None) -> Report:
    """Score each method on the scans under `source`, or on the simulated drive."""
    details: list[Row] = []
    skipped = 0
    total, scans = _scans(source, None if full else QUICK_SCANS)
    for _, (sequence, scan) in zip(track(range(total)), scans, strict=False):
        rows = _score_scan(scan.centred())
        details += [{"sequence": sequence, "scan": scan.name, **row} for row in rows]
        skipped += not rows
    if not details:
        raise InputError(f"{source}: no scan has labelled points both on and off the ground")
    table: list[Row] = []
    for method in dict.fromkeys(row["method"] for row in details):
        rows = [row for row in details if row["method"] == method]
        scores = ("ROC area", "F1", "iterations", "time / whole cloud")
        table.append({"method": method, **{name: column(rows, name).mean() for name in scores}})
    panels = [
        Bars(title, {str(row["method"]): float(row[name]) for row in table})
        for name, title in (("ROC area", "ROC area"), ("F1", f"F1 at {THRESHOLD} m"))
    ]
    title = f"The road plane, mean of {total - skipped} {'' if source else 'simulated '}scan(s)"
    if skipped:
        title += f"; {skipped} more lack points on or off the ground"
    return Report(title, table, [panels], details)


def _score_scan(scan: Scan) -> list[Row]:
    """Return a row for each method, or none if the labels leave nothing to tell apart."""
    assert scan.labels is not None
    valid = valid_points(scan.points)
    points, labels = scan.points[valid].astype(np.float64), scan.labels[valid]
    scored = ~np.isin(labels & CLASS_BITS, UNSCORED_CLASSES)
    ground = np.isin(labels[scored] & CLASS_BITS, GROUND_CLASSES)
    if ground.all() or not ground.any() or len(points) <= points.shape[1]:
        return []
    lifted = np.column_stack([points, np.ones(len(points))])
    runs = {PAPER_METHOD: _timed(partial(_whole_cloud, lifted))}
    budget = runs[PAPER_METHOD][1]
    runs |= {name: _timed(fit) for name, fit in _rivals(points, lifted, budget).items()}
    return [
        {
            "method": method,
            **_scores(plane, lifted[scored], labels[scored], ground),
            "iterations": iterations,
            "time / whole cloud": seconds / budget,
            "seconds": seconds,
        }
        for method, ((plane, iterations), seconds) in runs.items()
    ]


def _scans(source: Path | None, most: int | None) -> tuple[int, Iterator[tuple[str, Scan]]]:
    """Return the number of scans, and each with its sequence's name."""
    sequences = find_sequences(source) if source and source.is_dir() else []
    paths: Sequence[Path | None] = sequences or (source,)
    sources = [
        (path.name if path else "simulated", open_source(path, labels=True)) for path in paths
    ]
    total = sum(min(len(scans), most or len(scans)) for _, scans in sources)
    return total, ((name, scan) for name, scans in sources for scan in islice(scans, most))


def _whole_cloud(lifted: Array) -> _Fitted:
    solution = backtracking_psgm(lifted)
    return solution.normal, solution.iterations


def _rivals(points: Array, lifted: Array, budget: float) -> dict[str, Callable[[], _Fitted]]:
    def node() -> _Fitted:
        # A new segmenter, so that it starts cold like the others.
        result = GroundSegmenter(GroundConfig(surface="plane")).segment(points)
        return None if result.plane is None else np.array(result.plane), result.iterations

    def convex(method: Callable[..., Fit]) -> _Fitted:
        fit = method(lifted, seconds=budget)
        return fit.normals[0], fit.iterations

    def sampled(times: int) -> _Fitted:
        fit = ransac(points, THRESHOLD, affine=True, seconds=times * budget)
        return np.append(fit.normals[0], fit.offsets), fit.iterations

    return {
        NODE_METHOD: node,
        "REAPER": partial(convex, reaper),
        "l2,1-RPCA": partial(convex, rpca),
        **{f"RANSAC, {times}x time": partial(sampled, times) for times in RANSAC_BUDGETS},
    }


def _timed(fit: Callable[[], _Fitted]) -> tuple[_Fitted, float]:
    began = time.process_time()
    return fit(), time.process_time() - began


def _scores(
    plane: Array | None, lifted: Array, labels: NDArray[np.uint32], ground: NDArray[np.bool_]
) -> Row:
    """Score the metric distance to the plane. With no plane, every point is equally far."""
    if plane is None:
        distances = np.full(len(lifted), np.inf)
    else:
        distances = np.abs(lifted @ plane) / np.linalg.norm(plane[:3])
    f1 = count(distances <= THRESHOLD, labels).scores().f1 / 100
    return {"ROC area": roc_area(distances, ground), "F1": f1}
