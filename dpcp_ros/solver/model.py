"""The paper's random spherical model: data with a known answer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dpcp_ros.errors import InputError
from dpcp_ros.solver.inputs import Array, check_count, check_positive, real_array, unit


@dataclass(frozen=True, eq=False)
class SphericalSample:
    """Unit points on a d-dimensional subspace of R^D, among unit points that are anywhere."""

    inliers: Array
    """(N, D)."""
    outliers: Array
    """(M, D)."""
    points: Array
    """(N + M, D): both, shuffled."""
    basis: Array
    """(d, D): orthonormal rows that span the subspace."""
    complement: Array
    """(D - d, D): orthonormal rows that span its normals."""

    def angle(self, normals: ArrayLike) -> Array:
        """Return theta, the radians from a (D,) vector, or each of (K, D), to the true normals."""
        vectors = real_array(normals, "normals")
        if vectors.shape[-1:] != self.basis.shape[1:]:
            raise InputError(f"normals must be of length {len(self.basis.T)}; got {vectors.shape}")
        # Unlike arccos, this keeps its precision near zero.
        theta: Array = np.arctan2(
            np.linalg.norm(vectors @ self.basis.T, axis=-1),
            np.linalg.norm(vectors @ self.complement.T, axis=-1),
        )
        return theta


def spherical_model(
    *, inliers: int, outliers: int, dimension: int, subspace_dimension: int, seed: int = 0
) -> SphericalSample:
    """Draw a subspace, `inliers` points on its unit sphere and `outliers` on that of R^D."""
    check_count("inliers", inliers, 1)
    check_count("outliers", outliers, 0)
    check_count("dimension", dimension, 2)
    check_count("subspace_dimension", subspace_dimension, 1, dimension - 1)
    check_count("seed", seed, 0)
    # A stream of its own, so that a random start with the same seed is unrelated to the answer.
    random = np.random.default_rng([seed, dimension])
    axes = np.linalg.qr(random.standard_normal((dimension, dimension)))[0].T
    basis, complement = axes[:subspace_dimension], axes[subspace_dimension:]
    on = unit(random.standard_normal((inliers, subspace_dimension))) @ basis
    off = unit(random.standard_normal((outliers, dimension)))
    return SphericalSample(on, off, random.permutation(np.vstack([on, off])), basis, complement)


def outlier_count(inliers: int, ratio: float) -> int:
    """Return the M for which M / (M + N) is nearest to `ratio`."""
    check_positive("ratio", ratio, below=1, zero=True)
    return round(inliers * ratio / (1 - ratio))
