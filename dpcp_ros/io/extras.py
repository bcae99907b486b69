"""Optional libraries, and what to say when one is missing."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dpcp_ros.errors import DpcpError


class MissingExtraError(DpcpError):
    """A file needs a library that is not installed."""


def install_hint(extra: str) -> str:
    """Return how to install a pip extra."""
    return f"run pip install '.[{extra}]' in the dpcp_ros folder"


@contextmanager
def needs_extra(extra: str, path: Path) -> Iterator[None]:
    """Turn a failed import into one line that names the file and the pip extra to install."""
    try:
        yield
    except ImportError as error:
        library = (error.name or "a library").partition(".")[0]
        raise MissingExtraError(
            f"{path}: needs {library}, of the '{extra}' extra: {install_hint(extra)}"
        ) from error
