"""`dpcp calibrate`: the sensor's height, roll and pitch above level ground."""

import argparse
import math
import shlex
from collections import defaultdict
from itertools import groupby

from dpcp_ros import Plane
from dpcp_ros.calibration import Calibration, Mount, calibrate, sight
from dpcp_ros.cli.options import add_config_options
from dpcp_ros.cli.printing import print_json
from dpcp_ros.cli.recording import Recording, add_recording_options, cause_of

_UNKNOWN = "A plane does not give x, y or yaw. They are 0 below: measure them another way."
_MOST_RUNS = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this verb's arguments."""
    add_recording_options(parser)
    parser.add_argument(
        "--parent-frame",
        metavar="FRAME",
        help="The vehicle's frame, whose origin is on the ground. "
        "Default: the parameter file's base_frame, or else base_link.",
    )
    parser.add_argument(
        "--frame-id", metavar="FRAME", help="The sensor's frame. Default: as recorded."
    )
    parser.add_argument("--json", action="store_true", help="Print JSON instead of text.")
    add_config_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Measure the mount in every scan, and print what the level ones agree on."""
    recording = Recording(arguments)
    sightings: dict[str, Plane | str] = {}
    frame = ""
    for scan, result, _ in recording.segmented("calibrate"):
        seen = sight(scan.points, result, scan.origin) if result.plane else cause_of(result.status)
        sightings[scan.name], frame = seen, scan.frame_id
    found = calibrate(sightings)
    parent = arguments.parent_frame or recording.parameters.node.base_frame or "base_link"
    child = arguments.frame_id or frame.lstrip("/") or "lidar"
    if arguments.json:
        print_json(_document(found, parent, child))
    else:
        print(_report(found, list(sightings), parent, child))
    return 0


def _document(found: Calibration, parent: str, child: str) -> dict[str, object]:
    def numbers(mount: Mount) -> dict[str, float]:
        roll, pitch = math.degrees(mount.roll), math.degrees(mount.pitch)
        return {"height": mount.height, "roll_deg": roll, "pitch_deg": pitch}

    return {
        "parent_frame": parent,
        "frame_id": child,
        **numbers(found.mount),
        "spread": numbers(found.spread),
        "scans": found.used + len(found.left_out),
        "used": found.used,
        "left_out": found.left_out,
        "not_measured": ["x", "y", "yaw"],
        "static_transform_publisher": _command(found.mount, parent, child),
        "urdf_origin": _origin(found.mount),
    }


def _report(found: Calibration, names: list[str], parent: str, child: str) -> str:
    lines = [("scans", f"{len(names)}, {found.used} used")]
    lines += [("left out", f"{why}: {runs}") for why, runs in _runs(names, found.left_out).items()]
    units = ("m", 1.0), *[("degrees", math.degrees(1))] * 2
    for name, value, spread, (unit, factor) in zip(
        Mount._fields, found.mount, found.spread, units, strict=True
    ):
        known = "one scan has no spread" if math.isnan(spread) else f"spread {spread * factor:.3f}"
        lines.append((name, f"{value * factor:.3f} {unit} ({known})"))
    return "\n".join(
        [
            *(f"{name:<10}{text}" for name, text in lines),
            f"\n{_UNKNOWN}\nIf {parent} is above the ground, subtract its height from z.\n",
            _command(found.mount, parent, child),
            f"\nFor URDF, in the joint from {parent} to {child}:\n{_origin(found.mount)}",
        ]
    )


def _runs(names: list[str], left_out: dict[str, str]) -> dict[str, str]:
    """Return the scans that each reason left out, as in "2 (000004 to 000005)"."""
    groups: defaultdict[str, list[list[str]]] = defaultdict(list)
    for reason, group in groupby(names, left_out.get):
        if reason:
            groups[reason].append(list(group))
    texts = {}
    for reason, runs in groups.items():
        spans = [run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
        shown = ", ".join(spans[:_MOST_RUNS] + ["and more: see --json"] * (len(runs) > _MOST_RUNS))
        texts[reason] = f"{sum(map(len, runs))} ({shown})"
    return texts


def _command(mount: Mount, parent: str, child: str) -> str:
    return (
        f"ros2 run tf2_ros static_transform_publisher --x 0 --y 0 --z {mount.height:.4f} "
        f"--roll {mount.roll:.5f} --pitch {mount.pitch:.5f} --yaw 0 "
        f"--frame-id {shlex.quote(parent)} --child-frame-id {shlex.quote(child)}"
    )


def _origin(mount: Mount) -> str:
    return f'<origin xyz="0 0 {mount.height:.4f}" rpy="{mount.roll:.5f} {mount.pitch:.5f} 0"/>'
