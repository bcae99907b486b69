"""Run a node until it is done or told to stop."""

import signal
import socket
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.clock import Clock, ClockType  # type: ignore[attr-defined]  # Humble's place for both.
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer

from dpcp_ros.errors import ConfigError
from dpcp_ros.ros.executor import Executor

POLL_PERIOD = 0.1  # Seconds between two looks at the graph, for a node that waits for another.


class Finished(Exception):
    """Raised by a callback whose node has no more to do."""


@contextmanager
def ros_context(arguments: Sequence[str] | None = None) -> Iterator[None]:
    """Keep ROS initialised, and leave the signals to Python.

    rclpy's own handlers shut ROS down under a running callback, whose next call then raises.
    """
    words = None if arguments is None else list(arguments)
    try:
        rclpy.init(args=words, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise ConfigError(" ".join(str(error).split())) from error
    try:
        yield
    finally:
        rclpy.try_shutdown()


def run_node(create: Callable[[], Node]) -> None:
    """Spin a node until it raises Finished, or until SIGINT or SIGTERM."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    with ros_context():
        node = create()
        executor = Executor(node)
        _wake_on_signal(executor)
        try:
            while not signals:
                executor.spin_once()
        except Finished:
            pass
        finally:
            # On Ctrl-C, `ros2 launch` repeats the terminal's signal while the node is leaving.
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_IGN)
            executor.shutdown()
            node.destroy_node()


def _wake_on_signal(executor: Executor) -> None:
    """End the executor's wait on a signal: Python runs no handler until that wait returns."""
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.detach())

    def wake() -> None:
        while reader.recv(1):
            executor.wake()

    threading.Thread(target=wake, daemon=True).start()


def wall_timer(node: Node, period: float, callback: Callable[[], None]) -> Timer:
    """Return a timer that runs even when simulated time stands still."""
    return node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))
