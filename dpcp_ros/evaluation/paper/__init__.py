"""The paper's experiments. Each is a module whose `run(full, track)` returns a Report."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from dpcp_ros.errors import ConfigError

if TYPE_CHECKING:
    from dpcp_ros.evaluation.paper.report import Report, Track

EXPERIMENTS = {
    "optimality": "the global-optimality condition over outlier ratio and d/D",
    "alp": "ALP's two angles, and its iterates",
    "step-rules": "PSGM's convergence by step rule",
    "bounds": "PSGM and its starts against the bounds proved for them",
    "geometric": "the geometric rule over d, N and outlier ratio",
    "solvers": "PSGM against ALP and IRLS, in iterations and time",
    "phase": "the phase transition in M and N, with its quadratic fit",
    "road": "the road plane in labelled scans, against the baselines at equal time",
}


def run_experiment(
    name: str, *, full: bool = False, source: Path | None = None, track: "Track" = iter
) -> "Report":
    """Run one of EXPERIMENTS, at the paper's size if `full`. Only `road` takes a `source`."""
    if name not in EXPERIMENTS:
        raise ConfigError(f"the experiment must be one of {', '.join(EXPERIMENTS)}; got {name!r}")
    if source is not None and name != "road":
        raise ConfigError(f"only road reads scans; {name} draws its own data")
    module = import_module(f"{__name__}.{name.replace('-', '_')}")
    report: Report = module.run(full, track, *([] if source is None else [source]))
    return report
