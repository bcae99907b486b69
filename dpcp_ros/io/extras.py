"""Optional libraries, and what to say when one is missing."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dpcp_ros.errors import DpcpError


class MissingExtraError(DpcpError):
    """A file needs a library that is not installed."""


@contextmanager
def needs_extra(extra: str, path: Path) -> Iterator[None]:
    """Turn a failed import into one line that names the file and the pip extra to install."""
    try:
        yield
    except ImportError as error:
        library = (error.name or "a library").partition(".")[0]
        raise MissingExtraError(
            f"{path}: needs {library}, of the '{extra}' extra: "
            f"run pip install '.[{extra}]' in the dpcp_ros folder"
        ) from error
