"""A sensor's height, roll and pitch, from the planes of many scans on level ground."""

from __future__ import annotations  # NumPy 1.21 cannot evaluate NDArray[Any].

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.errors import InputError
from dpcp_ros.ground.result import GroundResult, Plane

# Ground is flat if most of it lies this close to the plane: twice a LiDAR's noise.
_FLAT_WITHIN = 0.05
_FLAT_SHARE = 0.7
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
    a, b, c, d = result.plane
    plane = Plane(a, b, c, d + float(centre @ (a, b, c)))
    ground = points[result.inliers, :3] - centre
    is_on_plane = abs(ground @ plane[:3] + plane.d) < _FLAT_WITHIN
    return plane if is_on_plane.sum() > _FLAT_SHARE * len(ground) else NOT_FLAT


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


def _mount_of(plane: NDArray[np.float64]) -> Mount:
    a, b, c, d = plane.tolist()
    return Mount(d, math.atan2(b, c), math.atan2(-a, math.hypot(b, c)))
