"""DPCP-ALP: alternating linearisation and projection, a sequence of linear programs."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import linprog

from dpcp_ros.errors import InputError
from dpcp_ros.solver.inputs import Array, unit
from dpcp_ros.solver.recursion import recur
from dpcp_ros.solver.solution import Solution


def alp(
    points: ArrayLike,
    *,
    start: ArrayLike | None = None,
    seed: int = 0,
    max_iterations: int = 50,
    tolerance: float = 1e-9,
    history: bool = False,
) -> Solution:
    """Minimise the sum of |x . b| on the sphere's tangent plane, normalise, and repeat.

    Each iteration is one linear program. The run ends with the first that moves the normal by at
    most `tolerance`, so the last one only confirms the answer. The other arguments are `psgm`'s.
    """
    return recur(_solve_program, points, start, seed, max_iterations, tolerance, history)


def _solve_program(data: Array, normal: Array) -> Array:
    """Minimise |data b|_1 subject to b . normal = 1, and return b at unit length.

    HiGHS is given the dual, which has D constraints where the primal has N or more: maximise t
    subject to data' y = t normal and -1 <= y <= 1. Its multipliers are b.
    """
    count, dimension = data.shape
    result = linprog(
        np.append(np.zeros(count), -1.0),
        A_eq=sparse.csc_matrix(np.column_stack([data.T, -normal])),
        b_eq=np.zeros(dimension),
        bounds=np.vstack([np.tile([-1.0, 1.0], (count, 1)), [-np.inf, np.inf]]),
        method="highs",
        options={"presolve": False},  # It finds nothing to remove, and takes long to look.
    )
    if not result.success:
        raise InputError(f"HiGHS could not solve the linear program: {result.message}")
    return unit(result.eqlin.marginals)
