"""Scores on labelled sequences, by Patchwork++'s protocol and in constant memory.

Precision, recall, F1 and IoU are taken for each scan, then averaged over a sequence, then over
the sequences. Road users as ground, and all scores by range, pool the points of every scan.
"""

import logging
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.evaluation.metrics import Counts, Scores, count
from dpcp_ros.evaluation.peers import Peer, installed_peers, peer_input
from dpcp_ros.io.scan import Scan, SourceError
from dpcp_ros.io.sources import find_sequences, open_source
from dpcp_ros.kernels.types import Mask

OURS = "dpcp"
RANGE_EDGES = (0, 10, 20, 40, math.inf)  # Metres from the sensor.
RANGE_NAMES = [
    f"{near}-{far} m" if far < math.inf else f"over {near} m" for near, far in pairwise(RANGE_EDGES)
]

Labeller = Callable[[Scan], Mask]


@dataclass
class Mean:
    """A running mean of precision, recall, F1 and IoU. It passes over what is NaN."""

    sums: NDArray[np.float64] = field(default_factory=lambda: np.zeros(4))
    counts: NDArray[np.float64] = field(default_factory=lambda: np.zeros(4))

    def add(self, scores: Scores) -> None:
        values = np.array(astuple(scores)[:4])
        self.sums += np.nan_to_num(values)
        self.counts += ~np.isnan(values)

    def scores(self, pooled: Counts) -> Scores:
        """Return the means, with the road users of `pooled`."""
        precision, recall, f1, iou = (
            self.sums / np.where(self.counts, self.counts, np.nan)
        ).tolist()
        return Scores(precision, recall, f1, iou, pooled.scores().road_users_as_ground)


@dataclass
class Tally:
    """One method's results on one sequence."""

    mean: Mean = field(default_factory=Mean)
    by_range: list[Counts] = field(default_factory=lambda: [Counts()] * len(RANGE_NAMES))

    def add(self, by_range: Sequence[Counts]) -> None:
        """Take in one scan's counts."""
        self.mean.add(sum(by_range, Counts()).scores())
        self.by_range = [old + new for old, new in zip(self.by_range, by_range, strict=True)]

    def scores(self) -> Scores:
        return self.mean.scores(sum(self.by_range, Counts()))


@dataclass(frozen=True)
class Report:
    """One method's results on all sequences."""

    overall: Scores
    sequences: dict[str, Scores]
    ranges: dict[str, Scores]


def labelled_sequences(path: Path) -> dict[str, Path]:
    """Return the sequences at or under `path` by name, without those that have no labels."""
    found = find_sequences(path)
    labelled = [folder for folder in found if any(folder.rglob("*.[lL][aA][bB][eE][lL]"))]
    if not labelled:
        raise SourceError(f"{path}: no labels: expected sequences with velodyne/ and labels/")
    if unlabelled := [folder.name for folder in found if folder not in labelled]:
        logging.getLogger(__name__).warning("no labels, so left out: %s", ", ".join(unlabelled))
    names = [folder.resolve().name for folder in labelled]
    if len(set(names)) < len(names):
        names = [str(folder) for folder in labelled]
    return dict(zip(names, labelled, strict=True))


def score_sequence(
    folder: Path, config: GroundConfig, peers: Sequence[str], after_scan: Callable[[], object]
) -> dict[str, Tally]:
    """Score the segmenter and the named peers on one sequence, each with a new instance."""
    labellers = {OURS: labeller_of(GroundSegmenter(config))}
    labellers |= {name: _peer_labeller(installed_peers()[name]()) for name in peers}
    return score_scans(open_source(folder, labels=True), labellers, after_scan)


def score_scans(
    scans: Iterable[Scan],
    labellers: dict[str, Labeller],
    after_scan: Callable[[], object] = lambda: None,
) -> dict[str, Tally]:
    """Score each labeller on the labelled scans of one sequence."""
    tallies = {name: Tally() for name in labellers}
    for scan in scans:
        if scan.labels is None:
            raise SourceError(f"{scan.name}: no labels")
        squared = np.nan_to_num(np.einsum("ni,ni->n", scan.points, scan.points))
        bands = np.searchsorted(np.square(RANGE_EDGES[1:-1]), squared, side="right")
        members = [np.flatnonzero(bands == band) for band in range(len(RANGE_NAMES))]
        for name, labeller in labellers.items():
            inliers = labeller(scan)
            tallies[name].add([count(inliers[rows], scan.labels[rows]) for rows in members])
        after_scan()
    return tallies


def report(tallies: dict[str, Tally]) -> Report:
    """Sum up one method's tallies, which are given by sequence."""
    overall = Mean()
    for tally in tallies.values():
        overall.add(tally.scores())
    by_range = [
        sum(counts, Counts())
        for counts in zip(*(tally.by_range for tally in tallies.values()), strict=True)
    ]
    return Report(
        overall=overall.scores(sum(by_range, Counts())),
        sequences={name: tally.scores() for name, tally in tallies.items()},
        ranges={name: counts.scores() for name, counts in zip(RANGE_NAMES, by_range, strict=True)},
    )


def labeller_of(segmenter: GroundSegmenter) -> Labeller:
    """Return a labeller that runs `segmenter`."""
    return lambda scan: segmenter.segment(scan.points, stamp=scan.stamp).inliers


def _peer_labeller(peer: Peer) -> Labeller:
    def label(scan: Scan) -> Mask:
        points, inliers = peer_input(scan.cloud)
        if len(points):
            peer.run(points)
            inliers[inliers.copy()] = peer.ground()
        return inliers

    return label
