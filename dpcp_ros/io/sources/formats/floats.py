"""Scans stored as bare float32 values: four a point in KITTI, five in nuScenes, or three."""

from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.io.scan import SourceError
from dpcp_ros.messages.cloud import Cloud, check_size, cloud_from_array

_NAMES = ("x", "y", "z", "intensity", "ring")
_BARE = 3
_KITTI, _NUSCENES, _OTHER = _WIDTHS = (4, 5, 6)  # Three floats a point also repeat every six.
_FLOAT = np.dtype("<f4")

_BLOCK = 60  # Values in a row that the width is judged by: a multiple of every width.
_BLOCKS = 64
_SIGNIFICANT = 12.0  # An F statistic that columns of like values all but never reach.
_NEIGHBOURS = np.cos(np.radians(5))  # Of the bearings of two points that follow each other.
_ABSURD_EXPONENT = 40  # 2^40 metres is past Jupiter.
_ABSURD_SHARE = 0.04  # On each side. float64 read as float32 gives at least twice this.


def read_floats(path: Path, max_points: int) -> Cloud:
    """Read a .bin or .pcd.bin file. Its values, and not only its name, say how wide a point is."""
    size = path.stat().st_size
    if not size:
        raise SourceError(f"{path}: the file is empty")
    with path.open("rb") as stream:
        sample = _sample(stream, size // _FLOAT.itemsize)
    width = _evident_width(sample) or _named_width(path, size)
    if width == _OTHER or _is_not_float32(sample.view("<u4")):
        raise SourceError(f"{path}: its points are not three, four or five float32 values")
    step = width * _FLOAT.itemsize
    check_size(size // step, max_points)
    if size % step:
        raise SourceError(
            f"{path}: truncated: {size} bytes is not a whole number of {step}-byte points"
        )
    return cloud_from_array(np.fromfile(path, _FLOAT).reshape(-1, width), _NAMES)


def _sample(stream: BinaryIO, values: int) -> NDArray[np.float32]:
    if values < _BLOCK * _BLOCKS:
        return np.fromfile(stream, _FLOAT)
    blocks = []
    for block in np.linspace(0, values // _BLOCK - 1, _BLOCKS):
        stream.seek(int(block) * _BLOCK * _FLOAT.itemsize)
        blocks.append(stream.read(_BLOCK * _FLOAT.itemsize))
    return np.frombuffer(b"".join(blocks), _FLOAT)


def _named_width(path: Path, size: int) -> int:
    named = _NUSCENES if path.name.lower().endswith(".pcd.bin") else _KITTI
    fitting = (width for width in (named, _BARE) if size % (width * _FLOAT.itemsize) == 0)
    return next(fitting, named)


def _exponents(bits: NDArray[np.uint32]) -> NDArray[np.int64]:
    """Each float's power of two: -127 for zero, and 128 for NaN and infinity."""
    return np.asarray((bits >> 23) & 0xFF, np.int64) - 127


def _is_not_float32(bits: NDArray[np.uint32]) -> bool:
    """Whether absurdly large and absurdly small values abound, as in float64 or in noise."""
    exponents = _exponents(bits)
    absurd = exponents[(abs(exponents) > _ABSURD_EXPONENT) & (abs(exponents) < 127)]
    return bool(min((absurd < 0).sum(), (absurd > 0).sum()) > _ABSURD_SHARE * len(bits))


def _evident_width(values: NDArray[np.float32]) -> int | None:
    """Return the width at which the columns differ most from each other, if they clearly do.

    Coordinates, intensities and ring numbers differ in sign, size and roundness. Read at a wrong
    width, each column is the same mixture of them.
    """
    bits = values.view("<u4")
    if len(bits) < 2 * _OTHER:
        return None
    # Sizes are held to those of a scene, so that zeros and NaN do not swamp the rest.
    sign, size, is_round = bits >> 31, np.clip(_exponents(bits), -7, 8), (bits & 0xFFF) == 0
    traits = np.array([sign, size, is_round], dtype=np.float64)
    traits = traits[traits.std(axis=1) > 0]
    if not len(traits):
        return None
    shares = {width: _explained(traits, width) for width in _WIDTHS}
    width = max(shares, key=lambda width: shares[width].sum())
    share = shares[width].max()
    is_clear = share * (len(bits) - width) > _SIGNIFICANT * (width - 1) * (1 - share)
    if not is_clear:
        return None
    if width == _OTHER:
        gain = shares[_OTHER] - _explained(traits[:, : len(bits) // _OTHER * _OTHER], _BARE)
        halves_differ = gain * (len(bits) - width) > _SIGNIFICANT * _BARE * (1 - shares[_OTHER])
        if not halves_differ.any() or _halves_are_neighbours(values):
            return _BARE
    return width


def _halves_are_neighbours(values: NDArray[np.float32]) -> bool:
    """Whether each six values are two points of one bearing, as from beams that fire in turn."""
    rows = values[: len(values) // _OTHER * _OTHER].reshape(-1, _OTHER)
    with np.errstate(all="ignore"):
        first, second = (rows[:, at] + 1j * rows[:, at + 1].astype(float) for at in (0, _BARE))
        cosines = (first * second.conj()).real / abs(first * second)
    known = cosines[np.isfinite(cosines)]
    return bool(len(known) and np.median(known) > _NEIGHBOURS)


def _explained(traits: NDArray[np.float64], width: int) -> NDArray[np.float64]:
    """The share of each trait's variance that lies between the columns."""
    table = traits[:, : traits.shape[1] // width * width].reshape(len(traits), -1, width)
    between, total = table.mean(axis=1).var(axis=1), table.var(axis=(1, 2))
    return np.asarray(between / np.maximum(total, np.finfo(float).tiny))
