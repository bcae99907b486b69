"""Time and memory. Contenders take turns on each scan, so that ratios hold on a busy machine."""

import random
import time
import tracemalloc
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.evaluation.peers import PATCHWORK, installed_peers
from dpcp_ros.kernels import BACKEND, BACKENDS
from dpcp_ros.kernels.types import Floats, Kernels

Drive = Sequence[Floats]
"""Consecutive scans, each (N, 4)."""
Contender = Callable[[], Callable[[Floats], object]]
"""Makes the function that handles the scans of one drive."""

COPY = "one copy of the cloud"
SIZES = (0.1, 1.0, 10.0)
JITTER = 0.01  # Metres between the copies of a point in an enlarged scan.
STAGES = {
    "read and bin": ("read_points",),
    "sample": ("sample",),
    "plane": ("open_columns", "fit_plane", "weigh_columns", "count_layers", "measure_spread"),
    "rays": ("look_ahead", "measure_roughness"),
    "cell planes": ("walk_rings",),
    "islands": ("lay_ceilings",),
    "label": ("label_columns", "label_plane"),
}
REST = "Python and allocation"
LAYOUTS = {"KITTI": 16, "Velodyne": 22, "Livox, Hesai": 26, "Gazebo": 32, "Ouster": 48}
"""The bytes of a point in each driver's clouds. All start with x, y and z as float32."""
ABOVE_GROUND = 0.5  # Metres. A scan with no ground is what lies higher than this.


@dataclass(frozen=True)
class Timing:
    """Milliseconds a scan."""

    median: float
    p99: float


class Size(NamedTuple):
    """The cost of scans that were thinned or enlarged by `factor`."""

    factor: float
    points: int
    median_ms: float
    peak_mb: float
    """All that a new segmenter allocates through Python for one scan, its result included."""


def race(drives: Iterable[Drive], config: GroundConfig) -> dict[str, Timing]:
    """Time both surfaces on each back end, Patchwork++ if installed, and a copy as the floor.

    Each drive starts cold. The order is shuffled for each scan, so that no contender always finds
    the cloud in the cache.
    """
    contenders: dict[str, Contender] = {
        f"{surface}, {backend}": partial(_segment, config, surface, backend)
        for backend in BACKENDS
        for surface in ("terrain", "plane")
    }
    if patchwork := installed_peers().get(PATCHWORK):
        contenders[PATCHWORK] = lambda: patchwork().run
    contenders[COPY] = lambda: np.copy
    shuffler = random.Random(0)
    times = defaultdict(list)
    for drive in drives:
        runners = [(name, make()) for name, make in contenders.items()]
        for points in drive:
            for name, run in shuffler.sample(runners, len(runners)):
                times[name].append(_milliseconds(run, points))
    return {name: Timing(*np.percentile(times[name], [50, 99]).tolist()) for name in contenders}


def stages(drives: Iterable[Drive], config: GroundConfig) -> dict[str, float]:
    """Return the median milliseconds of each stage, on the back end in use."""
    stopwatch = _Stopwatch()
    segmenter = GroundSegmenter(config, backend=cast(Kernels, stopwatch))
    times = defaultdict(list)
    for drive in drives:
        segmenter.reset()
        for points in drive:
            stopwatch.spent.clear()
            total = _milliseconds(segmenter.segment, points)
            for stage, names in STAGES.items():
                times[stage].append(sum(stopwatch.spent[name] for name in names))
            times[REST].append(total - sum(stopwatch.spent.values()))
    return {stage: float(np.median(values)) for stage, values in times.items() if any(values)}


def layouts(drives: Iterable[Drive], config: GroundConfig) -> dict[str, float]:
    """Return the median milliseconds for the same points in each driver's layout."""
    shuffler, times = random.Random(0), defaultdict(list)
    for drive in drives:
        segmenters = [(name, GroundSegmenter(config)) for name in LAYOUTS]
        for scan in drive:
            for name, segmenter in shuffler.sample(segmenters, len(segmenters)):
                times[name].append(_milliseconds(segmenter.segment, _spaced(scan, LAYOUTS[name])))
    return {name: float(np.median(times[name])) for name in LAYOUTS}


def without_ground(drives: Iterable[Drive], config: GroundConfig) -> dict[str, float]:
    """Return each back end's median milliseconds on scans that make the search try every start.

    Those are the scans' upper parts, with their points repeated to the usual number.
    """
    generator, times = np.random.default_rng(0), defaultdict(list)
    segmenters = {backend: GroundSegmenter(config, backend=backend) for backend in BACKENDS}
    for scan in (scan for drive in drives for scan in drive):
        upper = scan[GroundSegmenter(config).segment(scan).heights > ABOVE_GROUND]
        if len(upper):
            points = _resized(upper, len(scan) / len(upper), generator)
            for backend, segmenter in segmenters.items():
                times[backend].append(_milliseconds(segmenter.segment, points))
    return {backend: float(np.median(values)) for backend, values in times.items()}


def sizes(drives: Iterable[Drive], config: GroundConfig) -> list[Size]:
    """Return the time and the peak memory at each of SIZES times the scans' points."""
    generator = np.random.default_rng(0)
    rows = defaultdict(list)
    for drive in drives:
        segmenters = {factor: GroundSegmenter(config) for factor in SIZES}
        for scan in drive:
            for factor, segmenter in segmenters.items():
                points = _resized(scan, factor, generator)
                elapsed = _milliseconds(segmenter.segment, points)
                rows[factor].append((len(points), elapsed, _peak_megabytes(points, config)))
    return [
        Size(factor, int(np.median(points)), float(np.median(times)), float(peaks.max()))
        for factor in SIZES
        for points, times, peaks in [np.transpose(rows[factor])]
    ]


class _Stopwatch:
    """The back end in use, with the milliseconds that each kernel has spent."""

    def __init__(self) -> None:
        self.spent: defaultdict[str, float] = defaultdict(float)
        for names in STAGES.values():
            for name in names:
                setattr(self, name, partial(self._run, name, getattr(BACKENDS[BACKEND], name)))

    def _run(self, name: str, kernel: Callable[..., Any], *arguments: object) -> Any:
        started = time.perf_counter()
        result = kernel(*arguments)
        self.spent[name] += 1e3 * (time.perf_counter() - started)
        return result


def _segment(config: GroundConfig, surface: str, backend: str) -> Callable[[Floats], object]:
    return GroundSegmenter(replace(config, surface=surface), backend=backend).segment


def _milliseconds(run: Callable[[Floats], object], points: Floats) -> float:
    started = time.perf_counter()
    run(points)
    return 1e3 * (time.perf_counter() - started)


def _spaced(points: Floats, step: int) -> Floats:
    """Return the points in records of `step` bytes, freshly written as a message's are."""
    records = np.ones((len(points), step), dtype=np.uint8)
    spaced: Floats = np.ndarray((len(points), 3), np.float32, records, strides=(step, 4))
    spaced[:] = points[:, :3]
    return spaced


def _resized(points: Floats, factor: float, generator: np.random.Generator) -> Floats:
    """Return a scan of the same scene from a sparser or a denser sensor."""
    resized = points[(np.arange(round(factor * len(points))) / factor).astype(np.intp)]
    if factor > 1:
        resized += JITTER * generator.random(resized.shape, dtype=np.float32) * (resized != 0)
    return resized


def _peak_megabytes(points: Floats, config: GroundConfig) -> float:
    tracemalloc.start()
    try:
        GroundSegmenter(config).segment(points)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
