"""`dpcp demo`: the real player and the real node, as separate processes over DDS."""

from __future__ import annotations  # ROS is imported late, so that --help works without it.

import argparse
import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from subprocess import Popen
from typing import TYPE_CHECKING, Any

from dpcp_ros.cli.nodes import node_command, require_ros
from dpcp_ros.cli.options import (
    add_config_options,
    add_source_options,
    parameters_from,
    positive,
    source_from,
)
from dpcp_ros.cli.picture import check_picture, draw
from dpcp_ros.errors import DpcpError
from dpcp_ros.io.sources import files_of, topic_of
from dpcp_ros.io.writers.staging import StagedOutputs
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.launching.environment import isolate
from dpcp_ros.ros.launching.processes import running
from dpcp_ros.ros.launching.replay import REPLAY_QUEUE

if TYPE_CHECKING:
    from dpcp_ros.ros.launching.listener import Listener, Received

_SCANS = 50
_STARTING = 60.0  # Seconds that the node gets for its first diagnostics.
_DRAINING = 3.0  # Seconds that a result may take once the player has ended.
# The player sends no TF, and every scan should get its result.
_FOR_THE_PLAYER = {"base_frame": "", "gravity_frame": "", "queue_size": REPLAY_QUEUE}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this verb's arguments."""
    add_source_options(parser, optional=True)
    parser.add_argument(
        "--scans",
        type=positive,
        default=_SCANS,
        metavar="N",
        help=f"stop after N (default: {_SCANS})",
    )
    parser.add_argument("--picture", type=Path, metavar="FILE", help="draw the first scan")
    parser.add_argument("--force", action="store_true", help="replace the picture if it exists")
    add_config_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print each plane that the node publishes, and draw one scan."""
    require_ros()
    if arguments.picture:
        check_picture(arguments.picture)
    parameters = parameters_from(arguments)
    source = source_from(arguments, parameters)
    config = parameters.config_for(topic_of(source))
    values = vars(config) | vars(parameters.node) | _FOR_THE_PLAYER
    node_values = NodeParameters.from_values(values).values()
    player_values = {
        "source": str(arguments.source or ""),
        "source_topic": arguments.topic or "",
        "scale": arguments.scale,
        "max_points": parameters.node.max_points,
    }
    with StagedOutputs(force=arguments.force, inputs=files_of(source)) as outputs:
        picture = arguments.picture and outputs.file(arguments.picture)
        with _pipeline(node_values, player_values) as (results, back_end):
            first = _report(results, min(arguments.scans, len(source)), back_end)
        if picture:
            draw(first.cloud.points, first.result(), picture, up=config.up)
            outputs.commit()
            print(f"Wrote {arguments.picture}")
    return 0


@contextmanager
def _pipeline(
    node_values: dict[str, Any], player_values: dict[str, Any]
) -> Iterator[tuple[Iterator[Received], str]]:
    """Run both nodes. Yield the results as they arrive, and the back end that the node reports."""
    from dpcp_ros.ros.launching.listener import Listener
    from dpcp_ros.ros.running import ros_context

    isolate()
    namespace = f"/demo_{os.getpid()}"
    placed = ["-r", f"__ns:={namespace}"]
    with (
        ros_context([]),
        running(node_command("ground_node", node_values, placed)) as node,
        closing(Listener(namespace)) as listener,
    ):
        deadline = time.monotonic() + _STARTING
        while not listener.diagnostics:
            listener.receive()
            if node.poll() is not None or time.monotonic() > deadline:
                raise DpcpError("the ground node did not start, or DDS does not reach it")
        with running(node_command("player_node", player_values, placed)) as player:
            yield _results(listener, node, player), listener.diagnostics["back end"]


def _results(listener: Listener, node: Popen[bytes], player: Popen[bytes]) -> Iterator[Received]:
    active = time.monotonic()
    while time.monotonic() - active < _DRAINING:
        if node.poll() is not None or player.poll():
            raise DpcpError(f"the {'player' if player.poll() else 'ground node'} has failed")
        if received := listener.receive():
            yield received
        if received or player.poll() is None:
            active = time.monotonic()


def _report(results: Iterator[Received], expected: int, back_end: str) -> Received:
    """Print a line for each of the first `expected` results, and return the first of them."""
    first, planes = None, 0
    for index, received in enumerate(islice(results, expected)):
        if first is None:
            first = received
            print(f"{'scan':>5}{'a':>9}{'b':>9}{'c':>9}{'d':>9}{'ground':>9}{'points':>9}")
        planes += received.plane is not None
        plane = "".join(f"{part:9.4f}" for part in received.plane or ()) or f"{'no plane':>36}"
        ground = received.cloud.column("ground").sum()
        print(f"{index:5}{plane}{ground:9}{len(received.cloud):9}", flush=True)
    if first is None:
        raise DpcpError("the ground node published no result; its log above says why")
    noun = "plane" if planes == 1 else "planes"
    print(f"Received {planes} {noun} of {expected}, on the {back_end} back end")
    return first
