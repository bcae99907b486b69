"""Start the package's nodes as processes of their own, with no launch system."""

import json
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO, Any

_LEAVING = 10.0  # Seconds that a process gets to end by itself.


def node_command(
    executable: str, parameters: Mapping[str, Any] | None = None, ros_arguments: Sequence[str] = ()
) -> list[str]:
    """Return the command that runs `ground_node` or `player_node` on this Python."""
    # Where the executables lie differs between pip and colcon; their entry points do not.
    code = f"from dpcp_ros.cli.nodes import {executable} as main; raise SystemExit(main())"
    command = [sys.executable, "-c", code, "--ros-args", *ros_arguments]
    for name, value in (parameters or {}).items():
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]  # JSON is YAML.
    return command


def parameter_arguments(parameters: Mapping[str, Any]) -> list[str]:
    """Return the ROS arguments that set parameters. Text stays text, even `08` or `true`."""
    values = {name: json.dumps(value, ensure_ascii=False) for name, value in parameters.items()}
    return [word for name, value in values.items() for word in ("-p", f"{name}:={value}")]


@contextmanager
def running(
    command: Sequence[str], log: IO[Any] | None = None
) -> Iterator["subprocess.Popen[bytes]"]:
    """Run a command for the length of a block, with its output in `log` if that is given."""
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.terminate()  # Killed outright, Fast DDS leaves its segment in /dev/shm.
        try:
            process.wait(_LEAVING)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
