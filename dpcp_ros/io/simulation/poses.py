"""Where a sensor is, and how it sways."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

SWAY_HZ = (0.7, 2.2)  # The pace of a walking robot or person.


class Pose(NamedTuple):
    """The last two arguments of a sensor's `scan`."""

    position: NDArray[np.float64]
    orientation: NDArray[np.float64]


def rotation(
    *, roll_deg: float = 0.0, pitch_deg: float = 0.0, yaw_deg: float = 0.0
) -> NDArray[np.float64]:
    """Return the matrix that turns a sensor's axes into the world's. Positive pitch looks down."""
    (sin_r, cos_r), (sin_p, cos_p), (sin_y, cos_y) = (
        (math.sin(angle), math.cos(angle))
        for angle in map(math.radians, (roll_deg, pitch_deg, yaw_deg))
    )
    about_x = np.array([[1, 0, 0], [0, cos_r, -sin_r], [0, sin_r, cos_r]])
    about_y = np.array([[cos_p, 0, sin_p], [0, 1, 0], [-sin_p, 0, cos_p]])
    about_z = np.array([[cos_y, -sin_y, 0], [sin_y, cos_y, 0], [0, 0, 1]])
    return np.asarray(about_z @ about_y @ about_x, dtype=np.float64)


def swayed(
    rest: Pose,
    seconds: float,
    *,
    degrees: float = 3.0,
    metres: tuple[float, float, float] = (0.1, 0.1, 0.02),
    seed: int = 0,
) -> Pose:
    """Return the pose at a time, of a sensor that passes through `rest` at time 0.

    It swings by up to `degrees` about each of its axes, and by up to `metres` along the world's.
    Each of the six has a pace of its own, drawn from `seed`.
    """
    random = np.random.default_rng(seed)
    swings = np.sin(2 * np.pi * seconds * random.uniform(*SWAY_HZ, 6) * random.choice([-1, 1], 6))
    roll, pitch, yaw = degrees * swings[:3]
    turn = rotation(roll_deg=roll, pitch_deg=pitch, yaw_deg=yaw)
    return Pose(rest.position + swings[3:] * metres, rest.orientation @ turn)
