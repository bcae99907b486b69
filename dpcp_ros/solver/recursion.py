"""The loop that ALP and IRLS share: replace the normal until it stops moving."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from dpcp_ros.solver.inputs import Array, check_count, check_positive, starting_normal, unit_points
from dpcp_ros.solver.solution import Recorder, Solution, Stop


def recur(
    update: Callable[[Array, Array], Array],
    points: ArrayLike,
    start: ArrayLike | None,
    seed: int,
    max_iterations: int,
    tolerance: float,
    history: bool,
) -> Solution:
    """Apply `update(unit points, normal)` until it moves the normal by at most `tolerance`."""
    check_count("max_iterations", max_iterations, 0)
    check_positive("tolerance", tolerance, zero=True)
    run = Recorder(history)
    data = unit_points(points)
    normal = starting_normal(data, start, seed)
    run.add(normal, float(np.abs(data @ normal).sum()))
    for _ in range(max_iterations):
        previous, normal = normal, update(data, normal)
        run.add(normal, float(np.abs(data @ normal).sum()))
        if np.linalg.norm(normal - (normal @ previous) * previous) <= tolerance:
            return run.finish(Stop.CONVERGED)
    return run.finish(Stop.MAX_ITERATIONS)
