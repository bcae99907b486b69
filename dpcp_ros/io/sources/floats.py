"""Scans stored as bare float32 values: four a point in KITTI, five in nuScenes."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.io.cloud import Cloud, check_size, cloud_from_array
from dpcp_ros.io.scan import SourceError

_NAMES = ("x", "y", "z", "intensity", "ring")
_KITTI, _NUSCENES, _OTHER = _WIDTHS = (4, 5, 6)  # Three floats a point also repeat every six.
_FLOAT = np.dtype("<f4")

_BLOCK = 60  # Values in a row that the width is judged by: a multiple of every width.
_BLOCKS = 64
_SIGNIFICANT = 12.0  # An F statistic that columns of like values reach once in 10^8 files.


def read_floats(path: Path, max_points: int) -> Cloud:
    """Read a .bin or .pcd.bin file. Its values, and not only its name, say how wide a point is."""
    size = path.stat().st_size
    if not size:
        raise SourceError(f"{path}: the file is empty")
    named = _NUSCENES if path.name.lower().endswith(".pcd.bin") else _KITTI
    if size > max_points * _NUSCENES * _FLOAT.itemsize:  # Too large at any width: leave it unread.
        check_size(-(-size // (named * _FLOAT.itemsize)), max_points)
    values = np.fromfile(path, _FLOAT)
    width = _evident_width(values) or named
    if width == _OTHER:
        raise SourceError(f"{path}: its points are not four floats (KITTI) or five (nuScenes)")
    if size % (step := width * _FLOAT.itemsize):
        raise SourceError(
            f"{path}: truncated: {size} bytes is not a whole number of {step}-byte points"
        )
    check_size(size // step, max_points)
    return cloud_from_array(values.reshape(-1, width), _NAMES)


def _evident_width(values: NDArray[np.float32]) -> int | None:
    """Return the width at which the columns differ most from each other, if they clearly do.

    Coordinates, intensities and ring numbers differ in sign, size and roundness. Read at a wrong
    width, each column is the same mixture of them.
    """
    if len(values) >= _BLOCK * _BLOCKS:
        blocks = values[: len(values) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
        values = blocks[np.linspace(0, len(blocks) - 1, _BLOCKS).astype(int)].ravel()
    if len(values) < 2 * _OTHER:
        return None
    bits = values.view("<u4")
    sign, exponent, is_round = bits >> 31, (bits >> 23) & 0xFF, (bits & 0xFFF) == 0
    # The exponent's limits are those of 1/128 and 256, so that zeros and NaN do not swamp it.
    traits = np.array([sign, np.clip(exponent, 120, 135), is_round], dtype=np.float64)
    traits = traits[traits.std(axis=1) > 0]
    if not len(traits):
        return None
    shares = {width: _explained(traits, width) for width in _WIDTHS}
    width = max(shares, key=lambda width: shares[width].sum())
    share = shares[width].max()
    is_clear = share * (len(values) - width) > _SIGNIFICANT * (width - 1) * (1 - share)
    return width if is_clear else None


def _explained(traits: NDArray[np.float64], width: int) -> NDArray[np.float64]:
    """The share of each trait's variance that lies between the columns."""
    table = traits[:, : traits.shape[1] // width * width].reshape(len(traits), -1, width)
    between, total = table.mean(axis=1).var(axis=1), table.var(axis=(1, 2))
    return np.asarray(between / np.maximum(total, np.finfo(float).tiny))
