"""A sensor's height, roll and pitch, from the planes of many scans on level ground.

The segmenter's plane serves to label points, and may lean across a kerb by half a degree. So each
scan's ground is fitted again, as level layers: a road and its pavements share one normal.
"""

from __future__ import annotations  # NumPy 1.21 cannot evaluate NDArray[Any].

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.errors import InputError
from dpcp_ros.ground.result import GroundResult, Plane
from dpcp_ros.solver.subgradient import psgm

Floats = NDArray[np.float64]

_LAYER = 0.05  # Metres to each side: twice a LiDAR's noise, and under half a kerb.
_FLAT_SHARE = 0.75  # Of the ground, which its two fullest layers must hold.
_ROAD_SHARE = 0.2  # The vehicle stands on the lower of the two, if that holds this much.
_PAIRS = 8000
_FEWEST_POINTS = 50
# A car on a level road stays this close to its usual pose. Braking hard or a bump takes it farther.
_AGREED_ANGLE = math.radians(1)
_AGREED_HEIGHT = 0.05
_FEWEST_LEVEL = 0.25  # As a share of all scans.

NOT_FLAT = "the ground is not flat"
DISAGREES = "the plane differs from the usual one"


class Mount(NamedTuple):
    """Metres above the ground, and radians about the fixed x and then y axes, as in URDF."""

    height: float
    roll: float
    pitch: float


class Calibration(NamedTuple):
    """The mount that a recording shows."""

    mount: Mount
    spread: Mount
    """The standard deviations over the scans that were used; NaN for one scan."""
    used: int
    left_out: dict[str, str]
    """The reason for each other scan, by its name."""


def sight(points: NDArray[Any], result: GroundResult, origin: ArrayLike | None) -> Plane | str:
    """Return a scan's plane about the sensor at `origin`, or why it cannot be used."""
    if not result.plane:
        return str(result.status)
    centre = np.zeros(3) if origin is None else np.asarray(origin, np.float64)
    ground = points[result.inliers, :3] - centre
    if len(ground) < 2 * _FEWEST_POINTS:
        return "too few ground points"
    normal = np.array(result.plane[:3])
    ranges = np.linalg.norm(np.cross(ground, normal), axis=1)
    near = ground[ranges <= np.median(ranges)]
    normal = _shared_normal(near, normal)
    depths = np.sort(-near @ normal)
    first = _fullest_layer(depths)
    second = _fullest_layer(depths[abs(depths - np.median(first)) > _LAYER])
    if len(first) + len(second) < _FLAT_SHARE * len(near):
        return NOT_FLAT
    layers = [first, second] if len(second) > _ROAD_SHARE * len(near) else [first]
    a, b, c = normal.tolist()
    return Plane(a, b, c, max(float(np.median(layer)) for layer in layers))


def calibrate(sightings: Mapping[str, Plane | str]) -> Calibration:
    """Combine what `sight` gave for each scan, or raise InputError for too little level ground.

    Medians of normals serve where those of angles would not, as at a roll of 180 degrees.
    """
    left_out = {name: seen for name, seen in sightings.items() if isinstance(seen, str)}
    flat = [name for name in sightings if name not in left_out]
    planes = np.array([sightings[name] for name in flat], np.float64).reshape(-1, 4)
    if flat:
        offsets = planes - np.median(planes, axis=0)
        agrees = np.linalg.norm(offsets[:, :3], axis=1) < _AGREED_ANGLE
        agrees &= abs(offsets[:, 3]) < _AGREED_HEIGHT
        left_out |= {name: DISAGREES for name, ok in zip(flat, agrees, strict=True) if not ok}
        planes = planes[agrees]
    if len(planes) <= len(flat) / 2 or len(planes) < _FEWEST_LEVEL * len(sightings):
        reasons = "; ".join(f"{n}: {why}" for why, n in Counter(left_out.values()).most_common())
        raise InputError(
            f"too little level ground: {len(planes)} of {len(sightings)} scans can be used "
            f"({reasons}). Record on level ground, with the sensor fixed to the vehicle"
        )
    mount = _mount_of(np.median(planes, axis=0))
    errors = np.array([_mount_of(plane) for plane in planes]) - mount
    errors[:, 1] = (errors[:, 1] + math.pi) % math.tau - math.pi
    spread = errors.std(axis=0, ddof=1).tolist() if len(planes) > 1 else [math.nan] * 3
    ordered = {name: left_out[name] for name in sightings if name in left_out}
    return Calibration(mount, Mount(*spread), len(planes), ordered)


def _shared_normal(points: Floats, normal: Floats) -> Floats:
    """Fit by DPCP to the steps between pairs of points. A step within any one layer is level."""
    ends = np.random.default_rng(0).integers(0, len(points), (2, _PAIRS))
    steps = points[ends[0]] - points[ends[1]]
    lengths = np.linalg.norm(steps, axis=1)
    # Short steps come first: along them, a wrong normal cannot make two layers look like one.
    for share in (0.25, 0.5, 1, 1):
        chosen = (lengths > 0) & (lengths <= np.quantile(lengths, share))
        chosen &= abs(steps @ normal) < _LAYER
        if chosen.sum() >= _FEWEST_POINTS:
            normal = psgm(steps[chosen], start=normal, tolerance=1e-6).normal
    return normal


def _fullest_layer(depths: Floats) -> Floats:
    """Return those of the sorted `depths` that lie in the layer that holds the most."""
    if not len(depths):
        return depths
    # Found at half its thickness, so that it is centred on a surface and does not span two.
    ends = np.searchsorted(depths, depths + _LAYER)
    start = int(np.argmax(ends - np.arange(len(depths))))
    return depths[abs(depths - np.median(depths[start : ends[start]])) <= _LAYER]


def _mount_of(plane: Floats) -> Mount:
    a, b, c, d = plane.tolist()
    return Mount(d, math.atan2(b, c), math.atan2(-a, math.hypot(b, c)))
