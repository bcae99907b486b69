"""Stand boxes on the road of a labelled scan, by shortening the rays that meet them.

The beams, the road and its noise stay real, and the obstacles are known exactly.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from dpcp_ros.evaluation.beams import kept_beams, select
from dpcp_ros.evaluation.metrics import Rows, classes_of, top_rows, valid_points
from dpcp_ros.evaluation.peers import peer_input
from dpcp_ros.io.scan import Scan
from dpcp_ros.io.simulation import Block, Label
from dpcp_ros.kernels.types import Mask
from dpcp_ros.messages.cloud import cloud_from_array


class Size(NamedTuple):
    length: float
    width: float
    height: float

    @property
    def radius(self) -> float:
        return math.hypot(self.length, self.width) / 2


# All lengths are in metres.
SIZES = {
    "brick": Size(0.3, 0.3, 0.12),
    "pallet": Size(1.2, 0.8, 0.15),
    "tyre": Size(0.65, 0.65, 0.22),
    "mattress": Size(2.0, 1.5, 0.25),
    "lying person": Size(1.8, 0.5, 0.28),
    "box": Size(0.4, 0.4, 0.4),
    "wall": Size(3.0, 0.2, 0.45),
    "trailer": Size(3.0, 2.0, 0.5),
    "child": Size(0.3, 0.3, 1.0),
}
NEAREST, FARTHEST = 4, 40
ROAD_CLASSES = (40, 60)  # Road, marking.
OPEN_MARGIN = 0.8  # Around a box, every point is road,
FEWEST_ROAD_POINTS = 10  # and there are at least this many.
JITTER = 0.5  # A box stands up to this far from a road point in x and y, so also between rings.
SEPARATION = 4.0  # From a box to any other, and to its shadow.
NOISE = 0.015  # Standard deviation of a shortened range.
TRIES = 200  # Places to try for a box, before it is left out.


@dataclass(frozen=True, eq=False)
class Box:
    """A box in a scan."""

    kind: str
    range: float
    """From the sensor to its middle, in x and y."""
    block: Block
    """Its shape, in the scan's frame."""
    rows: Rows
    """The points on it."""
    top: Rows
    """Those of them that decide whether it is found."""


@dataclass(frozen=True, eq=False)
class Planted:
    """A copy of a scan with boxes on it. Their points have the class `Label.OBJECT`."""

    scan: Scan
    boxes: list[Box]


def planted_scans(
    scan: Scan, count: int, *, beam_step: int = 1, seed: int | Sequence[int] = 0
) -> Iterator[Planted]:
    """Yield copies of a labelled scan that hold `count` boxes in all, the kinds taking turns.

    Every box shows enough of its top to be judged. There are fewer where the road has no room.
    With a `beam_step` the copies are thinned, but the road is still known from the whole scan.
    """
    random = np.random.default_rng(seed)
    road = _Road(scan)
    rays = _Rays(select(scan, kept_beams(scan, beam_step) & valid_points(scan.points)))
    copies: list[list[Box]] = []
    for kind in np.resize(random.permutation(list(SIZES)), count).tolist():
        blocks = (road.stand(SIZES[kind], random) for _ in range(TRIES))
        boxes = (rays.box(kind, block) for block in blocks if block)
        if box := next(filter(None, boxes), None):
            free = (copy for copy in copies if all(_apart(box, other) for other in copy))
            if copy := next(free, None):
                copy.append(box)
            else:
                copies.append([box])
    for copy in copies:
        yield Planted(rays.shortened(copy, random), copy)


class _Road:
    """The open road of a scan."""

    def __init__(self, scan: Scan) -> None:
        valid = valid_points(scan.points)
        self._points = scan.points[valid].astype(np.float64)
        self._is_road: Mask = np.isin(classes_of(scan)[valid], ROAD_CLASSES)
        self._tree = KDTree(self._points[:, :2], balanced_tree=False)
        road = self._points[self._is_road]
        ranges = np.hypot(road[:, 0], road[:, 1])
        # Each metre of range is as likely as any other, however few its points.
        metres = np.where((ranges >= NEAREST) & (ranges < FARTHEST), ranges, 0).astype(int)
        self._spots = [road[metres == metre, :2] for metre in np.unique(metres[metres > 0])]
        self._slope = _slope(road, np.zeros(2)) if len(road) else np.zeros(2)

    def stand(self, size: Size, random: np.random.Generator) -> Block | None:
        """Try one random place and heading. Return a block there, if the road is open."""
        if not self._spots:
            return None
        spots = self._spots[random.integers(len(self._spots))]
        x, y = (random.choice(spots) + random.uniform(-JITTER, JITTER, 2)).tolist()
        block = Block(
            (x - size.length / 2, x + size.length / 2),
            (y - size.width / 2, y + size.width / 2),
            (0.0, size.height),
            Label.OBJECT,
            heading_deg=random.uniform(0, 180),
        )
        near = np.array(self._tree.query_ball_point((x, y), size.radius + OPEN_MARGIN), np.intp)
        near = near[block.gaps(self._points[near]) <= OPEN_MARGIN]
        is_open = len(near) >= FEWEST_ROAD_POINTS and self._is_road[near].all()
        if not (is_open and NEAREST <= math.hypot(x, y) <= FARTHEST):
            return None
        around = self._points[near]
        slope = _slope(around, self._slope)
        base = float(np.median(around[:, 2] - around[:, :2] @ slope))
        return replace(block, z=(base, base + size.height), slope=tuple(slope.tolist()))


class _Rays:
    """The rays of a scan whose points are all valid."""

    def __init__(self, scan: Scan) -> None:
        self._scan = scan
        self._ranges = np.linalg.norm(scan.points, axis=1)
        self._rays = np.ascontiguousarray(scan.points.T / self._ranges, dtype=np.float32)

    def box(self, kind: str, block: Block) -> Box | None:
        """Return the box that `block` makes, if enough rays meet its top."""
        middle = block.corners().mean(axis=0)
        reach = np.linalg.norm(block.corners() - middle, axis=1).max()
        along = middle.astype(np.float32) @ self._rays
        rows = np.flatnonzero(along >= math.sqrt(max(middle @ middle - reach**2, 0)))
        distances = block.distances(np.zeros(3), self._rays[:, rows])
        met = distances < self._ranges[rows]
        rows, hits = rows[met], (self._rays[:, rows[met]] * distances[met]).T
        heights = hits[:, 2] - hits[:, :2] @ block.slope - block.z[0]
        top = top_rows(rows, heights, SIZES[kind].height)
        return None if top is None else Box(kind, math.hypot(*middle[:2]), block, rows, top)

    def shortened(self, boxes: Sequence[Box], random: np.random.Generator) -> Scan:
        """Return a copy of the scan in which the rays end on the boxes."""
        points, labels = peer_input(self._scan.cloud)[0], classes_of(self._scan)
        for box in boxes:
            rays = self._rays[:, box.rows]
            ranges = box.block.distances(np.zeros(3), rays) + random.normal(0, NOISE, len(box.rows))
            points[box.rows, :3], labels[box.rows] = (rays * ranges).T, box.block.label
        return replace(self._scan, cloud=cloud_from_array(points), labels=labels)


def _slope(points: NDArray[np.float64], prior: NDArray[np.float64]) -> NDArray[np.float64]:
    """Fit dz/dx and dz/dy. Across a single ring, where the points say nothing, `prior` holds."""
    moments = np.cov(points.T, bias=True)
    weight = 0.1**2  # The prior counts as much as points that spread over 0.1 m.
    return np.asarray(
        np.linalg.solve(moments[:2, :2] + weight * np.eye(2), moments[:2, 2] + weight * prior)
    )


def _apart(first: Box, second: Box) -> bool:
    """Tell whether neither box is near the other or its shadow."""
    near, far = sorted((first, second), key=lambda box: box.range)
    start, other = (box.block.corners().mean(axis=0) for box in (near, far))
    size = SIZES[near.kind]
    foot, top = start[2] - size.height / 2, start[2] + size.height / 2
    # The shadow ends where the ray over the top comes down, and widens as it goes.
    longest = foot / top if top < 0 else math.inf
    stretch = np.clip(other[:2] @ start[:2] / near.range**2, 1, max(longest, 1))
    gap = math.dist(other[:2], stretch * start[:2]) - stretch * size.radius
    clear = gap - SIZES[far.kind].radius >= SEPARATION
    return bool(clear and not np.isin(near.rows, far.rows).any())
