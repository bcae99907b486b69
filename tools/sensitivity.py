"""Move each tuned constant by 30% either way, and print what changes as a table.

Usage, from the top of a clone: python -m tools.sensitivity SEMANTICKITTI_FOLDER

A cell holds the change at -30% and at +30%, and is empty if there is none.
"""

import sys
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dpcp_ros import GroundResult, GroundSegmenter
from dpcp_ros.evaluation.accuracy import labelled_sequences
from dpcp_ros.evaluation.boxes import planted_scans
from dpcp_ros.evaluation.metrics import count, found
from dpcp_ros.evaluation.phantoms import phantom_counter
from dpcp_ros.ground.search_model import SearchModel
from dpcp_ros.ground.terrain import TerrainModel
from dpcp_ros.io.simulation.outdoors import falling_snow, grass
from dpcp_ros.io.sources import open_source
from test.ground.sweeps import SPINNING, Draw, View, banks, traffic
from test.rooms import rooms_with_floor
from test.scenes import FLAT, WIDE, is_right

FACTORS = (0.7, 1.3)
BOXES = 36  # On the first scan of each sequence.
ROOMS = 48
OUTDOORS = 24
MODELS = {"search_model": SearchModel(), "model": TerrainModel()}  # By the segmenter's argument.


class Figures(NamedTuple):
    """What is measured with one set of constants."""

    F1: float
    phantom_cells: float
    """Of `obstacles`, for each real scan."""
    boxes_found: int
    rooms_right: int
    """Each room counts three times: cold, warm, and with no plane once its floor is removed."""
    furniture_found: int
    outdoor_planes_right: int
    outdoor_ground: float
    """The percentage of the banks, grass and road that is labelled ground."""
    iterations: int
    """Of the plane search, for each scan."""


class Scenes:
    """Real roads with and without boxes, and simulated rooms and outdoor scenes."""

    def __init__(self, path: Path) -> None:
        folders = labelled_sequences(path).values()
        scans = [next(iter(open_source(folder, labels=True))) for folder in folders]
        self.roads = [(scan, phantom_counter(scan)) for scan in scans]
        self.planted = [
            each for k, scan in enumerate(scans) for each in planted_scans(scan, BOXES, seed=k)
        ]
        self.rooms = [
            (room, room.next(), room.without_floor(), [top for *_, top in room.furniture()])
            for room in rooms_with_floor(ROOMS)
        ]
        self.outdoors = [outdoor_view(seed) for seed in range(OUTDOORS)]

    def measure(self, **models: Any) -> Figures:
        """Segment every scene with the given models."""
        segmenter, iterations = GroundSegmenter(**models), []

        def segment(scene: Any, *, warm: bool = False) -> GroundResult:
            if not warm:
                segmenter.reset()
            result = segmenter.segment(scene.points)
            iterations.append(result.iterations)
            return result

        roads, boxes, rooms, furniture, planes, ground = [], 0, 0, 0, 0, []
        for scan, phantom_cells in self.roads:
            result = segment(scan)
            f1 = count(result.inliers, scan.labels).scores().f1
            roads.append((f1, phantom_cells(result.obstacles)))
        for each in self.planted:
            result = segment(each.scan)
            boxes += sum(found(result.inliers, box.top) for box in each.boxes)
        for room, later, floorless, tops in self.rooms:
            result = segment(room)
            furniture += sum(found(result.inliers, top) for top in tops if top is not None)
            rooms += is_right(result.plane, room.plane)
            rooms += is_right(segment(later, warm=True).plane, later.plane)
            rooms += segment(floorless).plane is None
        for view in self.outdoors:
            result = segment(view)
            planes += is_right(result.plane, view.plane, metres=0.1)
            ground.append(100 * result.inliers[view.ground].mean())
        counts = boxes, rooms, furniture, planes
        return Figures(*np.mean(roads, 0), *counts, np.mean(ground), round(np.mean(iterations)))


def outdoor_view(seed: int) -> View:
    """Return a road between banks in falling snow, or beside grass from a tilted mount."""
    if seed % 2:
        draw = Draw(seed, SPINNING)
        return draw.view([*FLAT, *banks(draw), *falling_snow(draw.between(0.05, 0.3))])
    draw = Draw(seed, [mount._replace(pitches_deg=(0, 50)) for mount in SPINNING])
    return draw.view([*FLAT, *traffic(draw), *grass(WIDE, (3, 90), draw.between(0.1, 0.35))])


def variants() -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """Yield the name of each row, and the segmenter's arguments for its runs."""
    yield "no PSGM in the cells", [{"model": TerrainModel(iterations=0)}]
    for argument, model in MODELS.items():
        for name, value in asdict(model).items():
            moved = [round(value * k) if isinstance(value, int) else value * k for k in FACTORS]
            runs = [{argument: replace(model, **{name: each})} for each in moved]
            yield f"`{type(model).__name__}.{name}` = {value:g}", runs


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main(path: Path) -> None:
    scenes = Scenes(path)
    usual, idle = scenes.measure(), []
    boxes = sum(len(each.boxes) for each in scenes.planted)
    pieces = sum(top is not None for *_, tops in scenes.rooms for top in tops)
    print(f"{len(scenes.roads)} real scans with {boxes} boxes; {3 * ROOMS} scans of rooms", end=" ")
    print(f"with {pieces} pieces of furniture; {OUTDOORS} outdoor scenes.\n")
    print_row("constant", *(name.replace("_", " ") for name in Figures._fields))
    print_row(*["---"] * (len(usual) + 1))
    print_row("the defaults", *(f"{round(figure, 2):g}" for figure in usual))
    for name, runs in variants():
        changes = np.subtract([scenes.measure(**run) for run in runs], usual).T.round(2)
        cells = [" / ".join(f"{x:+g}" if x else "0" for x in each) for each in changes]
        print_row(name, *np.where(changes.any(axis=1), cells, ""))
        if not changes[:-1].any():
            idle.append(name)
    print("\nThese change nothing but the iterations:", ", ".join(idle) or "none")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
