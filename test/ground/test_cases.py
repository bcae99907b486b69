"""Inputs of the kinds that users of ground filters report, from a folder beside the real scans."""

import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter, Kind
from dpcp_ros.io.sources import open_source
from test.scenes import DEPTH_PRESET, is_right, segment


@pytest.fixture(scope="module")
def cases(data):
    if not (folder := data.parent / "cases").is_dir():
        pytest.skip("there is no folder named cases beside DPCP_DATA")
    return folder


def simulated(cases, name, **settings):
    with np.load(cases / f"{name}.npz") as file:
        case = dict(file)
    preset = DEPTH_PRESET if name.startswith("depth") else {}
    return case, segment(case["points"], **preset | settings)


def planes_of(cases, name, *, warm_start, give_up=False):
    """Yield each scan's plane, with the true one."""
    segmenter = GroundSegmenter(GroundConfig(warm_start=warm_start))
    with np.load(cases / f"{name}.npz") as case:
        for index, truth in enumerate(case["planes"]):
            up = truth[:3] if give_up else None
            yield segmenter.segment(case[f"scan{index}"], stamp=index / 10, up=up).plane, truth


def real(cases, name, **settings):
    pytest.importorskip("pypcd4")
    (scan,) = open_source(cases / f"{name}.pcd")
    return scan.points, segment(scan.points, **settings)


cold_and_warm = pytest.mark.parametrize("warm_start", [False, True])


@cold_and_warm
@pytest.mark.parametrize("name", ["mid360_room", "mid360_gait", "roadside"])
def test_every_scan_has_its_plane(cases, name, warm_start):
    for plane, truth in planes_of(cases, name, warm_start=warm_start):
        assert is_right(plane, truth, metres=0.1)


@cold_and_warm
@pytest.mark.parametrize("give_up", [False, True])
def test_a_swinging_sensor_has_its_plane_or_none_unless_up_is_given(cases, warm_start, give_up):
    for plane, truth in planes_of(cases, "handheld_swing", warm_start=warm_start, give_up=give_up):
        assert is_right(plane, truth, metres=0.1) or (plane is None and not give_up)


@pytest.mark.parametrize(
    ("name", "settings", "most"),
    [
        ("depth_bed", {}, 0.1),
        ("low_wall_car", {}, 0.1),
        ("low_wall", {}, 0.1),
        ("near_crate", {}, 0.1),
        ("depth_low_objects", {}, 0.1),
        ("rock_in_grass", {}, 0.2),
        ("stairs_up", {"max_step": 0.1}, 0.2),
    ],
)
def test_the_obstacle_is_not_ground(cases, name, settings, most):
    case, result = simulated(cases, name, **settings)
    assert is_right(result.plane, case["plane"], metres=0.1)
    assert result.inliers[case["judged"]].mean() < most


@pytest.mark.parametrize(
    ("name", "settings", "rows"),
    [
        ("rock_in_grass", {}, "ground"),
        ("stairs_up", {"max_step": 0.25, "max_slope_deg": 45}, "judged"),
        ("steep_slope", {"max_slope_deg": 50}, "judged"),
    ],
)
def test_what_the_vehicle_can_climb_is_ground(cases, name, settings, rows):
    case, result = simulated(cases, name, **settings)
    assert result.inliers[case[rows]].mean() > 0.9


def test_the_end_of_a_pavement_is_an_edge(cases):
    case, result = simulated(cases, "drop_off")
    x, y, _ = case["points"][result.obstacles & (result.kinds == Kind.EDGE)].T
    assert (abs(y + 2) < 0.5).all()  # It ends 2 m to the right.
    assert set(np.floor(x)) >= {-4, 3}  # Between these, it is inside the blind ring.


def test_reflections_under_a_wet_road_are_no_obstacles(cases):
    case, result = simulated(cases, "wet_road_ghosts")
    assert result.obstacles[case["judged"]].mean() < 0.05


OFFICES = {
    "office_vlp32": (-0.008, 0.007, 1, 0.307),
    "office_xt16": (0.008, 0.008, 1, 0.953),
    "furnished_room": (-0.028, 0.011, 1, 1.276),
    "office_kinect": (-0.087, -0.996, 0.006, 1.352),
}


@pytest.mark.parametrize("name", OFFICES)
def test_a_real_office_has_its_plane(cases, name):
    _, result = real(cases, name, **DEPTH_PRESET if "kinect" in name else {})
    assert is_right(result.plane, OFFICES[name], metres=0.06)


@pytest.mark.parametrize(("name", "most"), [("office_vlp32", 50), ("furnished_room", 150)])
def test_real_furniture_is_not_ground(cases, name, most):
    points, result = real(cases, name)
    ground, (*normal, height) = points[result.inliers], OFFICES[name]
    assert ((ground @ normal + height > 0.25) & (np.linalg.norm(ground, axis=1) < 12)).sum() < most


def test_a_real_room_with_no_floor_in_view_has_no_plane(cases):
    assert real(cases, "no_floor_mid360")[1].plane is None
