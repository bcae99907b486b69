"""Twin of c/plane.c: one PSGM fit to the points near a plane."""

import math

import numpy as np

from dpcp_ros.kernels.twins.psgm import LANES, ONE, descend, dot, signed_sum, sum_rows, unit
from dpcp_ros.kernels.types import Coefficients, Descent, Floats
from dpcp_ros.kernels.types.plane import THICKNESS


@np.errstate(all="ignore")
def fit_plane(
    xyz: Floats,
    start: Coefficients,
    below: float,
    above: float,
    descent: Descent,
    thickness: float = THICKNESS,
) -> tuple[Coefficients, int]:
    """Fit a plane by PSGM to the points (3, N) from `below` under `start` to `above` over it.

    A linear map first makes them a round disc of the given `thickness`. So the same steps suit a
    corridor and a field, and a good start and a poor one. Return the plane and the iterations;
    `start` itself if the points do not span anything.
    """
    frame = _frame_of(start)
    placed = dot(xyz[:, None], frame.T[:3, :, None]) + frame[:, 3:]
    near = (placed[2] >= np.float32(-below)) & (placed[2] <= np.float32(above))
    if (count := np.count_nonzero(near)) < 3:
        return start, 0
    share, rows = ONE / np.float32(count), _in_lanes(np.vstack([np.where(near, placed, 0), near]))
    mean = _sum_lanes(sum_rows(rows[:2])) * share
    rows[:2] -= mean[:, None] * rows[3]
    xx, xy, yy, zz = _sum_lanes(sum_rows(rows[[0, 0, 1, 2]] * rows[[0, 1, 1, 2]]))[:, 0] * share
    shear = xy / xx
    spreads = np.sqrt(np.array([xx, yy - shear * xy, zz, 1], np.float32))
    scale = np.divide([1, 1, thickness, 1], spreads, dtype=np.float32)
    if not (dot(scale, scale) < np.inf and scale[0] * scale[1] * scale[2] > 0):
        return start, 0
    rows[1] -= shear * rows[0]
    disc = rows * scale[:, None, None]
    disc[3] = 1
    data = unit(disc) * rows[3]

    tolerance = np.float32(descent.tolerance) * (scale[2] / scale[:2].max())
    normal, iterations = descend(
        lambda normal: _sum_lanes(signed_sum(data, normal)) * share,
        np.array([[0], [0], [1], [0]], np.float32),
        descent._replace(tolerance=tolerance),
    )
    along, across, up, offset = (normal[:, 0] * scale).tolist()
    along -= float(shear) * across
    a, b, c, d = (along * x + across * y + up * z for x, y, z in frame.T.tolist())
    d += offset - (along * float(mean[0, 0]) + across * float(mean[1, 0]))
    if not (length := math.sqrt(a * a + b * b + c * c)) > 0:
        return start, iterations
    return (a / length, b / length, c / length, d / length), iterations


def _frame_of(plane: Coefficients) -> Floats:
    """Return two directions along a plane, and the plane itself, as rows (3, 4)."""
    a, b, c, _ = plane
    sign = math.copysign(1, c)
    k = -1 / (sign + c)
    along = (1 + sign * a * a * k, sign * a * b * k, -sign * a, 0)
    return np.array([along, (a * b * k, sign + b * b * k, -b, 0), plane], np.float32)


def _in_lanes(values: Floats) -> Floats:
    """Deal (K, N) into (K, rows, LANES), padded with zeros."""
    dealt = np.zeros((len(values), math.ceil(values.shape[1] / LANES) * LANES), dtype=np.float32)
    dealt[:, : values.shape[1]] = values
    return dealt.reshape(len(values), -1, LANES)


def _sum_lanes(values: Floats) -> Floats:
    """Sum (K, LANES) into (K, 1), in order."""
    return values.cumsum(axis=1)[:, -1:]
