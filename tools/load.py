"""Put the ground node under load over DDS, with the shipped profile, and print what it does.

The node is a process of its own, and this one both sends the scans and receives the clouds.
"""

import argparse
import os
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import PointCloud2

from dpcp_ros import DpcpError
from dpcp_ros.io.scan import DEFAULT_PERIOD_NS
from dpcp_ros.io.sources import open_source
from dpcp_ros.messages.outputs import whole_cloud
from dpcp_ros.ros.launching.environment import isolate
from dpcp_ros.ros.launching.processes import node_command, running
from dpcp_ros.ros.messages import cloud_message, make_header, stamp_ns_of
from dpcp_ros.ros.running import ros_context

NAMESPACE = f"/load_{os.getpid()}"
PLACED = ["-r", f"__ns:={NAMESPACE}", "--log-level", "warn"]
DISTINCT_SCANS = 20  # Held in memory, and played to and fro so that each follows its neighbour.
WARM_UP = 100  # Scans before memory is expected to be flat.
DEPTH = 20
STARTING = 60.0  # Seconds.
SETTLING = 1.5  # Seconds: time for a connection, a last result, or the next diagnostics.
# Settings that make the node so slow that this process can easily flood it.
TOO_SLOW = {"step_rule": "diminishing_sqrt", "max_iterations": 10_000, "tolerance": 0.0}


@dataclass(frozen=True)
class Route:
    """An input topic, and the output topics on which each scan must come back."""

    input: str
    outputs: tuple[str, ...]


def node_route(topic: str = "points") -> Route:
    prefix = "dpcp_ground" if topic == "points" else f"dpcp_ground/{topic}"
    return Route(topic, (f"{prefix}/inliers", f"{prefix}/outliers"))


RELAY_ROUTE = Route("relay/in", ("relay/out",))


class Traffic:
    """Sends scans along routes, and notes when each one leaves and comes back."""

    def __init__(self, scans: Sequence[PointCloud2], routes: Sequence[Route]) -> None:
        self.diagnostics: dict[str, str] = {}
        self._scans = {route: cycle([*scans, *scans[-2:0:-1]]) for route in routes}
        self._sent: dict[Route, dict[int, float]] = defaultdict(dict)
        self._arrived: dict[str, dict[int, float]] = defaultdict(dict)
        self.node = node = rclpy.create_node("load", namespace=NAMESPACE)
        self._publishers = {r: node.create_publisher(PointCloud2, r.input, DEPTH) for r in routes}
        for topic in (topic for route in routes for topic in route.outputs):
            node.create_subscription(PointCloud2, topic, partial(self._on_cloud, topic), DEPTH)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, DEPTH)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)

    def connect(self) -> None:
        """Wait until every route has its subscriber."""
        deadline = time.monotonic() + STARTING
        while not all(item.get_subscription_count() for item in self._publishers.values()):
            if time.monotonic() > deadline:
                raise DpcpError("a node did not start")
            self._listen(0.1)
        self._listen(SETTLING)

    def run(
        self,
        turns: Sequence[Sequence[Route]],
        count: int,
        rate: float,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        """Take `count` turns at `rate`. A turn sends a scan on each of its routes, then ticks."""
        due = time.monotonic()
        for routes in islice(cycle(turns), count):
            for route in routes:
                self._send(route)
            due = max(due + 1 / rate, time.monotonic())  # Like a sensor, it sends no bursts.
            self._listen(due - time.monotonic())
            tick()
        self._listen(2 * SETTLING)

    def delays(self, route: Route) -> list[float]:
        """Return the milliseconds until its last output, for each scan that came back whole."""
        arrivals = [self._arrived[topic] for topic in route.outputs]
        return [
            1e3 * (max(times[stamp] for times in arrivals) - sent)
            for stamp, sent in self._sent[route].items()
            if all(stamp in times for times in arrivals)
        ]

    def _send(self, route: Route) -> None:
        message = next(self._scans[route])
        stamp = (len(self._sent[route]) + 1) * DEFAULT_PERIOD_NS
        message.header = make_header(stamp, message.header.frame_id)
        self._sent[route][stamp] = time.monotonic()
        self._publishers[route].publish(message)

    def _listen(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while True:
            self._executor.spin_once(timeout_sec=max(end - time.monotonic(), 0))
            if time.monotonic() >= end:
                return

    def _on_cloud(self, topic: str, message: PointCloud2) -> None:
        self._arrived[topic][stamp_ns_of(message.header)] = time.monotonic()

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.hardware_id.startswith(f"{NAMESPACE}/"):
                self.diagnostics = {item.key: item.value for item in status.values}


@contextmanager
def session(
    scans: Sequence[PointCloud2], routes: Sequence[Route], **parameters: Any
) -> Iterator[tuple[Traffic, int]]:
    """Yield traffic that is connected to a new ground node, and that node's process id."""
    with running(node_command("ground_node", parameters, PLACED)) as process:
        traffic = Traffic(scans, routes)
        traffic.connect()
        yield traffic, process.pid
        traffic.node.destroy_node()


def resident_megabytes(pid: int) -> float:
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def spread(delays: Sequence[float]) -> str:
    if not delays:
        return "nothing came back"
    median, tail, worst = np.percentile(delays, (50, 99, 100))
    return f"median {median:.1f} ms, 99th percentile {tail:.1f} ms, worst {worst:.1f} ms"


def endurance(scans: Sequence[PointCloud2], count: int) -> bool:
    """One LiDAR at 20 Hz: none lost, and memory within 5% of that after the warm-up."""
    route, memory = node_route(), list[float]()
    with session(scans, [route]) as (traffic, pid):
        traffic.run([[route]], count, 20, lambda: memory.append(resident_megabytes(pid)))
    delays, settled = traffic.delays(route), memory[min(WARM_UP, count) - 1 :]
    print(f"  {len(delays)} of {count} scans, on the {traffic.diagnostics['back end']} back end")
    print(f"  delay: {spread(delays)}")
    print(f"  memory: {settled[0]:.1f} MB after scan {min(WARM_UP, count)}, ", end="")
    print(f"{settled[-1]:.1f} MB at the end, {max(settled):.1f} MB at most")
    return len(delays) == count and max(settled) <= 1.05 * settled[0]


def delay(scans: Sequence[PointCloud2], count: int) -> bool:
    """The node and a bare relay in turns, each at 10 Hz: at most twice the relay's median delay."""
    routes = [node_route(), RELAY_ROUTE]
    relay = [sys.executable, str(Path(__file__).with_name("relay.py")), "--ros-args", *PLACED]
    with running(relay), session(scans, routes) as (traffic, _):
        traffic.run([[route] for route in routes], 2 * (count // 10), 20)
    ours, bare = map(traffic.delays, routes)
    ratio = float(np.median(ours) / np.median(bare))
    print(f"  node:  {len(ours)} scans, {spread(ours)}")
    print(f"  relay: {len(bare)} scans, {spread(bare)}")
    print(f"  ratio of the medians: {ratio:.2f}")
    return ratio <= 2


def lidars(scans: Sequence[PointCloud2], count: int) -> bool:
    """Four LiDARs that fire together at 10 Hz, in one node: none lost."""
    topics = ["front", "rear", "left", "right"]
    routes, each = [node_route(topic) for topic in topics], count // 10
    with session(scans, routes, input_topics=topics) as (traffic, _):
        traffic.run([routes], each, 10)
    delays = [value for route in routes for value in traffic.delays(route)]
    print(f"  {len(delays)} of {len(routes) * each} scans\n  delay: {spread(delays)}")
    return len(delays) == len(routes) * each


def overload(scans: Sequence[PointCloud2], count: int) -> bool:
    """Thrice what a slowed node can take: the delay does not grow, and every drop is counted."""
    route, gauging, flood = node_route(), 20, count // 5
    with session(scans, [route], **TOO_SLOW) as (traffic, _):
        traffic.run([[route]], gauging, 5)
        rate = 3e3 / float(traffic.diagnostics["processing time (ms)"])
        traffic.run([[route]], flood, rate)
    sent = gauging + flood
    delays, dropped = traffic.delays(route), int(traffic.diagnostics["dropped scans"])
    early, late = (float(np.median(half)) for half in np.array_split(delays[gauging:], 2))
    print(
        f"  processing: {traffic.diagnostics['processing time (ms)']} ms a scan, at {rate:.0f} Hz"
    )
    print(f"  {len(delays)} of {sent} scans, and the diagnostics count {dropped} as dropped")
    print(f"  delay: {spread(delays[gauging:])}")
    print(f"  median delay: {early:.0f} ms in the first half, {late:.0f} ms in the second")
    return 0 < dropped == sent - len(delays) and late <= 1.5 * early


TRIALS = {trial.__name__: trial for trial in (endurance, delay, lidars, overload)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", help="a recording (default: the simulated drive)")
    parser.add_argument(
        "--scans", type=int, default=6000, help="for endurance; the others take fewer (6000)"
    )
    parser.add_argument("--only", nargs="+", choices=TRIALS, default=list(TRIALS))
    arguments = parser.parse_args()
    if arguments.scans < WARM_UP:
        parser.error(f"--scans must be at least {WARM_UP}")
    scans = [
        cloud_message(make_header(0, scan.frame_id), whole_cloud(scan.cloud))
        for scan in islice(open_source(arguments.source), DISTINCT_SCANS)
    ]
    print(f"{len(scans)} scans of {np.mean([len(scan.data) for scan in scans]) / 1e6:.1f} MB")
    isolate()
    verdicts = []
    with ros_context([]):
        for name in arguments.only:
            print(f"{name}. {TRIALS[name].__doc__}", flush=True)
            verdicts.append(TRIALS[name](scans, arguments.scans))
            print("  met" if verdicts[-1] else "  NOT MET", flush=True)
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except DpcpError as error:
        sys.exit(f"load: {error}")
