"""A recording on its way through the segmenter, for `dpcp segment` and `dpcp calibrate`."""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from dpcp_ros import GroundResult, GroundSegmenter, Status
from dpcp_ros.cli.options import add_source_options, parameters_from, source_from
from dpcp_ros.cli.progress import progress
from dpcp_ros.errors import ConfigError
from dpcp_ros.io.scan import Scan
from dpcp_ros.io.sources import topic_of
from dpcp_ros.parameters.node import NodeParameters, topic_key

_HINTS = {
    Status.TOO_LARGE: "for millimetres, use --scale 0.001",
    Status.FAR_FROM_ORIGIN: "use --origin X Y Z",
    Status.TOO_TILTED: "give the direction of up with --up X Y Z",
}


class Segmented(NamedTuple):
    """One scan, its result, and the time that the segmenter took."""

    scan: Scan
    result: GroundResult
    seconds: float


def add_recording_options(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    """Add the options of a source, and --origin."""
    add_source_options(parser, optional=optional)
    parser.add_argument(
        "--origin",
        type=float,
        nargs=3,
        metavar=("X", "Y", "Z"),
        help="The sensor's position in the cloud's frame, in metres. "
        "Default: a PCD file's VIEWPOINT, or else 0 0 0.",
    )


class Recording:
    """The source that the options give, with the settings that the node would use for it."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.parameters = parameters_from(arguments)
        self.source = source_from(arguments, self.parameters)
        self.input_topic = _input_topic(self.parameters, topic_of(self.source) or arguments.topic)
        self.config = self.parameters.config_for(self.input_topic)
        self._origin = arguments.origin and tuple(arguments.origin)

    def segmented(self, description: str) -> Iterator[Segmented]:
        """Segment each scan in turn, with a progress bar."""
        segmenter = GroundSegmenter(self.config)
        for stored in progress(self.source, description):
            scan = replace(stored, origin=self._origin or stored.origin)
            start = time.perf_counter()
            result = segmenter.segment(
                scan.points, stamp=scan.stamp, frame_id=scan.frame_id, origin=scan.origin
            )
            yield Segmented(scan, result, time.perf_counter() - start)


def cause_of(status: Status) -> str:
    """Return why a scan has no plane, and the option that may help."""
    return f"{status}; {_HINTS[status]}" if status in _HINTS else str(status)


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
            + (f"{recorded} is none of them" if recorded else "choose one with --topic")
        )
    return max(matches, key=len)
