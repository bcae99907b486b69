"""`dpcp evaluate`: score the labels against SemanticKITTI's."""

import argparse
from dataclasses import asdict, astuple
from pathlib import Path

from dpcp_ros.cli.options import add_config_options, config_from, positive
from dpcp_ros.cli.printing import print_json, print_table
from dpcp_ros.cli.progress import progress_bar
from dpcp_ros.evaluation.accuracy import OURS, Report, Trial, labelled_sequences, report
from dpcp_ros.evaluation.detection import BoxReport
from dpcp_ros.evaluation.parallel import score_sequences
from dpcp_ros.evaluation.peers import installed_peers
from dpcp_ros.io.extras import MissingExtraError, install_hint
from dpcp_ros.io.sources import open_source

SCORES = ("precision", "recall", "F1", "IoU", "road users as ground")
PHANTOMS = ("phantoms: outliers", "obstacles")
BOXES = 45  # Five of each kind.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this verb's arguments."""
    parser.add_argument(
        "path",
        type=Path,
        metavar="PATH",
        help="a SemanticKITTI sequence, or a folder above several",
    )
    parser.add_argument("--compare", action="store_true", help="score the installed peers as well")
    parser.add_argument(
        "--obstacles", action="store_true", help="stand boxes on the road, and count those found"
    )
    parser.add_argument(
        "--boxes",
        type=positive,
        metavar="N",
        help=f"boxes for each scan; implies --obstacles (default: {BOXES})",
    )
    parser.add_argument(
        "--seed", type=positive, default=1, metavar="N", help="seed of the boxes (default: 1)"
    )
    parser.add_argument(
        "--beam-step",
        type=positive,
        default=1,
        metavar="N",
        help="keep only every Nth beam of each scan (default: 1)",
    )
    parser.add_argument(
        "--jobs", type=positive, default=1, metavar="N", help="sequences at a time (default: 1)"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")
    add_config_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Score every labelled sequence, and print the scores in percent."""
    config = config_from(arguments)
    peers = list(installed_peers()) if arguments.compare else []
    if arguments.compare and not peers:
        raise MissingExtraError(f"--compare needs the 'bench' extra: {install_hint('bench')}")
    sequences = labelled_sequences(arguments.path.expanduser())
    folders = list(sequences.values())
    scans = sum(len(open_source(folder, labels=True)) for folder in folders)
    boxes = arguments.boxes or (BOXES if arguments.obstacles else 0)
    trial = Trial(beam_step=arguments.beam_step, boxes=boxes, seed=arguments.seed)
    with progress_bar("evaluate", total=scans * (2 if boxes else 1)) as bar:
        tallies = score_sequences(
            folders, config, peers, trial, jobs=arguments.jobs, advance=bar.update
        )
    reports = {
        method: report({name: each[method] for name, each in zip(sequences, tallies, strict=True)})
        for method in (OURS, *peers)
    }
    if arguments.json:
        methods = {method: asdict(each) for method, each in reports.items()}
        print_json(
            {"scans": scans, "config": asdict(config), "trial": asdict(trial), "methods": methods}
        )
        return 0
    _print_scores(reports)
    print(f"On {scans} scans. Scores are in percent, and phantoms in cells per scan.")
    if boxes:
        _print_boxes({method: each.boxes for method, each in reports.items()})
    return 0


def _print_scores(reports: dict[str, Report]) -> None:
    for method, each in reports.items():
        rows = [
            (f"sequence {name}", *astuple(scores), *astuple(each.phantom_cells_by_sequence[name]))
            for name, scores in each.sequences.items()
        ]
        rows += [(name, *astuple(scores), "-", "-") for name, scores in each.ranges.items()]
        print_table([method, *SCORES, *PHANTOMS], rows)
    overall = [
        (method, *astuple(each.overall), *astuple(each.phantom_cells))
        for method, each in reports.items()
    ]
    print_table(["overall", *SCORES, *PHANTOMS], overall)


def _print_boxes(reports: dict[str, BoxReport]) -> None:
    print()
    if not reports[OURS].groups["all"].counted:
        print("No box could be placed: the scans show no open road (classes 40 and 60).")
        return
    columns = [each.kinds | each.ranges | each.groups for each in reports.values()]
    rows: list[tuple[str | float, ...]] = [
        (name, rate.counted, *(column[name].percent for column in columns))
        for name, rate in columns[0].items()
    ]
    print_table(["boxes found, in percent", "boxes", *reports], rows)
