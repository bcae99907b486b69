"""`dpcp convert`: write a recording as a rosbag2."""

import argparse
import re
from dataclasses import replace
from pathlib import Path

from dpcp_ros.cli.options import add_source_options, parameters_from, source_from
from dpcp_ros.cli.progress import progress
from dpcp_ros.io.extras import needs_extra
from dpcp_ros.io.sources import files_of
from dpcp_ros.io.writers.staging import StagedOutputs
from dpcp_ros.messages.outputs import whole_cloud


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this verb's arguments."""
    add_source_options(parser)
    parser.add_argument("out", type=Path, metavar="OUT", help="the bag's folder")
    parser.add_argument(
        "--out-topic",
        type=_topic_name,
        default="/points",
        metavar="TOPIC",
        help="the clouds' topic in the new bag (default: /points, where the node listens)",
    )
    parser.add_argument(
        "--frame-id",
        metavar="FRAME",
        help="the clouds' frame (default: the recorded one, or else velodyne)",
    )
    parser.add_argument("--force", action="store_true", help="replace a bag that is at OUT")


def run(arguments: argparse.Namespace) -> int:
    """Copy every scan into the bag, with its fields and its stamp."""
    source = source_from(arguments, parameters_from(arguments))
    with needs_extra("bags", arguments.out):
        from dpcp_ros.io.writers.bag import BAG_ENDINGS, write_bag
    written = 0
    with StagedOutputs(force=arguments.force, inputs=files_of(source)) as outputs:
        with write_bag(outputs.folder(arguments.out, BAG_ENDINGS)) as bag:
            for scan in progress(source, "convert"):
                bag.begin(replace(scan, frame_id=arguments.frame_id or scan.frame_id))
                bag.write_cloud(arguments.out_topic, whole_cloud(scan.centred().cloud))
                written += 1
        outputs.commit()
    scans = "1 scan" if written == 1 else f"{written} scans"
    print(f"Wrote {scans} on {arguments.out_topic} to {arguments.out}")
    return 0


def _topic_name(text: str) -> str:
    name = "/" + text.removeprefix("/")
    if not re.fullmatch(r"(/[A-Za-z_]\w*)+", name, re.ASCII):
        raise argparse.ArgumentTypeError(f"{text!r} is not a ROS topic name")
    return name
