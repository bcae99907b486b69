"""Theorem 3's two angles, beside what ALP does from the spectral start (section 5.1)."""

import math

import numpy as np

from dpcp_ros.evaluation.paper.report import Panel, Report, Row, Track
from dpcp_ros.evaluation.paper.synthetic import (
    DIMENSION,
    FOUND,
    FULL_SWEEP,
    QUICK_SWEEP,
    angles,
    column,
)
from dpcp_ros.solver import (
    SphericalSample,
    alp,
    alp_finite_angle,
    alp_one_step_angle,
    estimate_geometry,
)

PROGRAMS = 3

# The table's columns of degrees from the subspace, and their symbols in the figure.
SYMBOLS = {
    "phi_0": r"$\phi_0$",
    "phi_natural": r"$\phi$-natural",
    "phi_star": r"$\phi$-star",
    **{f"phi_{k}": rf"$\phi_{k}$" for k in range(1, PROGRAMS + 1)},
}


def run(full: bool, track: Track) -> Report:
    """Measure the angles over outlier ratio and d / D, for each N."""
    sweep, counts = (FULL_SWEEP, (500, 1500)) if full else (QUICK_SWEEP, (500,))
    details = sweep.measure(counts, _trial, track)
    table: list[Row] = []
    panels: list[list[Panel]] = []
    for inliers in counts:
        rows = [row for row in details if row["N"] == inliers]
        phi = {name: column(rows, name) for name in SYMBOLS}
        one_step, finite = phi["phi_0"] > phi["phi_natural"], phi["phi_0"] > phi["phi_star"]
        found = {k: phi[f"phi_{k}"] >= 90 - math.degrees(FOUND) for k in range(1, PROGRAMS + 1)}
        table.append(
            {
                "N": inliers,
                "trials": len(rows),
                "(i) holds": int(one_step.sum()),
                "(ii) holds": int(finite.sum()),
                **{f"found by {k}": int(flags.sum()) for k, flags in found.items()},
                "(i) holds, not found by 1": int((one_step & ~found[1]).sum()),
            }
        )
        size = f"N = {inliers}"
        maps = [sweep.map(f"{size}: {SYMBOLS[name]} (degrees)", phi[name], 90) for name in phi]
        checks = [
            sweep.map(rf"{size}: $\phi_0$ > {SYMBOLS[name]}", holds.astype(float), 1)
            for name, holds in (("phi_natural", one_step), ("phi_star", finite))
        ]
        panels += [[*maps[:3], checks[0]], [*maps[3:], checks[1]]]
    title = f"ALP's angles from the subspace, D = {DIMENSION}, mean of {sweep.trials} trial(s)"
    return Report(title, table, panels, details)


def _trial(sample: SphericalSample) -> Row:
    geometry = estimate_geometry(sample.inliers, sample.outliers)
    solution = alp(sample.points, max_iterations=PROGRAMS, history=True)
    start, *iterates = np.pi / 2 - angles(sample, solution, PROGRAMS)
    radians = [start, alp_one_step_angle(geometry), alp_finite_angle(geometry), *iterates]
    return dict(zip(SYMBOLS, map(math.degrees, radians), strict=True))
