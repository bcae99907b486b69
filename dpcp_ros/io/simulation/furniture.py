"""Furniture of random sizes. Lengths are in metres."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from dpcp_ros.io.simulation.blocks import Block, Label, Span, turned

Part = tuple[Span, Span, Span]
"""x as a share of the piece's depth, from its back; y as a share of its width; z in metres."""

WHOLE = (0.0, 1.0)


class Design(NamedTuple):
    """A piece that is yet to be placed."""

    depth: float
    width: float
    parts: list[Part]


@dataclass(frozen=True)
class Piece:
    """A piece of furniture in a room."""

    kind: str
    outline: Block
    """The box around it."""
    blocks: tuple[Block, ...]

    @property
    def height(self) -> float:
        return self.outline.z[1]

    @cached_property
    def footprint(self) -> list[list[float]]:
        """The x and y of its four corners."""
        return list(self.outline.corners()[::2, :2].tolist())


def place(kind: str, design: Design, x: float, y: float, heading_deg: float, number: int) -> Piece:
    """Stand a piece with its middle at (x, y), facing `heading_deg`. `number` is its instance."""

    def block(along: Span, across: Span, z: Span) -> Block:
        size = np.array([design.depth, design.width])
        shares = np.array([along, across])
        ahead, left = (shares.mean(axis=1) - 0.5) * size
        middle = np.add((x, y), turned(ahead, left, heading_deg))
        half = (shares[:, 1] - shares[:, 0]) * size / 2
        xs, ys = zip((middle - half).tolist(), (middle + half).tolist(), strict=True)
        return Block(xs, ys, z, Label.OBJECT, heading_deg=heading_deg, instance=number)

    outline = block(WHOLE, WHOLE, (0.0, max(z[1] for _, _, z in design.parts)))
    return Piece(kind, outline, tuple(block(*part) for part in design.parts))


def _legs(depth: float, width: float, height: float, thickness: float = 0.05) -> list[Part]:
    ends = ([(0, thickness / side), (1 - thickness / side, 1)] for side in (depth, width))
    return [(along, across, (0, height)) for along, across in product(*ends)] if height else []


def _bed(random: Generator) -> Design:
    depth, width, top = random.uniform((1.9, 0.8, 0.3), (2.1, 2.0, 0.65))
    gap = random.choice([0.0, random.uniform(0.08, 0.22)])
    head: Part = ((0, 0.03), WHOLE, (gap, top + random.uniform(0, 0.5)))
    return Design(depth, width, [(WHOLE, WHOLE, (gap, top)), head, *_legs(depth, width, gap)])


def _sofa(random: Generator) -> Design:
    depth, width, seat, back = random.uniform((0.8, 0.9, 0.35, 0.7), (1.1, 2.8, 0.5, 1.0))
    gap = random.choice([0.0, random.uniform(0.05, 0.15)])
    arms: list[Part] = [(WHOLE, side, (gap, seat + 0.18)) for side in ((0, 0.1), (0.9, 1))]
    body: list[Part] = [(WHOLE, WHOLE, (gap, seat)), ((0, 0.25), WHOLE, (gap, back))]
    return Design(depth, width, [*body, *arms, *_legs(depth, width, gap)])


def _table(random: Generator) -> Design:
    depth, width, top = random.uniform((0.5, 0.6, 0.35), (1.2, 2.4, 1.0))
    return Design(depth, width, [(WHOLE, WHOLE, (top - 0.04, top)), *_legs(depth, width, top)])


def _chair(random: Generator) -> Design:
    side, seat, back = random.uniform((0.38, 0.4, 0.75), (0.55, 0.5, 1.05))
    body: list[Part] = [(WHOLE, WHOLE, (seat - 0.04, seat)), ((0, 0.08), WHOLE, (seat, back))]
    return Design(side, side, [*body, *_legs(side, side, seat, 0.03)])


def _shelves(random: Generator) -> Design:
    depth, width, top, lowest = random.uniform((0.25, 0.6, 0.8, 0.04), (0.6, 2.0, 2.1, 0.2))
    levels = np.linspace(lowest, top, round(top / 0.4) + 1)
    boards: list[Part] = [(WHOLE, WHOLE, (level - 0.03, level)) for level in levels]
    sides: list[Part] = [(WHOLE, side, (0, top)) for side in ((0, 0.02), (0.98, 1))]
    return Design(depth, width, [*boards, *sides, ((0, 0.03), WHOLE, (0, top))])


def _cabinet(random: Generator) -> Design:
    depth, width, top = random.uniform((0.35, 0.4, 0.5), (0.7, 2.0, 2.1))
    return Design(depth, width, [(WHOLE, WHOLE, (0, top))])


def _box(random: Generator) -> Design:
    depth, width, top = random.uniform((0.2, 0.2, 0.1), (0.9, 1.2, 0.5))
    return Design(depth, width, [(WHOLE, WHOLE, (0, top))])


DESIGNS: dict[str, Callable[[Generator], Design]] = {
    "bed": _bed,
    "sofa": _sofa,
    "table": _table,
    "chair": _chair,
    "shelves": _shelves,
    "cabinet": _cabinet,
    "box": _box,
}
