"""From a rough plane to an exact one: PSGM on the open ground, in narrowing bands."""

import math
from collections.abc import Iterable, Iterator

from dpcp_ros.ground.fitting import Fitter
from dpcp_ros.ground.soundness import UNSUPPORTED, Verdict, judge
from dpcp_ros.kernels.types import Coefficients, Floats


def refine(start: Coefficients, fitter: Fitter) -> Verdict:
    """Fit the open ground, last of all near the vehicle, and judge the plane."""
    plane = _approach(start, fitter)
    return _settle(plane, fitter) if plane else UNSUPPORTED


def refine_each(starts: Iterable[Coefficients], fitter: Fitter) -> Iterator[Verdict]:
    """Refine the starts, but only one of those that approach the same plane."""
    reached: list[Coefficients] = []
    for start in starts:
        plane = _approach(start, fitter)
        if plane and not any(_are_alike(plane, other, fitter) for other in reached):
            reached.append(plane)
            yield _settle(plane, fitter)


def _are_alike(first: Coefficients, second: Coefficients, fitter: Fitter) -> bool:
    gap = abs(first[3] - second[3]) + math.dist(first[:3], second[:3]) * fitter.size / 2
    return gap < fitter.model.flat


def _approach(plane: Coefficients, fitter: Fitter) -> Coefficients | None:
    """Fit until the columns stand upright on the plane. None if too few are near it."""
    model = fitter.model
    for _ in range(model.rounds):
        columns = fitter.columns(plane[:3])
        if fitter.count(columns.opened, plane, 2 * model.flat) < model.fewest:
            return None
        for band in (2 * model.flat, model.flat):  # What is not ground lies above it.
            plane = fitter.fit(columns.floor, plane, band, band / 2)
        if math.dist(plane[:3], columns.normal) < model.turn:
            break
    return plane


def _settle(plane: Coefficients, fitter: Fitter) -> Verdict:
    """Fit much ground in wide bands, since no road is flat, and a little in a narrow one."""
    model, columns = fitter.model, fitter.columns(plane[:3])
    for floor in (columns.close, columns.floor):
        if fitter.share(fitter.count(floor, plane, 2 * model.flat)) > model.clear:
            # A wide band has one optimum, so warm and cold starts meet there.
            plane = _converge(floor, plane, 2 * model.flat, fitter)
            return judge(_converge(floor, plane, model.flat, fitter), columns, fitter)
    return judge(_converge(columns.floor, plane, model.band, fitter), columns, fitter)


def _converge(xyz: Floats, plane: Coefficients, band: float, fitter: Fitter) -> Coefficients:
    """Fit the points within `band` of the plane, until that leaves it as it was."""
    for _ in range(fitter.model.rounds):
        before, plane = plane, fitter.fit(xyz, plane, band, band)
        if math.dist(before[:3], plane[:3]) <= fitter.config.tolerance:
            break
    return plane
