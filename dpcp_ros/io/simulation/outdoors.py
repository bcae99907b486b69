"""Banks, grass and falling snow, to add to a scene whose ground is at z = 0."""

import math

from dpcp_ros.io.simulation.blocks import FAR, Block, Label, Span

SNOW_REACHES = (3.0, 7.0, 15.0)  # Flakes return from near the sensor, and seldom from far away.
GRASS_LAYERS = (0.5, 0.75, 1.0)  # Shares of its height. Few blades reach the top.


def bank(foot: float, height: float, slope_deg: float, *, crest: float = FAR) -> list[Block]:
    """Return a bank along the x axis, which rises away from it at y = `foot`, on either side.

    Its top is level for `crest` metres, and then it comes down at the same slope. With a negative
    `height` it is a ditch, and the scene's own ground must end at `foot`.
    """
    side = math.copysign(1, foot)
    run = abs(height) / math.tan(math.radians(slope_deg))
    blocks, start, level = [], abs(foot), 0.0
    for width, rise in ((run, height), (crest, 0.0), (run, -height)):
        grade = rise / width if width else 0.0
        left, right = sorted((side * start, side * (start + width)))
        top = level - grade * start
        z = (top - abs(height) - 1, top)
        blocks.append(Block((-FAR, FAR), (left, right), z, Label.TERRAIN, (0.0, side * grade)))
        start, level = start + width, level + rise
    return blocks


def grass(x: Span, y: Span, height: float, *, free_path: float = 0.5) -> list[Block]:
    """Return grass of up to `height`. Near the soil, a ray runs `free_path` metres on average."""
    each = free_path * len(GRASS_LAYERS)
    return [
        Block(x, y, (0.0, share * height), Label.TERRAIN, free_path=each) for share in GRASS_LAYERS
    ]


def falling_snow(share: float = 0.1) -> list[Block]:
    """Return snow around the origin that stops about `share` of the level rays, anew each seed."""
    depth = -math.log(1 - share) / len(SNOW_REACHES)
    return [
        Block((-far, far), (-far, far), (0.0, far), Label.NOISE, free_path=far / depth)
        for far in SNOW_REACHES
    ]
