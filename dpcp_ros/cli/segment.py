"""`dpcp segment`: find the ground in a recording, as the node would."""

import argparse
import time
from collections.abc import Callable
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from dpcp_ros import GroundResult, GroundSegmenter
from dpcp_ros.cli.options import (
    add_config_options,
    add_source_options,
    parameters_from,
    source_from,
)
from dpcp_ros.cli.picture import check_picture, draw
from dpcp_ros.cli.progress import progress
from dpcp_ros.cli.summary import Summary
from dpcp_ros.errors import ConfigError
from dpcp_ros.io.extras import needs_extra
from dpcp_ros.io.scan import Scan
from dpcp_ros.io.sources import files_of, topic_of
from dpcp_ros.io.writers.results import LABEL_SUFFIX, LabelFolder, PlaneTable
from dpcp_ros.io.writers.staging import StagedOutputs
from dpcp_ros.parameters.node import NodeParameters, topic_key

Writer = Callable[[Scan, GroundResult], None]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this verb's arguments."""
    add_source_options(parser, optional=True)
    group = parser.add_argument_group("outputs")
    group.add_argument("--csv", type=Path, metavar="FILE", help="the planes, one row a scan")
    group.add_argument("--labels", type=Path, metavar="FOLDER", help="the labels, one .npy a scan")
    group.add_argument("--bag", type=Path, metavar="FOLDER", help="the node's topics, as a rosbag2")
    group.add_argument("--picture", type=Path, metavar="FILE", help="a picture of one scan")
    group.add_argument(
        "--picture-scan",
        type=int,
        default=0,
        metavar="N",
        help="which scan to draw, counted from 0 (default: 0)",
    )
    group.add_argument("--force", action="store_true", help="replace outputs that exist")
    add_config_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Segment every scan, write what was asked for, and print a summary."""
    parameters = parameters_from(arguments)
    source = source_from(arguments, parameters)
    if not 0 <= arguments.picture_scan < len(source):
        raise ConfigError(f"--picture-scan must be from 0 to {len(source) - 1}")
    topic = _input_topic(parameters, topic_of(source) or arguments.topic)
    segmenter = GroundSegmenter(parameters.config_for(topic))
    summary = Summary(segmenter.config.up)
    inputs = *files_of(source), arguments.params_file
    with StagedOutputs(force=arguments.force, inputs=inputs) as outputs:
        with ExitStack() as files:
            writers = _open_writers(arguments, parameters, topic, outputs, files)
            for scan in progress(source, "segment"):
                start = time.perf_counter()
                result = segmenter.segment(
                    scan.points, stamp=scan.stamp, frame_id=scan.frame_id, origin=scan.origin
                )
                summary.add(result, time.perf_counter() - start)
                for write in writers:
                    write(scan, result)
        outputs.commit()
    print(summary)
    for path in filter(None, (arguments.csv, arguments.labels, arguments.bag, arguments.picture)):
        print(f"{'wrote':<10}{path}")
    return 0


def _input_topic(parameters: NodeParameters, recorded: str | None) -> str:
    """Return which of the node's inputs the recording would arrive on."""
    topics = parameters.input_topics
    if len(topics) == 1:
        return topics[0]
    # The recorded name can have the node's namespace in front.
    matches = [topic for topic in topics if f"/{recorded}".endswith(f"/{topic_key(topic)}")]
    if recorded is None or not matches:
        raise ConfigError(
            f"the parameter file's input_topics are {', '.join(topics)}; "
            + (f"{recorded} is none of them" if recorded else "say with --topic which this is")
        )
    return max(matches, key=len)


def _open_writers(
    arguments: argparse.Namespace,
    parameters: NodeParameters,
    topic: str,
    outputs: StagedOutputs,
    files: ExitStack,
) -> list[Writer]:
    writers: list[Writer] = []
    if arguments.csv:
        stream = outputs.file(arguments.csv).open("w", encoding="utf-8", newline="")
        writers.append(PlaneTable(files.enter_context(stream)).write)
    if arguments.labels:
        writers.append(LabelFolder(outputs.folder(arguments.labels, (LABEL_SUFFIX,))).write)
    if arguments.bag:
        with needs_extra("bags", arguments.bag):
            from dpcp_ros.io.writers.bag import BAG_ENDINGS, write_bag
            from dpcp_ros.io.writers.node_topics import NodeTopics
        bag = files.enter_context(write_bag(outputs.folder(arguments.bag, BAG_ENDINGS)))
        prefix = f"/{arguments.node.strip('/')}{parameters.output_prefix(topic).lstrip('~')}"
        writers.append(NodeTopics(bag, prefix, parameters.config_for(topic)).write)
    if arguments.picture:
        check_picture(arguments.picture)
        path, numbers = outputs.file(arguments.picture), count()

        def draw_the_chosen_scan(scan: Scan, result: GroundResult) -> None:
            if next(numbers) == arguments.picture_scan:
                draw(scan.points, result, path, up=parameters.config_for(topic).up)

        writers.append(draw_the_chosen_scan)
    return writers
