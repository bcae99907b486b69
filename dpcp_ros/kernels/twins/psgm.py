"""Twin of c/psgm.h: PSGM on many hyperplanes of R^4 at once."""

from collections.abc import Callable

import numpy as np

from dpcp_ros.kernels.types import Descent, Floats

LANES = 48  # The C code keeps this many running sums side by side in vector registers.
ONE = np.float32(1)


def dot(a: Floats, b: Floats) -> Floats:
    """Return the inner product along the first axis, summed in order."""
    if a.shape == b.shape and a.size <= 4 * LANES:  # For so few numbers, the calls take the time.
        return np.asarray((a * b).cumsum(axis=0)[-1])
    total = a[0] * b[0]
    for i in range(1, len(a)):
        total += a[i] * b[i]
    return np.asarray(total)


def unit(vectors: Floats) -> Floats:
    """Scale vectors (4, ...) to unit length."""
    return np.asarray(vectors * (ONE / np.sqrt(dot(vectors, vectors))))


def sum_rows(values: Floats) -> Floats:
    """Sum (..., rows, lanes) over its rows, one after another."""
    return np.asarray(np.ascontiguousarray(values).sum(axis=-2))


def signed_sum(data: Floats, normals: Floats) -> Floats:
    """Return the sum of sign(x . b) x in each lane of `data` (4, rows, lanes)."""
    return sum_rows(data * np.copysign(ONE, dot(data, normals[:, None])))


def descend(
    subgradient: Callable[[Floats], Floats], normals: Floats, descent: Descent
) -> tuple[Floats, int]:
    """Run PSGM from unit `normals` (4, problems); return the best of each, and the iterations.

    The objective at b is b . subgradient(b). A step that the line search turns down costs one
    iteration, so that all problems advance together.
    """
    shrink, tolerance, sufficient = np.array(descent[1:], dtype=np.float32)
    gradient = subgradient(normals)
    objective = dot(gradient, normals)
    best, lowest = normals, objective
    factor = np.ones_like(objective)
    moving = np.ones(len(factor), dtype=bool)
    for iteration, scheduled in enumerate(descent.steps):
        tangent = gradient - objective * normals
        step, slope = scheduled * factor, dot(tangent, tangent)
        moving &= step * step * slope > tolerance * tolerance
        if not moving.any():
            return best, iteration
        trial = unit(normals - step * gradient)
        trial_gradient = subgradient(trial)
        trial_objective = dot(trial_gradient, trial)
        taken = moving
        if shrink:
            taken = moving & (trial_objective <= objective - sufficient * step * slope)
            factor = np.where(taken, factor, factor * shrink)
        normals = np.where(taken, trial, normals)
        gradient = np.where(taken, trial_gradient, gradient)
        objective = np.where(taken, trial_objective, objective)
        best, lowest = np.where(objective < lowest, normals, best), np.fmin(objective, lowest)
    return best, len(descent.steps)
