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
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointCloud2

from dpcp_ros import DpcpError
from dpcp_ros.cli.nodes import node_command
from dpcp_ros.evaluation.peers import PATCHWORK, installed_peers, peer_input
from dpcp_ros.io.scan import DEFAULT_PERIOD_NS, Scan
from dpcp_ros.io.sources import open_source
from dpcp_ros.messages.cloud import FLOAT32, Cloud, Field
from dpcp_ros.messages.outputs import whole_cloud
from dpcp_ros.ros.launching.environment import isolate
from dpcp_ros.ros.launching.processes import running
from dpcp_ros.ros.memory import keep_freed_memory
from dpcp_ros.ros.messages import cloud_message, make_header, stamp_ns_of
from dpcp_ros.ros.running import ros_context

NAMESPACE = f"/load_{os.getpid()}"
PLACED = ["-r", f"__ns:={NAMESPACE}", "--log-level", "warn"]
DISTINCT_SCANS = 20  # Held in memory.
WARM_UP = 100  # Scans before memory is expected to be flat.
DEPTH = 20
STARTING = 60.0  # Seconds.
SETTLING = 1.5  # Seconds: time for a connection, a last result, or the next diagnostics.
PROCESSING = "processing time (ms)"
OUSTER_STEP, OUSTER_FIELDS = 48, {"x": 0, "y": 4, "z": 8, "intensity": 16}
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


def to_and_fro(items: Sequence[Any]) -> Iterator[Any]:
    """Repeat scans for ever, in an order in which each follows its neighbour."""
    return cycle([*items, *items[-2:0:-1]])


class PeerTimer:
    """Times Patchwork++'s library call alone, with no ROS and no conversion of the points."""

    def __init__(self, scans: Sequence[Scan]) -> None:
        if PATCHWORK not in installed_peers():
            raise DpcpError(f"this trial needs {PATCHWORK}: run `make .venv/.peers`")
        self._peer = installed_peers()[PATCHWORK]()
        self._points = to_and_fro([peer_input(scan.cloud)[0] for scan in scans])
        self._seconds: list[float] = []

    @property
    def milliseconds(self) -> float:
        """The median CPU time of a call."""
        return 1e3 * float(np.median(self._seconds))

    def run(self) -> None:
        points, started = next(self._points), time.thread_time()
        self._peer.run(points)
        self._seconds.append(time.thread_time() - started)


class Traffic:
    """Sends scans along routes, and notes when each one leaves and comes back."""

    def __init__(self, scans: Sequence[Scan], routes: Sequence[Route]) -> None:
        self.diagnostics: dict[str, str] = {}
        messages = [cloud_message(make_header(0, s.frame_id), whole_cloud(s.cloud)) for s in scans]
        self._scans = {route: to_and_fro(messages) for route in routes}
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

    def run(self, turns: Sequence[Callable[[], None]], count: int, rate: float) -> None:
        """Take `count` turns at `rate`, going round `turns`, and listen in between."""
        due = time.monotonic()
        for turn in islice(cycle(turns), count):
            turn()
            due = max(due + 1 / rate, time.monotonic())  # Like a sensor, it sends no bursts.
            self._listen(due - time.monotonic())
        self._listen(2 * SETTLING)

    def send(self, *routes: Route) -> None:
        """Send the next scan on each of `routes`."""
        for route in routes:
            message = next(self._scans[route])
            stamp = (len(self._sent[route]) + 1) * DEFAULT_PERIOD_NS
            message.header = make_header(stamp, message.header.frame_id)
            self._sent[route][stamp] = time.monotonic()
            self._publishers[route].publish(message)

    def delays(self, route: Route) -> list[float]:
        """Return the milliseconds until its last output, for each scan that came back whole."""
        arrivals = [self._arrived[topic] for topic in route.outputs]
        return [
            1e3 * (max(times[stamp] for times in arrivals) - sent)
            for stamp, sent in self._sent[route].items()
            if all(stamp in times for times in arrivals)
        ]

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
    scans: Sequence[Scan], routes: Sequence[Route], **parameters: Any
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


def cpu_seconds(pid: int) -> float:
    """Return the CPU time of all the threads of a process, DDS's too."""
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(path.read_text().split()[0]) for path in threads) / 1e9


def spread(delays: Sequence[float]) -> str:
    if not delays:
        return "nothing came back"
    median, tail, worst = np.percentile(delays, (50, 99, 100))
    return f"median {median:.1f} ms, 99th percentile {tail:.1f} ms, worst {worst:.1f} ms"


def endurance(scans: Sequence[Scan], count: int) -> bool:
    """One LiDAR at 20 Hz: none lost, and memory within 5% of that after the warm-up."""
    route, memory = node_route(), list[float]()
    with session(scans, [route]) as (traffic, pid):
        turns = [partial(traffic.send, route), lambda: memory.append(resident_megabytes(pid))]
        traffic.run(turns, 2 * count, 40)
    delays, settled = traffic.delays(route), memory[min(WARM_UP, count) - 1 :]
    print(f"  {len(delays)} of {count} scans, on the {traffic.diagnostics['back end']} back end")
    print(f"  delay: {spread(delays)}")
    print(f"  memory: {settled[0]:.1f} MB after scan {min(WARM_UP, count)}, ", end="")
    print(f"{settled[-1]:.1f} MB at the end, {max(settled):.1f} MB at most")
    return len(delays) == count and max(settled) <= 1.05 * settled[0]


def cost(scans: Sequence[Scan], count: int) -> bool:
    """At most a fifth of the CPU time of Patchwork++'s call, and 1.8 times a relay's delay."""
    routes, each = [node_route(), RELAY_ROUTE], count // 10
    command = [sys.executable, str(Path(__file__).with_name("relay.py")), "--ros-args", *PLACED]
    peer = PeerTimer(scans)
    with running(command) as relay, session(scans, routes) as (traffic, pid):
        # Each of the three has its own turn, so that all meet the same load and none adds to it.
        turns = [*(partial(traffic.send, route) for route in routes), peer.run]
        traffic.run(turns, 3 * len(scans), 20)
        before = [cpu_seconds(pid), cpu_seconds(relay.pid)]
        traffic.run(turns, 3 * each, 20)
        spent = np.subtract([cpu_seconds(pid), cpu_seconds(relay.pid)], before) * 1e3 / each
    ours, bare = (traffic.delays(route)[len(scans) :] for route in routes)
    for name, cpu, delays in zip(("node: ", "relay:"), spent, (ours, bare), strict=True):
        print(f"  {name} {len(delays)} of {each} scans, {cpu:.2f} ms of CPU each; {spread(delays)}")
    print(f"  of the node's time, its callback takes {traffic.diagnostics[PROCESSING]} ms")
    share, ratio = spent[0] / peer.milliseconds, np.median(ours) / np.median(bare)
    print(f"  {PATCHWORK}: {peer.milliseconds:.1f} ms of CPU for each call")
    print(f"  CPU: {share:.3f} of {PATCHWORK}'s. Median delay: {ratio:.2f} times the relay's")
    return bool(len(ours) == each and share <= 0.2 and ratio <= 1.8)


def idle(scans: Sequence[Scan], count: int) -> bool:
    """No clouds, with use_sim_time and /clock at 1 kHz: under 5% of a core."""
    shares = []
    with session(scans, [node_route()], use_sim_time=True) as (traffic, pid):
        publisher = traffic.node.create_publisher(Clock, "/clock", 1)
        for name, turn in ("silent", lambda: None), ("1 kHz", lambda: publisher.publish(Clock())):
            started, before = time.monotonic(), cpu_seconds(pid)
            for due in started + np.arange(5 * count) / 1000:
                time.sleep(max(due - time.monotonic(), 0))
                turn()
            shares.append((cpu_seconds(pid) - before) / (time.monotonic() - started))
            print(f"  /clock {name}: {shares[-1]:.2%} of a core")
    return max(shares) < 0.05


def lidars(scans: Sequence[Scan], count: int) -> bool:
    """Four LiDARs that fire together at 10 Hz, in one node: none lost."""
    topics = ["front", "rear", "left", "right"]
    routes, each = [node_route(topic) for topic in topics], count // 10
    with session(scans, routes, input_topics=topics) as (traffic, _):
        traffic.run([partial(traffic.send, *routes)], each, 10)
    delays = [value for route in routes for value in traffic.delays(route)]
    print(f"  {len(delays)} of {len(routes) * each} scans\n  delay: {spread(delays)}")
    return len(delays) == len(routes) * each


def overload(scans: Sequence[Scan], count: int) -> bool:
    """Thrice what a slowed node can take: the delay does not grow, and every drop is counted."""
    route, gauging, flood = node_route(), 20, count // 5
    with session(scans, [route], **TOO_SLOW) as (traffic, _):
        traffic.run([partial(traffic.send, route)], gauging, 5)
        rate = 3e3 / float(traffic.diagnostics[PROCESSING])
        traffic.run([partial(traffic.send, route)], flood, rate)
    sent = gauging + flood
    delays, dropped = traffic.delays(route), int(traffic.diagnostics["dropped scans"])
    early, late = (float(np.median(half)) for half in np.array_split(delays[gauging:], 2))
    print(f"  processing: {traffic.diagnostics[PROCESSING]} ms a scan, at {rate:.0f} Hz")
    print(f"  {len(delays)} of {sent} scans, and the diagnostics count {dropped} as dropped")
    print(f"  delay: {spread(delays[gauging:])}")
    print(f"  median delay: {early:.0f} ms in the first half, {late:.0f} ms in the second")
    return 0 < dropped == sent - len(delays) and late <= 1.5 * early


TRIALS = {trial.__name__: trial for trial in (endurance, cost, idle, lidars, overload)}


def as_ouster(scan: Scan) -> Scan:
    """Return the same points at the size and offsets of Ouster's driver."""
    points = peer_input(scan.cloud)[0]
    records = np.zeros((len(points), OUSTER_STEP // 4), np.float32)
    records[:, [offset // 4 for offset in OUSTER_FIELDS.values()]] = points
    fields = tuple(Field(name, offset, FLOAT32) for name, offset in OUSTER_FIELDS.items())
    return replace(scan, cloud=Cloud(fields, records.view(np.uint8), 1, len(points)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", help="a recording (default: the simulated drive)")
    parser.add_argument(
        "--scans", type=int, default=6000, help="for endurance; the others take fewer (6000)"
    )
    parser.add_argument("--only", nargs="+", choices=TRIALS, default=list(TRIALS))
    parser.add_argument("--ouster", action="store_true", help="send Ouster's 48 bytes a point")
    arguments = parser.parse_args()
    if arguments.scans < WARM_UP:
        parser.error(f"--scans must be at least {WARM_UP}")
    scans = list(islice(open_source(arguments.source), DISTINCT_SCANS))
    if arguments.ouster:
        scans = [as_ouster(scan) for scan in scans]
    size = np.mean([scan.cloud.records.nbytes for scan in scans])
    print(f"{len(scans)} scans of {size / 1e6:.1f} MB")
    keep_freed_memory()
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
