"""Whether an object was found, and the share of the boxes that were."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import pairwise, product

from dpcp_ros.evaluation.boxes import FARTHEST, NEAREST, SIZES, Box
from dpcp_ros.evaluation.metrics import found, percent
from dpcp_ros.kernels.types import Mask

TALL = 0.2  # Metres.
BANDS = {f"{near}-{far} m": far for near, far in pairwise((NEAREST, 10, 20, 30, FARTHEST))}
GROUPS = {
    f"under {TALL} m high": [kind for kind, size in SIZES.items() if size.height < TALL],
    f"{TALL} m or higher": [kind for kind, size in SIZES.items() if size.height >= TALL],
    "all": list(SIZES),
}


@dataclass(frozen=True)
class Rate:
    """How many boxes were found."""

    found: int
    counted: int
    percent: float


@dataclass(frozen=True)
class BoxReport:
    """One method's rates."""

    groups: dict[str, Rate]
    kinds: dict[str, Rate]
    ranges: dict[str, Rate]
    kinds_by_range: dict[str, dict[str, Rate]]


@dataclass
class BoxTally:
    """Boxes by kind, band of range, and whether they were found. Tallies add up."""

    outcomes: Counter[tuple[str, str, bool]] = field(default_factory=Counter)

    def __add__(self, other: "BoxTally") -> "BoxTally":
        return BoxTally(self.outcomes + other.outcomes)

    def add(self, boxes: Iterable[Box], ground: Mask) -> None:
        """Judge the boxes of one scan by a method's ground mask."""
        for box in boxes:
            band = next(name for name, far in BANDS.items() if box.range <= far)
            self.outcomes[box.kind, band, found(ground, box.top)] += 1

    def report(self) -> BoxReport:
        return BoxReport(
            groups={name: self._rate(kinds, BANDS) for name, kinds in GROUPS.items()},
            kinds={kind: self._rate([kind], BANDS) for kind in SIZES},
            ranges={band: self._rate(SIZES, [band]) for band in BANDS},
            kinds_by_range={
                kind: {band: self._rate([kind], [band]) for band in BANDS} for kind in SIZES
            },
        )

    def _rate(self, kinds: Collection[str], bands: Collection[str]) -> Rate:
        hits, misses = (
            sum(self.outcomes[key] for key in product(kinds, bands, [outcome]))
            for outcome in (True, False)
        )
        return Rate(hits, hits + misses, percent(hits, hits + misses))
