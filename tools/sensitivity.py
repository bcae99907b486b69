"""Move each setting by 30% either way, and print the F1 as a table for docs/benchmarks.md.

Usage: python tools/sensitivity.py SEMANTICKITTI_FOLDER
"""

import sys
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.evaluation.accuracy import labelled_sequences, labeller_of, report, score_scans
from dpcp_ros.evaluation.metrics import Scores
from dpcp_ros.ground.terrain import TerrainModel
from dpcp_ros.io.sources import open_source

FACTORS = (0.7, 1.3)


def score(folders: Iterable[Path], config: GroundConfig, model: TerrainModel) -> Scores:
    tallies = {}
    for folder in folders:
        labellers = {"moved": labeller_of(GroundSegmenter(config, model=model))}
        tallies[str(folder)] = score_scans(open_source(folder, labels=True), labellers)["moved"]
    return report(tallies).overall


def main(path: Path) -> None:
    folders = labelled_sequences(path).values()
    config, model = GroundConfig(), TerrainModel()
    print("| setting | default | F1 at -30% | F1 at +30% | road users at -30% | at +30% |")
    print("|---|---|---|---|---|---|")
    for name, value in (asdict(config) | asdict(model)).items():
        if type(value) not in (int, float):
            continue
        changes = [{name: round(value * k) if type(value) is int else value * k} for k in FACTORS]
        if hasattr(config, name):
            moved = [score(folders, replace(config, **change), model) for change in changes]
        else:
            moved = [score(folders, config, replace(model, **change)) for change in changes]
        figures = [each.f1 for each in moved] + [each.road_users_as_ground for each in moved]
        print(f"| `{name}` | {value:g} |", *(f"{figure:.2f} |" for figure in figures))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
