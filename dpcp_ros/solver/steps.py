"""The step rules of PSGM."""

import numpy as np
from numpy.typing import NDArray

from dpcp_ros.errors import ConfigError

STEP_RULES = ("constant", "diminishing", "diminishing_sqrt", "geometric", "backtracking")


def step_schedule(
    rule: str, first: float, *, decay: float, hold: int, period: int, count: int
) -> NDArray[np.float64]:
    """Return the first `count` step sizes of a rule, shape (count,).

    `diminishing` falls as 1/k and `diminishing_sqrt` as 1/sqrt(k). `geometric` keeps `first` for
    `hold` steps (the paper's K0), then shrinks by `decay` (beta) every `period` steps (K).
    `backtracking` depends on the data, so its schedule is only the bound on each step.
    """
    k = np.arange(count, dtype=np.float64)
    if rule in ("constant", "backtracking"):
        return np.full(count, float(first))
    if rule == "diminishing":
        return first / (k + 1)
    if rule == "diminishing_sqrt":
        return first / np.sqrt(k + 1)
    if rule == "geometric":
        return first * decay ** np.maximum((k - hold) // period + 1, 0)
    raise ConfigError(f"step_rule must be one of {', '.join(STEP_RULES)}; got {rule!r}")
