"""Where the terrain's cells lie: the inverse of the kernels' binning."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.kernels.types import Floats, Frame, Vector
from dpcp_ros.kernels.types.common import table
from dpcp_ros.kernels.types.terrain import BANDS, RAYS, RINGS, SECTORS, Grid


def grid_of(half_range: float) -> Grid:
    """Return a grid with half of its bands inside `half_range`. The last band has no true end."""
    shares = np.minimum(np.arange(BANDS + 1), BANDS - 0.5) / BANDS
    azimuths = _azimuth((np.arange(RAYS) + 0.5) / RAYS)
    directions = table((2, RAYS), np.float32)
    directions[:] = np.cos(azimuths), np.sin(azimuths)
    return Grid((half_range * _radius(shares)).astype(np.float32), directions)


@dataclass(frozen=True, eq=False)
class Cells:
    """The terrain cells that have a plane of their own."""

    _table: Floats
    _frame: Frame
    _half_range: float
    _origin: Vector

    @cached_property
    def corners(self) -> NDArray[np.float64]:
        """(K, 4, 3): each cell's corners in the cloud's frame, on its plane and in order."""
        ring, sector = np.nonzero(self._table[:-1, -1])  # The last ring has no outer edge.
        radii = self._half_range * _radius(np.add.outer(ring, [0, 1, 1, 0]) / RINGS)
        azimuths = _azimuth(np.add.outer(sector, [0, 0, 1, 1]) / SECTORS)
        along, across = radii * np.cos(azimuths), radii * np.sin(azimuths)
        x, y, z, slope_x, slope_y, _ = self._table[ring, :, sector].T[..., None]
        heights = z + slope_x * (along - x) + slope_y * (across - y)
        frame = np.array(self._frame) * [[self._half_range], [self._half_range], [1]]
        local = np.stack([along, across, heights], axis=-1) - frame[:, 3]
        return np.asarray(
            np.einsum("kci,ij->kcj", local, frame[:, :3]) + self._origin, dtype=np.float64
        )


def _radius(share: ArrayLike) -> NDArray[np.float64]:
    """Return the range, in half ranges, inside which a `share` of the rings lies."""
    return np.asarray(np.divide(share, np.subtract(1, share)))


def _azimuth(share: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the azimuth, in radians, before which a `share` of the sectors lies."""
    quarter, rest = np.divmod(4 * share, 1)
    return np.asarray((quarter + 0.5) * np.pi / 2 + np.arcsin((2 * rest - 1) / np.sqrt(2)))
