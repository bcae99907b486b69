"""Twin of c/plane.c: one PSGM fit to the points near a plane."""

import math

import numpy as np

from dpcp_ros.kernels.twins.geometry import apply
from dpcp_ros.kernels.twins.psgm import LANES, ONE, descend, dot, signed_sum, sum_rows, unit
from dpcp_ros.kernels.types import Coefficients, Descent, Floats


@np.errstate(all="ignore")
def fit_plane(
    xyz: Floats, start: Coefficients, below: float, above: float, descent: Descent
) -> tuple[Coefficients, int]:
    """Fit a plane by PSGM to the points (3, N) from `below` under `start` to `above` over it.

    Return the plane and the iterations; `start` itself if the points do not span anything.
    """
    height = apply(start, xyz)
    near = (height >= np.float32(-below)) & (height <= np.float32(above))
    if (count := np.count_nonzero(near)) < 3:
        return start, 0
    share = ONE / np.float32(count)
    points, weights = np.split(_in_lanes(np.vstack([np.where(near, xyz, 0), near])), [3])
    centre = _sum_lanes(sum_rows(points)) * share
    centred = points - centre[:, None] * weights
    radius = np.sqrt(_sum_lanes(sum_rows(dot(centred, centred)[None]))[0, 0] * share)
    if not 0 < radius < np.inf:
        return start, 0
    data = unit(np.concatenate([centred, np.full_like(weights, radius)])) * weights

    x, y, z = centre[:, 0].tolist()
    a, b, c, d = start
    lifted = np.array([[a], [b], [c], [(a * x + b * y + c * z + d) / float(radius)]], np.float32)
    normal, iterations = descend(
        lambda normal: _sum_lanes(signed_sum(data, normal)) * share, unit(lifted), descent
    )
    a, b, c, d = normal[:, 0].tolist()
    d, length = d * float(radius) - (a * x + b * y + c * z), math.sqrt(a * a + b * b + c * c)
    if not length > 0:
        return start, iterations
    return (a / length, b / length, c / length, d / length), iterations


def _in_lanes(values: Floats) -> Floats:
    """Deal (K, N) into (K, rows, LANES), padded with zeros."""
    dealt = np.zeros((len(values), math.ceil(values.shape[1] / LANES) * LANES), dtype=np.float32)
    dealt[:, : values.shape[1]] = values
    return dealt.reshape(len(values), -1, LANES)


def _sum_lanes(values: Floats) -> Floats:
    """Sum (K, LANES) into (K, 1), in order."""
    return values.cumsum(axis=1)[:, -1:]
