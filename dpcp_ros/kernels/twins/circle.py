"""Twin of c/circle.h: filters across the rays of a band, which go round in a circle."""

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.kernels.twins.bands import rays_in
from dpcp_ros.kernels.types import Floats, Ticks
from dpcp_ros.kernels.types.common import Number
from dpcp_ros.kernels.types.terrain import RAYS


def beside(band: NDArray[Number], shift: int) -> tuple[NDArray[Number], NDArray[Number]]:
    """Return the values `shift` rays to the left and to the right, around the circle."""
    padded = np.concatenate([band[..., RAYS - shift :], band, band[..., :shift]], axis=-1)
    return padded[..., :RAYS], padded[..., 2 * shift :]


def filtered(band: Ticks, reach: int, *, least: bool) -> Ticks:
    """Return the least, or the greatest, value within `reach` rays of each."""
    choose, covered = np.minimum if least else np.maximum, 0
    while covered < reach:
        shift = min(reach - covered, 2 * covered + 1)
        band, covered = choose(choose(*beside(band, shift)), band), covered + shift
    return band


def cut_narrow(band: Ticks, width: float, radius: float) -> Ticks:
    """Cut off whatever is narrower than `width` metres: an opening. Slopes and steps stay."""
    reach = rays_in(width / 2, radius) + 1
    return filtered(filtered(band, reach, least=True), reach, least=False)


def measure_apart(heights: Floats) -> Floats:
    """Return how far each height is from that of the next ray on either side, at most."""
    left, right = (abs(heights - side) for side in beside(heights, 1))
    return np.where(left > right, left, right)
