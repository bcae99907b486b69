"""`dpcp bench`: measure time and memory."""

import argparse
import math
from dataclasses import asdict
from itertools import islice

import numpy as np

from dpcp_ros.cli.options import add_config_options, add_source_options, parameters_from, positive
from dpcp_ros.cli.printing import print_json, print_table
from dpcp_ros.cli.progress import progress
from dpcp_ros.evaluation import speed
from dpcp_ros.evaluation.peers import PATCHWORK, peer_input
from dpcp_ros.io.extras import install_hint
from dpcp_ros.io.sources import find_sequences, open_source
from dpcp_ros.kernels import BACKEND


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this verb's arguments."""
    add_source_options(parser, optional=True)
    parser.add_argument(
        "--scans", type=positive, default=30, metavar="N", help="scans to load (default: 30)"
    )
    parser.add_argument(
        "--rounds", type=positive, default=10, metavar="N", help="runs over them (default: 10)"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")
    add_config_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Time the segmenter beside Patchwork++, by stage, by layout and by size."""
    parameters = parameters_from(arguments)
    config, drives = parameters.ground, _load(arguments, parameters.node.max_points)
    laps = drives * arguments.rounds
    timings = speed.race(progress(laps, "time", unit="drive"), config)
    stages = speed.stages(progress(laps, "stages", unit="drive"), config)
    layouts = speed.layouts(progress(laps, "layouts", unit="drive"), config)
    groundless = speed.without_ground(progress(drives, "no ground", unit="drive"), config)
    sizes = speed.sizes(progress(drives, "sizes", unit="drive"), config)

    reference = timings[PATCHWORK].median if PATCHWORK in timings else math.nan
    ratios = {name: reference / timing.median for name, timing in timings.items()}
    counts = [len(points) for drive in drives for points in drive]
    if arguments.json:
        document = {
            "scans": len(counts),
            "rounds": arguments.rounds,
            "backend": BACKEND,
            "milliseconds": {name: asdict(timing) for name, timing in timings.items()},
            "times_faster_than_patchwork": ratios,
            "stage_milliseconds": stages,
            "layout_milliseconds": layouts,
            "no_ground_milliseconds": groundless,
            "sizes": [size._asdict() for size in sizes],
        }
        print_json(document)
        return 0
    print_table(
        ["ms a scan", "median", "99th percentile", f"times as fast as {PATCHWORK}"],
        [(name, timing.median, timing.p99, ratios[name]) for name, timing in timings.items()],
    )
    print_table([f"stages of {config.surface}, {BACKEND}", "median ms"], stages.items())
    print_table(
        ["layout", "bytes a point", "median ms", "times KITTI's"],
        [(name, speed.LAYOUTS[name], ms, ms / layouts["KITTI"]) for name, ms in layouts.items()],
    )
    print_table(
        ["no ground in view", "median ms", "times a usual scan"],
        [
            (name, ms, ms / timings[f"{config.surface}, {name}"].median)
            for name, ms in groundless.items()
        ],
    )
    print_table(
        ["size", "points", "median ms", "peak MB"],
        [(f"{size.factor:g} x", *size[1:]) for size in sizes],
    )
    print(f"{arguments.rounds} rounds of {len(counts)} scans, of {np.median(counts):.0f} points.")
    if PATCHWORK not in timings:
        print(f"For the ratio to {PATCHWORK}, {install_hint('bench')}.")
    return 0


def _load(arguments: argparse.Namespace, max_points: int) -> list[speed.Drive]:
    """Load the first scans of the source, in equal parts from each sequence if it has several."""
    path = arguments.source and arguments.source.expanduser()
    folders = find_sequences(path) if path and path.is_dir() else []
    paths = folders[: arguments.scans] if len(folders) > 1 else [path]
    options = {"topic": arguments.topic, "max_points": max_points, "scale": arguments.scale}
    sources = [open_source(each, **options) for each in paths]
    share = arguments.scans // len(sources)
    return [[peer_input(scan.cloud)[0] for scan in islice(source, share)] for source in sources]
