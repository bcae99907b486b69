"""What every solver returns."""

import time
from dataclasses import dataclass
from enum import Enum

import numpy as np

from dpcp_ros.solver.inputs import Array


class Stop(str, Enum):
    """Why a solver stopped. None of these proves that the minimum is the global one."""

    CONVERGED = "converged"
    """The step fell to the tolerance, or there was no direction left to step in."""
    MAX_ITERATIONS = "reached max_iterations"
    OUT_OF_TIME = "ran out of time"
    """Only the baselines take a time budget."""

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True, eq=False)
class History:
    """Every iterate of a run. Row 0 is the start, and row k follows k iterations."""

    normals: Array
    """(iterations + 1, D)."""
    objectives: Array
    """(iterations + 1,)."""
    seconds: Array
    """(iterations + 1,): the process's CPU time since the call, the start's cost included."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The hyperplane through the origin that a solver found."""

    normal: Array
    """(D,), of unit length, on the same side as the start."""
    iterations: int
    objective: float
    """The sum of |x . normal| over the points, each scaled to unit length."""
    stop: Stop
    history: History | None = None
    """Present when the solver was called with `history=True`."""


class Recorder:
    """Counts a run's iterates, keeps them if asked to, and builds the Solution."""

    def __init__(self, history: bool) -> None:
        self._keep = history
        self._began = time.process_time()
        self._rows: list[tuple[Array, float, float]] = []
        self._iterations = -1  # The start is not an iteration.

    def add(self, normal: Array, objective: float) -> None:
        """Note the start, and after it each iterate."""
        if self._rows and normal @ self._rows[0][0] < 0:
            normal = -normal
        if not self._keep:
            del self._rows[1:]
        self._rows.append((normal, objective, time.process_time() - self._began))
        self._iterations += 1

    def finish(self, stop: Stop) -> Solution:
        """Return the last iterate as the solution."""
        normal, objective, _ = self._rows[-1]
        columns = (np.array(column) for column in zip(*self._rows, strict=True))
        history = History(*columns) if self._keep else None
        return Solution(normal, self._iterations, objective, stop, history)
