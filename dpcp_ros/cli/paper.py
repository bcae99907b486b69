"""`dpcp paper`: run one experiment of the paper, and write its plot and its tables."""

import argparse
import csv
import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from dpcp_ros.cli.printing import print_table
from dpcp_ros.cli.progress import progress
from dpcp_ros.evaluation.paper import EXPERIMENTS, run_experiment
from dpcp_ros.evaluation.paper.report import Row
from dpcp_ros.io.extras import needs_extra
from dpcp_ros.io.writers.results import as_text
from dpcp_ros.io.writers.staging import StagedOutputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this verb's arguments."""
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "experiments:\n" + "\n".join(
        f"  {name:<12}{summary}" for name, summary in EXPERIMENTS.items()
    )
    parser.add_argument("name", choices=EXPERIMENTS, metavar="NAME", help="one of the experiments")
    parser.add_argument(
        "source",
        type=Path,
        nargs="?",
        metavar="SOURCE",
        help="for road: a folder of scans with SemanticKITTI labels (default: a simulated drive)",
    )
    parser.add_argument(
        "--full", action="store_true", help="the paper's size, or every scan: minutes, not seconds"
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("paper-results"),
        metavar="FOLDER",
        help="where NAME.png, NAME.csv and NAME-details.csv go (default: %(default)s)",
    )
    parser.add_argument("--force", action="store_true", help="replace files that exist")


def run(arguments: argparse.Namespace) -> int:
    """Run the experiment, write its files and print its table."""
    name, folder = arguments.name, arguments.out
    source = arguments.source and arguments.source.expanduser()
    paths = [folder / f"{name}{ending}" for ending in (".png", ".csv", "-details.csv")]
    with needs_extra("plot", paths[0]):
        from dpcp_ros.evaluation.paper.plots import draw

    with StagedOutputs(force=arguments.force, inputs=[source]) as outputs:
        plot, table, details = map(outputs.file, paths)
        track = partial(progress, description=name, unit="case")
        report = run_experiment(name, full=arguments.full, source=source, track=track)
        draw(report).savefig(plot)
        _write_csv(report.table, table)
        _write_csv(report.details, details)
        outputs.commit()
    print(report.title, end="\n\n")
    print_table(list(report.table[0]), [list(map(_shown, row.values())) for row in report.table])
    print("Wrote", ", ".join(map(str, paths)))
    return 0


def _write_csv(rows: Sequence[Row], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file:
        writer = csv.writer(file)
        writer.writerow(rows[0])
        for row in rows:
            writer.writerow(
                as_text(cell) if isinstance(cell, str) else cell for cell in row.values()
            )


def _shown(cell: str | float) -> str:
    """Give a number three digits: angles span fifteen orders of magnitude."""
    if not isinstance(cell, float):
        return str(cell)
    if math.isnan(cell):
        return "-"
    return f"{cell:.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
