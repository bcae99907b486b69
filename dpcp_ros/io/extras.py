"""Optional libraries, and what to say when one is missing."""

import os
import shlex
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dpcp_ros.errors import DpcpError
from dpcp_ros.release import EXTRAS

_VENV = "~/.venvs/dpcp"


class MissingExtraError(DpcpError):
    """A file needs a library that is not installed."""


def install_hint(extra: str) -> str:
    """Return a command that installs a pip extra's libraries for this Python, from any folder."""
    words = ["-m", "pip", "install", *EXTRAS[extra]]
    if not _is_managed():
        join = subprocess.list2cmdline if os.name == "nt" else shlex.join
        return f"run: {join([sys.executable, *words])}"
    # On PYTHONPATH, the libraries also serve the executables that `ros2` starts.
    libraries = f"{_VENV}/lib/python{sysconfig.get_python_version()}/site-packages"
    return (
        f"run: {shlex.quote(sys.executable)} -m venv --system-site-packages {_VENV}"
        f" && {_VENV}/bin/python {shlex.join(words)}"
        f" && export PYTHONPATH={libraries}${{PYTHONPATH:+:$PYTHONPATH}}"
    )


@contextmanager
def needs_extra(extra: str, path: Path) -> Iterator[None]:
    """Turn a failed import into one line that names the file and the pip extra to install."""
    try:
        yield
    except ImportError as error:
        library = (error.name or "a library").partition(".")[0]
        raise MissingExtraError(
            f"{path}: needs {library}, of the '{extra}' extra; {install_hint(extra)}"
        ) from error


def _is_managed() -> bool:
    """Whether pip refuses to install for this Python, as on Ubuntu 24.04 and Debian 12."""
    marker = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")
    return sys.prefix == sys.base_prefix and marker.exists()
