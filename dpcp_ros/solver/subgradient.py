"""DPCP-PSGM: the projected subgradient method, the paper's Algorithm 1."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dpcp_ros.kernels.types import SUFFICIENT_DECREASE
from dpcp_ros.solver.inputs import (
    Array,
    check_count,
    check_positive,
    starting_normal,
    unit,
    unit_points,
)
from dpcp_ros.solver.solution import Recorder, Solution, Stop
from dpcp_ros.solver.steps import step_schedule

# A step this small no longer moves a unit vector.
ROUNDING = float(np.finfo(np.float64).eps)

# Steps scheduled at the outset. Few runs take more.
FIRST_BATCH = 256


class _Iterate(NamedTuple):
    normal: Array
    residuals: Array
    objective: float


def psgm(
    points: ArrayLike,
    *,
    start: ArrayLike | None = None,
    seed: int = 0,
    step_rule: str = "backtracking",
    step_size: float | None = None,
    step_decay: float = 0.5,
    step_hold: int = 30,
    step_period: int = 4,
    max_iterations: int = 1000,
    tolerance: float = 1e-9,
    history: bool = False,
) -> Solution:
    """Find the unit vector b that minimises the sum of |x . b|, by subgradient steps.

    Args:
        points: (N, D). Each row is scaled to unit length; the array itself is left alone.
        start: None or "spectral" (the least-squares normal), "random", or a (D,) vector.
        seed: for the random start.
        step_rule: one of STEP_RULES. `backtracking` is the paper's modified line search, which
            begins each search at the step that the last one accepted.
        step_size: the first step, on the mean subgradient: N times the paper's mu. None finds it
            by a line search.
        step_decay: beta, by which `geometric` and `backtracking` shrink the step.
        step_hold: K0, the iterations for which `geometric` keeps its first step.
        step_period: K, the iterations between two of its reductions.
        max_iterations: the most steps to take.
        tolerance: the run ends when the step size falls to this.
        history: whether to keep every iterate.
    """
    if step_size is not None:
        check_positive("step_size", step_size)
    check_positive("step_decay", step_decay, below=1)
    check_count("step_hold", step_hold, 0)
    check_count("step_period", step_period, 1)
    check_count("max_iterations", max_iterations, 0)
    check_positive("tolerance", tolerance, zero=True)
    schedule = partial(
        step_schedule, step_rule, 1.0, decay=step_decay, hold=step_hold, period=step_period
    )
    schedule(count=0)  # Refuses an unknown rule before the work begins.
    floor = max(tolerance, ROUNDING)

    run = Recorder(history)
    data = unit_points(points)
    current = _evaluate(data, starting_normal(data, start, seed))
    run.add(current.normal, current.objective)
    first = step = _first_step(data, current, floor) if step_size is None else step_size
    for share in _unrolled(schedule, max_iterations):
        gradient = _subgradient(data, current)
        if step_rule == "backtracking":
            step, current = _line_search(data, current, gradient, step, step_decay, floor)
        else:
            step = first * share if _slope(current, gradient) > ROUNDING**2 else 0.0
            if step > floor:
                current = _evaluate(data, unit(current.normal - step * gradient))
        if step <= floor:
            return run.finish(Stop.CONVERGED)
        run.add(current.normal, current.objective)
    return run.finish(Stop.MAX_ITERATIONS)


def _unrolled(schedule: Callable[..., Array], count: int) -> Iterator[float]:
    """Yield `count` steps in growing batches, so that a generous limit takes no memory."""
    done = 0
    while done < count:
        batch = schedule(count=min(2 * done + FIRST_BATCH, count))[done:]
        yield from batch
        done += len(batch)


def _evaluate(data: Array, normal: Array) -> _Iterate:
    residuals = data @ normal
    return _Iterate(normal, residuals, float(np.abs(residuals).sum()))


def _subgradient(data: Array, at: _Iterate) -> Array:
    mean: Array = np.sign(at.residuals) @ data / len(data)
    return mean


def _slope(at: _Iterate, gradient: Array) -> float:
    """The squared length of the gradient's part along the sphere. Normalising undoes the rest."""
    tangent = gradient - (gradient @ at.normal) * at.normal
    return float(tangent @ tangent)


def _first_step(data: Array, at: _Iterate, floor: float) -> float:
    # A step of 1 / (mean residual) cancels the normal itself, so begin at half of that.
    longest = 0.5 / max(at.objective / len(data), ROUNDING)
    return _line_search(data, at, _subgradient(data, at), longest, 0.5, floor)[0]


def _line_search(
    data: Array, at: _Iterate, gradient: Array, step: float, decay: float, floor: float
) -> tuple[float, _Iterate]:
    """Shrink `step` until the objective falls enough. If it never does, stay with a step of 0."""
    slope = _slope(at, gradient)
    while step > floor and slope > ROUNDING**2:
        trial = _evaluate(data, unit(at.normal - step * gradient))
        if (at.objective - trial.objective) / len(data) >= SUFFICIENT_DECREASE * step * slope:
            return step, trial
        step *= decay
    return 0.0, at
