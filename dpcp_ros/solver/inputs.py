"""Checks of what the solvers are given, and the vectors that they start from."""

from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.errors import ConfigError, InputError

Array = NDArray[np.float64]


def real_array(values: ArrayLike, name: str) -> Array:
    """Return `values` as float64, or raise InputError unless they are finite real numbers."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be an array; its rows differ in length") from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} must hold real numbers; got {array.dtype}")
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise InputError(f"{name} must be finite; got NaN or infinity at {index}")
    return array.astype(np.float64, copy=False)


def point_array(points: ArrayLike, name: str = "points", *, fewest: int | None = None) -> Array:
    """Return finite (N, D) points. By default N must reach D - 1, which fixes a hyperplane."""
    array = real_array(points, name)
    if array.ndim != 2 or array.shape[1] < 2:
        raise InputError(f"{name} must have shape (N, D) with D at least 2; got {array.shape}")
    count, dimension = array.shape
    fewest = dimension - 1 if fewest is None else fewest
    if count < fewest:
        raise InputError(
            f"too few {name}: {dimension} dimensions need at least {fewest}; got {count} rows"
        )
    return array


def unit_points(points: ArrayLike, name: str = "points", *, fewest: int | None = None) -> Array:
    """Return a checked copy of (N, D) points, each of unit length as the paper assumes."""
    # Column-major: products with a vector then run along the long axis, even for a small D.
    array = np.array(point_array(points, name, fewest=fewest), order="F")
    largest = np.maximum(array.max(axis=1), -array.min(axis=1))
    if not largest.all():
        raise InputError(f"{name} must have no zero rows; row {largest.argmin()} is zero")
    array /= largest[:, None]  # First, so that the squares neither overflow nor vanish.
    array /= np.sqrt(np.einsum("ij,ij->i", array, array))[:, None]
    return array


def unit(vectors: Array) -> Array:
    """Scale a vector, or each row of a matrix, to unit length."""
    scaled: Array = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return scaled


def check_count(name: str, value: object, lowest: int, highest: float = np.inf) -> None:
    """Raise ConfigError unless `value` is a whole number from `lowest` to `highest`."""
    if not (isinstance(value, Integral) and lowest <= int(value) <= highest):
        span = f"at least {lowest}" if highest == np.inf else f"from {lowest} to {highest}"
        raise ConfigError(f"{name} must be a whole number, {span}; got {value!r}")


def check_positive(name: str, value: object, *, below: float = np.inf, zero: bool = False) -> None:
    """Raise ConfigError unless `value` lies between 0 and `below`; `zero` allows 0 itself."""
    if not (isinstance(value, Real) and (0 < float(value) < below or (zero and value == 0))):
        lower = "at least 0" if zero else "above 0"
        upper = "finite" if below == np.inf else f"below {below:g}"
        raise ConfigError(f"{name} must be {lower} and {upper}; got {value!r}")


def least_direction(scatter: Array) -> Array:
    """Return the bottom eigenvector of a symmetric matrix, with its largest entry positive."""
    vector: Array = np.linalg.eigh(scatter)[1][:, 0]
    return vector if vector[np.abs(vector).argmax()] > 0 else -vector


def starting_normal(points: Array, start: ArrayLike | None, seed: int) -> Array:
    """Return the unit vector that `start` names: None or "spectral", "random", or a (D,) array."""
    dimension = points.shape[1]
    if start is None or isinstance(start, str):
        if start in (None, "spectral"):
            return least_direction(points.T @ points)
        if start == "random":
            check_count("seed", seed, 0)
            return unit(np.random.default_rng(seed).standard_normal((dimension,)))
        raise ConfigError(f"start must be spectral, random or a vector; got {start!r}")
    vector = real_array(start, "start")
    if vector.shape != (dimension,):
        raise InputError(f"start must have shape ({dimension},); got {vector.shape}")
    if not vector.any():
        raise InputError("start must not be the zero vector")
    return unit(vector / np.abs(vector).max())
