"""The step settings, in the form that the kernels take."""

from functools import lru_cache

import numpy as np

from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.kernels.types import Descent
from dpcp_ros.solver.steps import step_schedule


@lru_cache(maxsize=256)
def descent_of(config: GroundConfig) -> Descent:
    """Return the config's step rule."""
    steps = step_schedule(
        config.step_rule,
        config.step_size,
        decay=config.step_decay,
        hold=config.step_hold,
        period=config.step_period,
        count=config.max_iterations,
    )
    shrink = config.step_decay if config.step_rule == "backtracking" else 0.0
    return Descent(steps.astype(np.float32), shrink, config.tolerance)
