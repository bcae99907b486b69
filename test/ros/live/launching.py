"""The real `ros2 launch`, for the tests of both launch files."""

import signal

from rclpy.utilities import get_rmw_implementation_identifier

from test.ros.live.harness import PATIENCE

IS_FAST_DDS = "fastrtps" in get_rmw_implementation_identifier()


def launch(probe, name, **arguments):
    """Start one of the package's launch files in the probe's namespace."""
    arguments["namespace"] = probe.namespace
    words = [f"{key}:={value}" for key, value in arguments.items()]
    return launch_file(probe, "dpcp_ros", f"{name}.launch.py", *words)


def launch_file(probe, *words):
    process = probe.run(["ros2", "launch", *words])
    probe.callback(interrupt, process)  # On SIGTERM, `ros2 launch` would leave its nodes behind.
    return process


def interrupt(process):
    process.send_signal(signal.SIGINT)
    return process.wait(PATIENCE)


def write_parameters(path, key="/**", **values):
    lines = "".join(f"    {name}: {value}\n" for name, value in values.items())
    path.write_text(f"{key}:\n  ros__parameters:\n{lines}")
    return path


def largest_segment(pid):
    """The bytes of the largest file in /dev/shm that a process has mapped."""
    with open(f"/proc/{pid}/maps") as maps:  # noqa: PTH123
        spans = [line.split()[0].split("-") for line in maps if "/dev/shm/" in line]
    return max((int(end, 16) - int(start, 16) for start, end in spans), default=0)
