"""Subspaces of any codimension, as an intersection of hyperplanes."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from dpcp_ros.solver.inputs import Array, check_count, unit_points
from dpcp_ros.solver.solution import Solution
from dpcp_ros.solver.subgradient import psgm

# A point with less than this left of its unit length lies along the normals already found.
NEGLIGIBLE = 1e-12


def fit_subspace(
    points: ArrayLike, codimension: int, *, solver: Callable[[Array], Solution] = psgm
) -> Array:
    """Return (codimension, D) orthonormal rows that span the complement of the inliers' subspace.

    Each normal is `solver`'s answer on the points projected off the normals before it. To change
    a solver's settings, pass `functools.partial(psgm, ...)`. The distances of the points to the
    subspace are `np.linalg.norm(points @ basis.T, axis=1)`.
    """
    data = unit_points(points)
    check_count("codimension", codimension, 1, data.shape[1] - 1)
    remaining = np.eye(data.shape[1])
    normals = []
    for _ in range(codimension):
        projected = data @ remaining.T
        normal = solver(projected[np.linalg.norm(projected, axis=1) > NEGLIGIBLE]).normal
        normals.append(normal @ remaining)
        remaining = np.linalg.svd(normal[None, :])[2][1:] @ remaining
    return np.array(normals)
