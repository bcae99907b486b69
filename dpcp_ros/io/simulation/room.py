"""Random furnished rooms and corridors, with the floor at z = 0. Lengths are in metres."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from dpcp_ros.errors import InputError
from dpcp_ros.io.simulation.blocks import Block, Label, turned
from dpcp_ros.io.simulation.furniture import DESIGNS, Design, Piece, place

ROOM_SIZES = ((3.0, 3.0, 2.3), (14.0, 10.0, 4.0))  # The least and the most, along x, y and z.
CORRIDOR_SIZES = ((8.0, 1.2, 2.3), (40.0, 3.0, 3.2))
CORRIDOR_SHARE = 0.25
AREA_PER_PIECE = (2.0, 10.0)  # Square metres, from crowded to sparse.
MOST_PIECES = 20
AGAINST_WALL_SHARE = 0.6
AISLE = 0.7  # A piece leaves this much of the room's width free.
WALL = 0.2
CLEARANCE = 0.3  # From a sensor to anything beside or above it.
NEAR_WALL_SHARE = 0.25


@dataclass(frozen=True)
class Room:
    """A room from the origin to `size`. The blocks of `furniture[i]` have the instance i + 1."""

    size: tuple[float, float, float]
    furniture: tuple[Piece, ...]

    def blocks(self) -> list[Block]:
        """Return the floor (`Label.ROAD`), the walls and the ceiling, and the furniture."""
        x, y, z = ((-WALL, side + WALL) for side in self.size)
        length, width, height = self.size
        return [
            Block(x, y, (-WALL, 0), Label.ROAD),
            Block(x, y, (height, z[1]), Label.BUILDING),
            *(Block(end, y, z, Label.BUILDING) for end in ((-WALL, 0), (length, x[1]))),
            *(Block(x, side, z, Label.BUILDING) for side in ((-WALL, 0), (width, y[1]))),
            *(block for piece in self.furniture for block in piece.blocks),
        ]

    def free_position(self, height: float, random: Generator) -> NDArray[np.float64]:
        """Return a place for a sensor on a robot. It may be close to a wall, or under a table."""
        far = np.array(self.size[:2]) - CLEARANCE
        places = random.uniform(CLEARANCE, far, (1000, 2))
        free = np.ones(len(places), dtype=bool)
        for piece in self.furniture:
            for block in piece.blocks:
                if block.z[0] < height + CLEARANCE:
                    free &= block.gaps(places) >= CLEARANCE
        if not free.any():
            raise InputError("the room has no free place for a sensor")
        places = places[free]
        to_wall = np.minimum(places, self.size[:2] - places).min(axis=1)
        chosen = to_wall.argmin() if random.random() < NEAR_WALL_SHARE else 0
        return np.append(places[chosen], height)


def furnished_room(random: Generator, *, corridor: bool | None = None) -> Room:
    """Draw a room or a corridor, and furniture that does not overlap."""
    if corridor is None:
        corridor = random.random() < CORRIDOR_SHARE
    length, width, height = random.uniform(*CORRIDOR_SIZES if corridor else ROOM_SIZES).tolist()
    wanted = min(math.ceil(length * width / random.uniform(*AREA_PER_PIECE)), MOST_PIECES)
    furniture: list[Piece] = []
    for kind in random.choice(list(DESIGNS), 5 * wanted).tolist():
        design = DESIGNS[kind](random)
        piece = place(kind, design, *_spot(design, length, width, random), len(furniture) + 1)
        if _fits(piece, length, width) and not any(_overlap(piece, each) for each in furniture):
            furniture.append(piece)
            if len(furniture) == wanted:
                break
    return Room((length, width, height), tuple(furniture))


def _spot(
    design: Design, length: float, width: float, random: Generator
) -> tuple[float, float, float]:
    """Draw x, y and a heading: with its back to a wall, or anywhere at any heading."""
    x, y = random.uniform(0, (length, width)).tolist()
    if random.random() >= AGAINST_WALL_SHARE:
        return x, y, random.uniform(0, 360)
    off = design.depth / 2 + random.uniform(0.01, 0.1)
    spots = [(off, y, 0.0), (x, off, 90.0), (length - off, y, 180.0), (x, width - off, 270.0)]
    return spots[random.choice(4, p=np.array([width, length] * 2) / (2 * (length + width)))]


def _fits(piece: Piece, length: float, width: float) -> bool:
    corners = np.array(piece.footprint)
    inside = (corners >= 0).all() and (corners <= (length, width)).all()
    return bool(inside and np.ptp(corners[:, 1]) <= width - AISLE)


def _overlap(first: Piece, second: Piece) -> bool:
    """Two rectangles overlap unless a side of one of them parts them."""
    for one, other in ((first, second), (second, first)):
        back = -one.outline.heading_deg
        corners = [turned(x, y, back) for x, y in one.footprint + other.footprint]
        for axis in zip(*corners, strict=True):
            mine, theirs = axis[:4], axis[4:]
            if max(mine) < min(theirs) or max(theirs) < min(mine):
                return False
    return True
