"""How large a stored cloud may be. Every reader checks this before it allocates."""

from dpcp_ros.messages.cloud import MAX_POINTS, CloudError, check_size
from dpcp_ros.text import MEGABYTE

_BYTES_A_POINT = 256  # On average, in a cloud of max_points. Drivers send at most 48.


def check_limits(points: int, size: int, max_points: int) -> None:
    """Raise CloudError for a cloud of too many `points`, or whose `size` in bytes is too large."""
    check_size(points, max_points)
    limit = _BYTES_A_POINT * max(max_points, MAX_POINTS)
    if size > limit:
        raise CloudError(
            f"the cloud takes {size // MEGABYTE} MB, over the limit of {limit // MEGABYTE} MB, "
            f"which is {_BYTES_A_POINT} bytes for each of max_points"
        )
