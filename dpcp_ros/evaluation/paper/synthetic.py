"""The settings and the measurements that the synthetic experiments share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from dpcp_ros.evaluation.paper.report import Line, Map, Row, Track
from dpcp_ros.solver import Solution, SphericalSample, outlier_count, psgm, spherical_model
from dpcp_ros.solver.inputs import Array

# A normal counts as found within this many radians.
FOUND = 1e-6

# The paper's ambient dimension, and the trials that it averages over.
DIMENSION = 30
TRIALS = 10

# The length of the convergence curves.
ITERATIONS = 200

THETA_LABEL = r"$\theta$ (rad)"

geometric_psgm = partial(psgm, step_rule="geometric", step_hold=30, step_period=4, step_decay=0.5)
backtracking_psgm = partial(psgm, step_rule="backtracking")


@dataclass(frozen=True)
class Problem:
    """The sizes of a random spherical model. The defaults are the paper's main example."""

    inliers: int = 500
    outliers: int = outlier_count(500, 0.7)
    subspace_dimension: int = DIMENSION - 1
    dimension: int = DIMENSION

    def draw(self, seed: int) -> SphericalSample:
        """Return the sample of this seed."""
        return spherical_model(**vars(self), seed=seed)

    def samples(self, trials: int) -> Iterator[SphericalSample]:
        """Yield the samples of the seeds from 0 to `trials` - 1."""
        return map(self.draw, range(trials))

    def columns(self) -> Row:
        """Return the sizes under the paper's symbols."""
        return {
            "D": self.dimension,
            "d": self.subspace_dimension,
            "N": self.inliers,
            "M": self.outliers,
        }

    def __str__(self) -> str:
        return ", ".join(f"{symbol} = {size}" for symbol, size in self.columns().items())


@dataclass(frozen=True)
class Sweep:
    """The paper's grid of subspace dimensions and outlier ratios, at D = 30."""

    subspace_dimensions: Sequence[int]
    ratios: Sequence[float]
    trials: int

    def measure(
        self, inliers: Sequence[int], trial: Callable[[SphericalSample], Row], track: Track
    ) -> list[Row]:
        """Return a row for each trial at each N, d and ratio, in that order."""
        rows: list[Row] = []
        for count, d, ratio in track(list(product(inliers, self.subspace_dimensions, self.ratios))):
            problem = Problem(count, outlier_count(count, ratio), d)
            for seed, sample in enumerate(problem.samples(self.trials)):
                rows.append({**problem.columns(), "ratio": ratio, "seed": seed, **trial(sample)})
        return rows

    def map(self, title: str, values: Array, white: float) -> Map:
        """Return the mean over the trials of one N's `values`, which are in `measure`'s order."""
        relative = [d / DIMENSION for d in self.subspace_dimensions]
        means = values.reshape(len(relative), len(self.ratios), self.trials).mean(axis=2)
        return Map(title, "outlier ratio", "d / D", self.ratios, relative, means, 0, white)


FULL_SWEEP = Sweep((5, 10, 15, 20, 25, 29), (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7), TRIALS)
QUICK_SWEEP = Sweep((5, 17, 29), (0.1, 0.4, 0.7), 1)


def column(rows: Sequence[Row], name: str) -> Array:
    """Return one numeric column of a table."""
    return np.array([row[name] for row in rows], dtype=np.float64)


def angles(sample: SphericalSample, solution: Solution, iterations: int | None = None) -> Array:
    """Return theta at each iterate of a run with a history.

    Given `iterations`, a run that stopped sooner keeps its last angle up to that length.
    """
    assert solution.history is not None
    theta = sample.angle(solution.history.normals)
    return theta if iterations is None else np.pad(theta, (0, iterations + 1 - len(theta)), "edge")


def first_found(theta: Array) -> int | None:
    """Return the first iteration that is within FOUND of a normal, or None."""
    return int(np.argmax(theta <= FOUND)) if theta.min() <= FOUND else None


class Convergence(NamedTuple):
    """How one solver did on the trials of one problem."""

    summary: Row
    trials: list[Row]
    line: Line
    """The first trial's curve."""


def convergence(
    label: str, case: Row, problem: Problem, solver: Callable[..., Solution], trials: int
) -> Convergence:
    """Run `solver` for ITERATIONS on each trial. Every row begins with the columns of `case`."""
    solve = partial(solver, max_iterations=ITERATIONS, tolerance=0, history=True)
    curves = np.array([angles(s, solve(s.points), ITERATIONS) for s in problem.samples(trials)])
    final = curves[:, -1]
    summary = {
        **case,
        "trials": trials,
        "found": int(np.sum(final <= FOUND)),
        "median final angle": float(np.median(final)),
    }
    rows: list[Row] = [{**case, "seed": seed, "final angle": a} for seed, a in enumerate(final)]
    return Convergence(summary, rows, Line(label, np.arange(ITERATIONS + 1), curves[0]))
