"""The executables `ground_node`, `player_node`, `ground_view` and `replay_starter`."""

import os
import shutil
import signal
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import wraps
from importlib.util import find_spec
from typing import Any

from dpcp_ros.errors import DpcpError
from dpcp_ros.ros.launching.environment import apply_profile
from dpcp_ros.ros.launching.processes import in_ros_terms, parameter_arguments


def require_ros() -> None:
    """Raise an error that says how to get ROS, if it is not there."""
    if find_spec("rclpy") is None:
        raise DpcpError("ROS 2 is missing: source its setup file, or install the extra [ros]")


def node_command(
    executable: str, parameters: Mapping[str, Any] | None = None, ros_arguments: Sequence[str] = ()
) -> list[str]:
    """Return the command that runs one of these executables on this Python."""
    # Where the executables lie differs between pip and colcon; their entry points do not.
    code = f"from {__name__} import {executable} as main; raise SystemExit(main())"
    arguments = [*ros_arguments, *parameter_arguments(parameters or {})]
    return [sys.executable, "-c", code, "--ros-args", *arguments]


def _executable(body: Callable[[], None]) -> Callable[[], int]:
    """Make an entry point that stops quietly on a signal, and turns an error into one line."""

    @wraps(body)
    def main() -> int:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            require_ros()
            body()
        except (DpcpError, OSError) as error:
            print(f"{body.__name__}: {in_ros_terms(error)}", file=sys.stderr)
            return 1
        except KeyboardInterrupt:
            pass
        return 0

    return main


@_executable
def ground_node() -> None:
    """Run the node `dpcp_ground`."""
    from dpcp_ros.ros.ground_node import GroundNode
    from dpcp_ros.ros.memory import keep_freed_memory
    from dpcp_ros.ros.running import run_node

    apply_profile()
    keep_freed_memory()
    run_node(GroundNode)


@_executable
def player_node() -> None:
    """Run the node `dpcp_player`."""
    from dpcp_ros.ros.player_node import PlayerNode
    from dpcp_ros.ros.running import run_node

    apply_profile()
    run_node(PlayerNode)


@_executable
def ground_view() -> None:
    """Run RViz, and the node `dpcp_view` that feeds it, until RViz is closed."""
    from dpcp_ros.ros.launching.viewer import ViewNode
    from dpcp_ros.ros.running import run_node

    rviz = shutil.which("rviz2")
    if rviz is None:
        raise DpcpError("rviz2 is not installed; launch with rviz:=false to go without it")
    plain = dict(os.environ)  # RViz publishes no clouds, so the profile would only fill /dev/shm.
    apply_profile()
    with ExitStack() as stack:
        run_node(lambda: ViewNode([rviz, *sys.argv[1:]], plain, stack))


@_executable
def replay_starter() -> None:
    """Start the paused players of replay.launch.py once all is connected. It sends no clouds."""
    from dpcp_ros.ros.launching.starter import StarterNode
    from dpcp_ros.ros.running import run_node

    run_node(StarterNode)
