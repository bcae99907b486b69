"""Seeded inputs for the kernels: ordinary ones, and the worst that a caller could pass."""

import numpy as np

from dpcp_ros.ground.frame import frame_of
from dpcp_ros.kernels.types import Descent
from dpcp_ros.solver.steps import STEP_RULES, step_schedule

# Around the widths of vectors, lanes and blocks.
COUNTS = [0, 1, 2, 3, 15, 17, 47, 48, 49, 64, 65, 1023, 1024, 1025, 3000, 20000]
ODD_VALUES = [np.nan, np.inf, -np.inf, 0.0, -0.0, 1e-42, 1e-300, 1e9, -1e19, 3e38, -3e38, 1e300]


def coordinates(random):
    """(N, 3) float64: bumpy ground with clutter, and often with invalid and huge values."""
    count = random.choice(COUNTS)
    points = random.normal(0, random.choice([3, 12]), (count, 3))
    ground = np.sin(points[:, 0] / 7) * 0.3 + random.normal(-1.7, 0.03, count)
    points[:, 2] = np.where(random.random(count) < 0.7, ground, ground + abs(points[:, 2]) / 4)
    if random.random() < 0.2:
        points = points.round(1)  # Ties.
    share = random.choice([0, 0, 0.05, 0.5, 1])
    odd = random.random(points.shape) < share
    points[odd] = random.choice(ODD_VALUES, np.count_nonzero(odd))
    points[random.random(count) < share / 4] = 0
    return points


def cloud(random):
    """(N, 3) in some layout: packed or padded, unaligned, reversed or column by column."""
    dtype = np.dtype(random.choice(["f4", "f4", "f8"]))
    with np.errstate(over="ignore"):
        points = coordinates(random).astype(dtype)
    if random.random() < 0.15 or not len(points):
        return np.asfortranarray(points)
    spacing = dtype.itemsize + random.choice([0, 0, 0, 1])
    length = 2 * spacing + dtype.itemsize
    step, offset = length + random.choice([0, 0, 4, 4, 10, 36]), random.choice([0, 0, 1, 3])
    # The buffer ends with the last z, so that the sanitizer sees any read past it.
    buffer = np.zeros(offset + step * (len(points) - 1) + length, dtype=np.uint8)
    view = np.ndarray(points.shape, dtype, buffer, offset, (step, spacing))
    view[:] = points
    return view[::-1] if random.random() < 0.15 else view


def sample(random):
    """(3, N) float32, as a slice of a wider array."""
    points = coordinates(random)
    room = np.zeros((3, len(points) + random.integers(3)), dtype=np.float32)
    with np.errstate(over="ignore"):
        room[:, : len(points)] = points.T
    return room[:, : len(points)]


def plane(random):
    normal = random.normal((0, 0, 1), random.choice([0, 0.02, 1]))
    return (*(normal / np.linalg.norm(normal)).tolist(), random.normal(1.7, 0.05))


def frame(random):
    return frame_of(plane(random), random.choice([1.0, 6.0, 30.0]))


def descent(random):
    rule = random.choice(STEP_RULES)
    first, count = random.choice([1e-3, 0.1, 2]), random.choice([0, 1, 6, 30])
    steps = step_schedule(rule, first, decay=0.5, hold=2, period=1, count=count)
    shrink = 0.5 if rule == "backtracking" else 0.0
    return Descent(steps.astype(np.float32), shrink, random.choice([0, 3e-4]))
