from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from dpcp_ros import ConfigError, GroundConfig, GroundSegmenter
from dpcp_ros.ground.settings import settings_of
from dpcp_ros.io.simulation import SimulatedDrive, rotation
from test.scenes import LIDARS

OTHER_VALUES = {
    "max_step": 0.05,
    "max_slope_deg": 1,
    "surface": "plane",
    "distance_threshold": 0.05,
    "step_rule": "backtracking",
    "step_size": 0.01,
    "step_decay": 0.9,
    "step_hold": 10,
    "step_period": 1,
    "max_iterations": 2,
    "tolerance": 0.01,
    "warm_start": False,
    "up": (0, 0, -1),
    "max_tilt_deg": 0.1,
    "min_range": 8,
    "max_range": 10,
    "clearance": 1,
    "body": (-6, 6, -3, 3, -3, 1),
}


@pytest.fixture(scope="module")
def scans():
    """Two scans with a bump between them, so that the warm start has some way to go."""
    points = SimulatedDrive(lidar=LIDARS["32 beams"]).scan(16).points
    return points, points @ rotation(pitch_deg=2.5)


@pytest.mark.parametrize("surface", ["terrain", "plane"])
@pytest.mark.parametrize("name", OTHER_VALUES)
def test_every_setting_changes_the_next_result(scans, surface, name):
    if surface == "plane" and name in ("max_step", "max_slope_deg"):
        surface = "terrain"  # One plane has no steps or slopes.
    results = []
    base = GroundConfig(surface=surface)
    other = {"surface": {"plane": "terrain", "terrain": "plane"}[surface]}.get(name)
    for config in (base, replace(base, **{name: other or OTHER_VALUES[name]})):
        segmenter = GroundSegmenter(base)
        segmenter.segment(scans[0])
        segmenter.config = config
        results.append(segmenter.segment(scans[1]))
    before, after = results
    assert before.plane != after.plane or (before.kinds != after.kinds).any()


def test_every_setting_has_help_and_advice_and_is_tried():
    settings = settings_of(GroundConfig)
    assert settings.keys() == OTHER_VALUES.keys()
    assert all(setting.help and setting.advice for setting in settings.values())


@pytest.mark.parametrize(
    ("name", "value", "allowed"),
    [
        ("distance_threshold", -1, "from 0.001 to 5 m"),
        ("distance_threshold", float("nan"), "from 0.001 to 5 m"),
        ("distance_threshold", "0.1", "a number"),
        ("distance_threshold", True, "a number"),
        ("max_iterations", 2.5, "an integer"),
        ("step_rule", "newton", "one of constant"),
        ("warm_start", 1, "true or false"),
        ("up", (0, 0, 0), "not all zero"),
        ("up", (0, 1), "three"),
        ("up", (0, float("inf"), 1), "finite"),
        ("up", 1, "three"),
        ("up", "0 0 1", "three"),
        ("up", (0, "0", 1), "three"),
        ("body", (0, 1, 0, 1), "six"),
        ("body", (0, 1, 0, 1, 0, float("inf")), "six finite"),
        ("body", (1, 0, 0, 1, 0, 1), "each minimum at most its maximum"),
        ("body", (0, 1, 1, 0, 0, 1), "each minimum at most its maximum"),
        ("body", (0, 1, 0, 1, 1, 0), "each minimum at most its maximum"),
        ("min_range", 90, "below max_range"),
    ],
)
def test_a_bad_value_is_refused_with_its_name_and_range(name, value, allowed):
    with pytest.raises(ConfigError, match=f"{name} must be .*{allowed}"):
        GroundConfig(**{name: value})


def test_values_take_their_settings_type():
    config = GroundConfig(max_range=30, max_iterations=50.0, up=np.array([0, -1, 0]))
    assert (
        repr((config.max_range, config.max_iterations, config.up)) == "(30.0, 50, (0.0, -1.0, 0.0))"
    )
    assert GroundConfig(body=[]) == GroundConfig()
    with pytest.raises(FrozenInstanceError):
        config.max_range = 5
