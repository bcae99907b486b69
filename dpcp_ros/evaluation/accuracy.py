"""Scores on labelled sequences, by Patchwork++'s protocol and in constant memory.

Precision, recall, F1, IoU and phantom cells are taken for each scan, then averaged over a sequence,
then over the sequences. Road users as ground, all scores by range, and the boxes pool every scan.
"""

import logging
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.evaluation.beams import kept_beams, select
from dpcp_ros.evaluation.boxes import planted_scans
from dpcp_ros.evaluation.detection import BoxReport, BoxTally
from dpcp_ros.evaluation.metrics import Counts, Scores, classes_of, count
from dpcp_ros.evaluation.peers import Peer, installed_peers, peer_input
from dpcp_ros.evaluation.phantoms import Phantoms, phantom_counter
from dpcp_ros.io.scan import Scan, SourceError
from dpcp_ros.io.sources import find_sequences, open_source
from dpcp_ros.kernels.types import Mask

OURS = "dpcp"
RANGE_EDGES = (0, 10, 20, 40, math.inf)  # Metres from the sensor.
RANGE_NAMES = [
    f"{near}-{far} m" if far < math.inf else f"over {near} m" for near, far in pairwise(RANGE_EDGES)
]


class Labels(NamedTuple):
    """What a method says of each point of a scan."""

    ground: Mask
    obstacles: Mask
    """What it would send to a costmap. For the peers, that is all but the ground."""


Labeller = Callable[[Scan], Labels]


@dataclass(frozen=True, kw_only=True)
class Trial:
    """How the scans are changed before they are scored."""

    beam_step: int = 1
    """Keep one beam in this many."""
    boxes: int = 0
    """Boxes to stand on copies of each scan. The other scores come from the scan without them."""
    seed: int = 1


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
    scans: int = 0
    phantom_sums: NDArray[np.float64] = field(default_factory=lambda: np.zeros(2))
    boxes: BoxTally = field(default_factory=BoxTally)

    def add(self, by_range: Sequence[Counts]) -> None:
        """Take in one scan's counts."""
        self.mean.add(sum(by_range, Counts()).scores())
        self.by_range = [old + new for old, new in zip(self.by_range, by_range, strict=True)]

    def add_phantoms(self, phantoms: Phantoms) -> None:
        """Take in one scan's phantom cells."""
        self.scans += 1
        self.phantom_sums += astuple(phantoms)

    def scores(self) -> Scores:
        return self.mean.scores(sum(self.by_range, Counts()))

    def phantoms(self) -> Phantoms:
        return Phantoms(*(self.phantom_sums / (self.scans or math.nan)).tolist())


@dataclass(frozen=True)
class Report:
    """One method's results on all sequences."""

    overall: Scores
    sequences: dict[str, Scores]
    ranges: dict[str, Scores]
    phantom_cells: Phantoms
    phantom_cells_by_sequence: dict[str, Phantoms]
    boxes: BoxReport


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
    folder: Path,
    config: GroundConfig,
    peers: Sequence[str],
    trial: Trial,
    after_scan: Callable[[], object],
) -> dict[str, Tally]:
    """Score the segmenter and the named peers on one sequence, each with a new instance."""

    def labellers() -> dict[str, Labeller]:
        theirs = {name: peer_labeller(installed_peers()[name]()) for name in peers}
        return {OURS: labeller_of(GroundSegmenter(config)), **theirs}

    source = open_source(folder, labels=True)
    scans = map(Scan.centred, source)
    thinned = (select(scan, kept_beams(scan, trial.beam_step)) for scan in scans)
    tallies = score_scans(thinned, labellers(), after_scan)
    if trial.boxes:  # Methods keep state, so the boxes get instances of their own.
        scans = map(Scan.centred, source)
        for name, boxes in score_boxes(scans, labellers(), trial, after_scan).items():
            tallies[name].boxes = boxes
    return tallies


def score_scans(
    scans: Iterable[Scan],
    labellers: dict[str, Labeller],
    after_scan: Callable[[], object] = lambda: None,
) -> dict[str, Tally]:
    """Score each labeller on the labelled scans of one sequence."""
    tallies = {name: Tally() for name in labellers}
    for scan in scans:
        classes = classes_of(scan)
        squared = np.nan_to_num(np.einsum("ni,ni->n", scan.points, scan.points))
        bands = np.searchsorted(np.square(RANGE_EDGES[1:-1]), squared, side="right")
        members = [np.flatnonzero(bands == band) for band in range(len(RANGE_NAMES))]
        phantom_cells = phantom_counter(scan)
        for name, labeller in labellers.items():
            ground, obstacles = labeller(scan)
            tallies[name].add([count(ground[rows], classes[rows]) for rows in members])
            tallies[name].add_phantoms(Phantoms(phantom_cells(~ground), phantom_cells(obstacles)))
        after_scan()
    return tallies


def score_boxes(
    scans: Iterable[Scan],
    labellers: dict[str, Labeller],
    trial: Trial,
    after_scan: Callable[[], object] = lambda: None,
) -> dict[str, BoxTally]:
    """Stand boxes on the labelled scans of one sequence, and count those that each one finds."""
    tallies = {name: BoxTally() for name in labellers}
    for index, scan in enumerate(scans):
        seed = (trial.seed, index, len(scan.cloud))
        for planted in planted_scans(scan, trial.boxes, beam_step=trial.beam_step, seed=seed):
            for name, labeller in labellers.items():
                tallies[name].add(planted.boxes, labeller(planted.scan).ground)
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
    phantoms = {name: tally.phantoms() for name, tally in tallies.items()}
    return Report(
        overall=overall.scores(sum(by_range, Counts())),
        sequences={name: tally.scores() for name, tally in tallies.items()},
        ranges={name: counts.scores() for name, counts in zip(RANGE_NAMES, by_range, strict=True)},
        phantom_cells=Phantoms(*np.mean([astuple(each) for each in phantoms.values()], 0).tolist()),
        phantom_cells_by_sequence=phantoms,
        boxes=sum((tally.boxes for tally in tallies.values()), BoxTally()).report(),
    )


def labeller_of(segmenter: GroundSegmenter) -> Labeller:
    """Return a labeller that runs `segmenter`."""

    def label(scan: Scan) -> Labels:
        result = segmenter.segment(scan.points, stamp=scan.stamp)
        return Labels(result.inliers, result.obstacles)

    return label


def peer_labeller(peer: Peer) -> Labeller:
    """Return a labeller that runs `peer`."""

    def label(scan: Scan) -> Labels:
        points, inliers = peer_input(scan.cloud)
        if len(points):
            peer.run(points)
            inliers[inliers.copy()] = peer.ground()
        return Labels(inliers, ~inliers)

    return label
