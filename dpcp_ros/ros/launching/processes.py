"""Nodes as processes: their parameters on a command line, and their start and end."""

import json
import re
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO, Any

_LEAVING = 10.0  # Seconds that a process gets to end by itself.
_OPTIONS = {"--topic": "source_topic", "--scale": "scale", "--max-points": "max_points"}


def parameter_arguments(parameters: Mapping[str, Any]) -> list[str]:
    """Return the ROS arguments that set parameters. Text stays text, even `08` or `true`."""
    values = {name: json.dumps(value, ensure_ascii=False) for name, value in parameters.items()}
    return [word for name, value in values.items() for word in ("-p", f"{name}:={value}")]


def in_ros_terms(error: Exception) -> str:
    """Return a source's error with the player's parameters in place of the options of `dpcp`."""
    return re.sub(r"(?<![^\s(`])--[a-z-]+", lambda word: _OPTIONS.get(word[0], word[0]), str(error))


@contextmanager
def running(
    command: Sequence[str], log: IO[Any] | None = None, environment: Mapping[str, str] | None = None
) -> Iterator["subprocess.Popen[bytes]"]:
    """Run a command for the length of a block, with its output in `log` if that is given."""
    process = subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment
    )
    try:
        yield process
    finally:
        process.terminate()  # Killed outright, Fast DDS leaves its segment in /dev/shm.
        try:
            process.wait(_LEAVING)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
