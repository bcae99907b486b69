"""From a rough plane to an exact one: PSGM on the open ground, in narrowing bands."""

import math

import numpy as np

from dpcp_ros.ground.fitting import Fitter, heights_of, within
from dpcp_ros.ground.result import Status
from dpcp_ros.ground.soundness import Verdict, judge, least_share
from dpcp_ros.kernels.types import Coefficients, Floats

MOST_ROUNDS = 6  # Of a loop that ends when the plane has converged. One or two are usual.
SAME = np.eye(3, dtype=np.float32)


def refine(plane: Coefficients, fitter: Fitter) -> Verdict:
    """Fit the open ground, last of all near the vehicle, and judge the plane."""
    model = fitter.model
    for _ in range(MOST_ROUNDS):
        columns = fitter.columns(plane)
        if _count(columns.opened, plane, 2 * model.flat, fitter) < model.fewest / 2:
            return Verdict(plane, Status.NO_SUPPORT)
        for band in (2 * model.flat, model.flat):  # What is not ground lies above it.
            plane = fitter.fit(columns.floor, plane, band, band / 2)
        if math.dist(plane[:3], columns.normal) < model.turn:
            break
    size, wide = fitter.sample.shape[1], 2 * model.flat
    for floor in (within(columns.floor, fitter.size * (1 - model.near)), columns.floor):
        if _count(floor, plane, wide, fitter) > model.clear * size:
            # A wide band has one optimum, so warm and cold starts meet there.
            return judge(_converge(floor, plane, (wide, model.flat), fitter), columns, fitter)
    floor = floor.compress(abs(heights_of(floor, plane)) < wide, axis=1)
    if floor.shape[1] >= max(model.fewest, least_share(plane, fitter) * size):
        plane = _converge(floor, plane, (model.band,), fitter)
    return judge(plane, columns, fitter)


def _count(xyz: Floats, plane: Coefficients, band: float, fitter: Fitter) -> int:
    return fitter.kernels.count_layers(xyz, plane, band, band)[0]


def _converge(
    xyz: Floats, plane: Coefficients, bands: tuple[float, ...], fitter: Fitter
) -> Coefficients:
    """Fit each band until the plane settles.

    PSGM crawls on a strip of ground, such as a corridor. So the strip is squeezed to be as long as
    it is wide. That is a linear map, which turns planes into planes.
    """
    squeeze, stretch = _squeeze(xyz)
    xyz = np.einsum("ij,jn->in", squeeze.astype(np.float32), xyz, order="C")
    plane = _mapped(plane, stretch)
    for band in bands:
        for _ in range(MOST_ROUNDS):
            before, plane = plane, fitter.fit(xyz, plane, band, band)
            if math.dist(before[:3], plane[:3]) < fitter.model.settled:
                break
    return _mapped(plane, squeeze)


def _squeeze(xyz: Floats) -> tuple[Floats, Floats]:
    """Return the matrix that shortens the longest axis of points (3, N), and its inverse."""
    if xyz.shape[1] > 2:
        centred = xyz - xyz.sum(axis=1, keepdims=True) / xyz.shape[1]
        (_, width, length), axes = np.linalg.eigh(np.einsum("in,jn->ij", centred, centred))
        if width > length * 1e-4:
            along, ratio = np.outer(axes[:, 2], axes[:, 2]), np.sqrt(width / length)
            return SAME + (ratio - 1) * along, SAME + (1 / ratio - 1) * along
    return SAME, SAME


def _mapped(plane: Coefficients, matrix: Floats) -> Coefficients:
    """Return the plane that holds the points p for which `plane` holds matrix @ p."""
    a, b, c = np.dot(plane[:3], matrix).tolist()
    length = math.hypot(a, b, c)
    return a / length, b / length, c / length, plane[3] / length
