"""An endless street over hills, with kerbs, parked cars, people, poles and houses."""

import math
from collections.abc import Iterator

import numpy as np

from dpcp_ros.io.simulation.blocks import FAR, Block, Label, Span

STRETCH = 30.0  # Metres of street with one grade.
GRADES = (0.0, 0.06, 0.02, -0.03, -0.05, 0.0)  # They sum to zero, so the hills repeat.
KERB_OFFSET = 5.5  # Metres from the middle of the road.
KERB_HEIGHT = 0.12


def road_height(x: float) -> float:
    """Return the height of the road, `x` metres along the street."""
    index, into = divmod(x, STRETCH)
    stretch = int(index) % len(GRADES)
    return STRETCH * sum(GRADES[:stretch]) + GRADES[stretch] * into


def street_around(x: float, reach: float) -> Iterator[Block]:
    """Yield the blocks of every stretch within `reach` metres of `x`."""
    for index in range(math.floor((x - reach) / STRETCH), math.ceil((x + reach) / STRETCH)):
        yield from _stretch(index)


def _stretch(index: int) -> Iterator[Block]:
    start, grade = index * STRETCH, GRADES[index % len(GRADES)]
    base = road_height(start) - grade * start
    random = np.random.default_rng(index % len(GRADES))

    def block(label: Label, along: Span, across: Span, above: Span, side: int = 1) -> Block:
        left, right = sorted(side * y for y in across)
        x, z = (start + along[0], start + along[1]), (base + above[0], base + above[1])
        return Block(x, (left, right), z, label, (grade, 0.0))

    yield block(Label.ROAD, (0, STRETCH), (-KERB_OFFSET, KERB_OFFSET), (-1, 0))
    for side in (-1, 1):
        yield block(Label.SIDEWALK, (0, STRETCH), (KERB_OFFSET, FAR), (-1, KERB_HEIGHT), side)
        front, length = random.uniform(11, 16), random.uniform(14, 22)
        yield block(Label.BUILDING, (3, 3 + length), (front, front + 9), (0, 7), side)
        yield block(Label.POLE, (14, 14.2), (6.2, 6.4), (0, 5), side)
        at = random.uniform(0, STRETCH - 1)
        yield block(Label.PERSON, (at, at + 0.4), (7.5, 8.0), (0, 1.85), side)
        for at in random.uniform(0, 9, 2) + np.array([0, 15]):
            yield block(Label.CAR, (at, at + 4.4), (3.4, 5.2), (0.25, 0.9), side)
            yield block(Label.CAR, (at + 0.7, at + 3.1), (3.5, 5.1), (0.9, 1.45), side)
