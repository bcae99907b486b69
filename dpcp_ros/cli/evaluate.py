"""`dpcp evaluate`: score the labels against SemanticKITTI's."""

import argparse
from dataclasses import asdict, astuple
from pathlib import Path

from dpcp_ros.cli.options import add_config_options, config_from, positive
from dpcp_ros.cli.printing import print_json, print_table
from dpcp_ros.cli.progress import progress_bar
from dpcp_ros.evaluation.accuracy import OURS, Report, labelled_sequences, report
from dpcp_ros.evaluation.parallel import score_sequences
from dpcp_ros.evaluation.peers import installed_peers
from dpcp_ros.io.extras import MissingExtraError, install_hint
from dpcp_ros.io.sources import open_source

SCORES = ("precision", "recall", "F1", "IoU", "road users as ground")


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
    with progress_bar("evaluate", total=scans) as bar:
        tallies = score_sequences(folders, config, peers, jobs=arguments.jobs, advance=bar.update)
    reports = {
        method: report({name: each[method] for name, each in zip(sequences, tallies, strict=True)})
        for method in (OURS, *peers)
    }
    if arguments.json:
        methods = {method: asdict(each) for method, each in reports.items()}
        print_json({"scans": scans, "config": asdict(config), "methods": methods})
    else:
        _print(reports)
        print(f"In percent, on {scans} scans.")
    return 0


def _print(reports: dict[str, Report]) -> None:
    for method, each in reports.items():
        rows = {f"sequence {name}": scores for name, scores in each.sequences.items()} | each.ranges
        print_table([method, *SCORES], [(name, *astuple(scores)) for name, scores in rows.items()])
    overall = [(method, *astuple(each.overall)) for method, each in reports.items()]
    print_table(["overall", *SCORES], overall)
