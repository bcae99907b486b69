"""Keep a fault that recurs with every scan from flooding the log."""

import re
import time

_PERIOD = 10.0  # Seconds between two reports of one fault.


class Throttle:
    """Lets each kind of message through now and then.

    rclpy throttles by call site, where one fault or one sensor would hide all the others.
    """

    def __init__(self) -> None:
        self._said: dict[str, float] = {}

    def allows(self, message: str) -> bool:
        """Return whether to log `message`. Those that differ only in numbers are one kind."""
        now = time.monotonic()
        self._said = {kind: then for kind, then in self._said.items() if now - then < _PERIOD}
        kind = re.sub(r"\d+", "", message)
        is_new = kind not in self._said
        self._said.setdefault(kind, now)
        return is_new
