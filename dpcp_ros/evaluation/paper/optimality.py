"""Where Theorem 1's condition holds, beside where PSGM finds a normal (the paper's section 2.2)."""

from dpcp_ros.evaluation.paper.report import Report, Row, Track
from dpcp_ros.evaluation.paper.synthetic import (
    DIMENSION,
    FOUND,
    FULL_SWEEP,
    QUICK_SWEEP,
    backtracking_psgm,
    column,
)
from dpcp_ros.solver import SphericalSample, estimate_geometry, optimality_ratio, psgm_start_angle

INLIERS = (500, 1000, 3000)


def run(full: bool, track: Track) -> Report:
    """Check the condition over outlier ratio and d / D, for each N."""
    sweep = FULL_SWEEP if full else QUICK_SWEEP
    details = sweep.measure(INLIERS, _trial, track)
    table, panels = [], []
    for inliers in INLIERS:
        rows = [row for row in details if row["N"] == inliers]
        holds, found = column(rows, "Theorem 1 left side") < 1, column(rows, "angle") <= FOUND
        table.append(
            {
                "N": inliers,
                "trials": len(rows),
                "Theorem 1 holds": int(holds.sum()),
                "Theorem 4 holds": int((column(rows, "Theorem 4 start angle") > 0).sum()),
                "found": int(found.sum()),
                "Theorem 1 holds, not found": int((holds & ~found).sum()),
            }
        )
        panels.append(sweep.map(f"N = {inliers}", holds.astype(float), 1))
    title = f"Share of {sweep.trials} trial(s) that meet Theorem 1's condition, D = {DIMENSION}"
    return Report(title, table, [panels], details)


def _trial(sample: SphericalSample) -> Row:
    geometry = estimate_geometry(sample.inliers, sample.outliers)
    return {
        "Theorem 1 left side": optimality_ratio(geometry),
        "Theorem 4 start angle": psgm_start_angle(geometry),
        "angle": float(sample.angle(backtracking_psgm(sample.points).normal)),
    }
