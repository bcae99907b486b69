"""Planted problems for the solver's tests."""

from dpcp_ros.solver import outlier_count, spherical_model


def planted(inliers=500, ratio=0.7, *, d=29, dimension=30, seed=0):
    """A sample of the spherical model; by default the paper's main example."""
    return spherical_model(
        inliers=inliers,
        outliers=outlier_count(inliers, ratio),
        dimension=dimension,
        subspace_dimension=d,
        seed=seed,
    )
