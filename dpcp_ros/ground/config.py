"""The segmenter's settings: the one set of defaults that every entry point uses."""

from dataclasses import dataclass

from dpcp_ros.errors import ConfigError
from dpcp_ros.ground.settings import EMPTY_BOX, Box, Direction, check_settings, setting
from dpcp_ros.solver.steps import STEP_RULES


@dataclass(frozen=True, kw_only=True)
class GroundConfig:
    """Settings of a GroundSegmenter. A bad value raises ConfigError with its name and range."""

    surface: str = setting(
        "terrain",
        "What points are measured against: a small plane for each cell, or the published plane.",
        choices=("terrain", "plane"),
        advice="Use plane only on a flat floor, or where inliers must match the coefficients.",
    )
    distance_threshold: float = setting(
        0.15,
        "How low an obstacle may be: on smooth ground, objects from two thirds of it are found.",
        unit="m",
        limits=(0.001, 5.0),
        advice="Too small: noise and rough ground are obstacles. Too large: low obstacles vanish.",
    )
    step_rule: str = setting(
        "geometric",
        "How the PSGM step changes from one iteration to the next.",
        choices=STEP_RULES,
        advice="geometric and backtracking converge linearly; the others need more iterations.",
    )
    step_size: float = setting(
        0.1,
        "First PSGM step, on the mean subgradient, so it means the same for every cloud.",
        limits=(1e-6, 1.0),
        advice="Too small: the plane lags behind a pitch or a slope. Too large: wasted iterations.",
    )
    step_decay: float = setting(
        0.5,
        "Factor by which the geometric and backtracking rules shrink the step.",
        limits=(0.01, 0.99),
        advice="Too small: the step dies before the plane arrives. Too large: wasted iterations.",
    )
    step_hold: int = setting(
        4,
        "Iterations for which the geometric rule keeps its first step.",
        limits=(0, 1000),
        advice="Raise it together with a smaller step_size.",
    )
    step_period: int = setting(
        2,
        "Iterations between two reductions of the geometric rule.",
        limits=(1, 1000),
        advice="Larger is slower and more thorough.",
    )
    max_iterations: int = setting(
        100,
        "Most PSGM iterations in one fit. A scan takes several fits.",
        limits=(1, 10000),
        advice="Bounds the time of the rules that converge slowly.",
    )
    tolerance: float = setting(
        3e-4,
        "A fit ends when an iteration turns the plane by less than this.",
        unit="radians",
        limits=(0.0, 0.1),
        advice="Too large: the plane jitters. Too small: wasted iterations.",
    )
    warm_start: bool = setting(
        True,
        "Start from the previous scan's plane.",
        advice="Turn it off for scans that are unrelated to each other.",
    )
    up: Direction = setting(
        (0.0, 0.0, 1.0),
        "Roughly which way is up, in the cloud's frame.",
        advice="Upside down: [0, 0, -1]. Optical axes: [0, -1, 0].",
    )
    max_tilt_deg: float = setting(
        55.0,
        "Largest angle between the plane's normal and up.",
        unit="degrees",
        limits=(0.1, 85.0),
        advice="Too small: no plane on a tilted mount. Too large: a leaning wall can pass.",
    )
    min_range: float = setting(
        0.3,
        "Nearest points that the plane is fitted to. Nearer ones are still labelled.",
        unit="m",
        limits=(0.0, 1000.0),
        advice="Raise it, or set body, if the sensor sees much of its own vehicle.",
    )
    max_range: float = setting(
        80.0,
        "Farthest points that the plane is fitted to. Farther ones are still labelled.",
        unit="m",
        limits=(0.1, 1000.0),
        advice="Too small: a high sensor sees no ground. Below 12 m the grids shrink with it.",
    )
    max_step: float = setting(
        0.2,
        "Tallest step that the vehicle can climb. A taller face is never ground.",
        unit="m",
        limits=(0.001, 5.0),
        advice="Too small: kerbs are obstacles. Too large: low walls and platforms are ground.",
    )
    max_slope_deg: float = setting(
        30.0,
        "Steepest slope that is ground, measured from the plane under the vehicle.",
        unit="degrees",
        limits=(1.0, 75.0),
        advice="Too small: ramps and banks are obstacles. Too large: heaps and stairs are ground.",
    )
    clearance: float = setting(
        4.0,
        "Height above the ground from which a point is overhead, and no obstacle.",
        unit="m",
        limits=(0.01, 1000.0),
        advice="Set it to the vehicle's height plus a margin.",
    )
    body: Box = setting(
        EMPTY_BOX,
        "The vehicle's own body: x min, x max, y min, y max, z min, z max, in metres.",
        advice="Its points are not fitted, and are not obstacles. It is in base_frame, if set.",
    )

    def __post_init__(self) -> None:
        check_settings(self)
        if self.min_range >= self.max_range:
            raise ConfigError(
                f"min_range must be below max_range; got {self.min_range:g} and {self.max_range:g}"
            )
