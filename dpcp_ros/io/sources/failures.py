"""One line for whatever goes wrong while a file is read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dpcp_ros.errors import DpcpError
from dpcp_ros.io.extras import needs_extra
from dpcp_ros.io.scan import SourceError
from dpcp_ros.messages.cloud import CloudError

_MAX_CAUSE = 200  # Characters. A library's message can quote a whole line of a binary file.


@contextmanager
def reading(path: Path, what: str) -> Iterator[None]:
    """Turn any failure into a SourceError that names `path`, which should be a `what`."""
    try:
        with needs_extra("bags", path):
            yield
    except CloudError as error:
        raise SourceError(f"{path}: {error}") from error
    except DpcpError:
        raise
    except Exception as error:  # On a damaged file, the formats' libraries raise every kind.
        if isinstance(error, OSError) and error.filename:
            raise SourceError(f"{error.filename}: {error.strerror}") from error
        text = "" if isinstance(error, LookupError) else " ".join(str(error).split())  # A bare key.
        cause = text[:_MAX_CAUSE] or f"it is damaged ({type(error).__name__})"
        raise SourceError(f"{path}: not a readable {what}: {cause}") from error
