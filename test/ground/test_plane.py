"""The plane under the vehicle, from a cold start, on any mount."""

import numpy as np
import pytest

from dpcp_ros import GroundSegmenter, Status
from dpcp_ros.io.simulation import Block, Label, Lidar, rotation
from dpcp_ros.solver.steps import STEP_RULES
from test.scenes import (
    FLAT,
    HEIGHT,
    LIDARS,
    OBSTACLES,
    car,
    degrees_between,
    reflections,
    road,
    scan,
    segment,
)

STREET = [*OBSTACLES["wall"], *car(4, 2), *car(-8, -4), *car(-3, 2.5)]
LEVEL = (0, 0, 1, HEIGHT)


def assert_plane(result, truth, degrees=0.2, metres=0.02):
    assert result.status is Status.OK
    assert np.linalg.norm(result.plane[:3]) == pytest.approx(1)
    assert degrees_between(result.plane, truth) < degrees
    assert result.plane.d == pytest.approx(truth[3], abs=metres)


def assert_no_plane(result):
    assert result.plane is None
    assert result.status is not Status.OK
    assert not result.inliers.any()
    assert np.isnan(result.heights).all()


@pytest.mark.parametrize("lidar", LIDARS)
@pytest.mark.parametrize(
    ("roll", "pitch"), [(0, 0), (0, 15), (-30, 0), (20, 35), (0, -50), (50, 0)]
)
def test_tilts_to_50_degrees_need_no_setting(lidar, roll, pitch):
    turn = rotation(roll_deg=roll, pitch_deg=pitch)
    assert_plane(segment(scan(STREET, lidar, turn)[0]), (*turn[2], HEIGHT), 1, 0.05)


@pytest.mark.parametrize(
    "axes",
    [
        [(1, 0, 0), (0, -1, 0), (0, 0, -1)],
        [(0, -1, 0), (0, 0, -1), (1, 0, 0)],
        [(0, 0, 1), (1, 0, 0), (0, 1, 0)],
    ],
    ids=["upside down", "optical", "x up"],
)
def test_any_axes_are_right_once_up_is_set(axes):
    points, ground = scan(STREET)
    up = np.array(axes)[:, 2]
    result = segment(points @ np.array(axes, dtype=np.float32).T, up=5 * up)
    assert_plane(result, (*up, HEIGHT))
    assert result.inliers[ground].mean() > 0.99


@pytest.mark.parametrize("height", [-0.3, 0, 0.4, 6])
def test_no_height_is_asked_for(height):
    points = scan(STREET)[0] + np.float32([0, 0, HEIGHT - height])
    assert_plane(segment(points), (0, 0, 1, height))


@pytest.mark.parametrize("step_rule", STEP_RULES)
def test_every_step_rule_finds_it(step_rule):
    points, ground = scan(STREET)
    result = segment(points, step_rule=step_rule)
    assert_plane(result, LEVEL, degrees=0.3, metres=0.03)
    assert result.inliers[ground].mean() > 0.98


@pytest.mark.parametrize("share", [0.03, 0.15])
def test_reflections_do_not_drag_it_down(share):
    points, ground = scan(FLAT)
    assert_plane(segment(np.vstack([points, reflections(points, ground, share)])), LEVEL)


@pytest.mark.parametrize("copies", [2, 10, 40])
def test_repeated_points_as_from_dual_returns_do_no_harm(copies):
    points, _ = scan(STREET, "32 beams")
    assert_plane(segment(np.tile(points, (copies, 1))), LEVEL)


@pytest.mark.parametrize("lidar", ["64 beams", "32 beams"])
@pytest.mark.parametrize(("left", "right"), [(0.25, 0.25), (-0.2, -0.2), (0.2, -0.2)])
def test_it_is_the_road_and_not_the_larger_bank_beside_it(lidar, left, right):
    banks = [
        road(y=(3, 90), top=-3 * left, slope=(0, left)),
        road(y=(-90, -3), top=-3 * right, slope=(0, -right)),
    ]
    result = segment(scan([road(y=(-3, 3)), *banks], lidar)[0])
    assert_plane(result, LEVEL, degrees=1.5)
    assert result.inliers.mean() > 0.95


def test_a_narrow_view_is_enough_but_a_sliver_is_not():
    points, _ = scan(FLAT)
    azimuths = abs(np.degrees(np.arctan2(points[:, 1], points[:, 0])))
    assert_plane(segment(points[azimuths < 10]), LEVEL)
    assert segment(points[azimuths < 0.5]).status is Status.NO_SPREAD


def test_a_floor_is_found_among_more_wall_and_ceiling():
    def wall(x, y, z=(0, 2.2)):
        return Block(x, y, z, Label.BUILDING)

    room = [*FLAT, wall((3, 3.1), (-2, 2)), wall((-1, 3), (-2, 2), (2.2, 2.3))]
    room += [wall((-1, 3), (side, side + 0.1)) for side in (-1.1, 1)]
    room += [Block((1.8, 2), (0, 0.2), (0, 0.1), Label.OBJECT)]
    camera = Lidar(beams=120, elevation_deg=(-29, 29), columns=800, noise=0.005)
    turn = rotation(pitch_deg=-10)
    points, labels = camera.scan(room, (0, 0, 0.4), turn)
    in_view = abs(np.arctan2(points[:, 1], points[:, 0])) < 0.75
    points, floor = points[in_view, :3], labels[in_view] == Label.ROAD
    assert floor.mean() < 0.2

    result = segment(points, min_range=0.3, max_range=4, distance_threshold=0.03)
    assert_plane(result, (*turn[2], 0.4), metres=0.01)
    assert result.inliers[floor].mean() > 0.97
    assert not result.inliers[points @ turn[2] + 0.4 > 0.05].any()


@pytest.mark.parametrize("lidar", LIDARS)
@pytest.mark.parametrize("scene", ["wall", "canopy"])
def test_a_wall_or_a_canopy_alone_is_no_ground(scene, lidar):
    points, ground = scan(OBSTACLES[scene], lidar)
    assert_no_plane(segment(points[~ground]))


def test_a_low_ceiling_is_no_ground_even_where_it_fills_the_view():
    dome = Lidar(beams=40, elevation_deg=(-7, 52), columns=500)
    garage = [*STREET, Block((-40, 40), (-40, 40), (2.15, 2.3), Label.BUILDING)]
    points, ground = scan(garage, dome, height=2)
    assert not segment(points).inliers[~ground & (points[:, 2] > 0)].any()
    assert_plane(segment(scan(garage, "32 beams", height=2)[0]), (0, 0, 1, 2))


def test_a_room_with_no_floor_in_view_has_no_plane():
    walls = [Block((side, side + 0.2), (-9, 9), (0, 3), Label.BUILDING) for side in (-8, 8)]
    walls += [Block((-9, 9), (side, side + 0.2), (0, 3), Label.BUILDING) for side in (-5, 5)]
    points, _ = scan([*walls, Block((-9, 9), (-9, 9), (3, 3.2), Label.BUILDING)], "32 beams")
    assert_no_plane(segment(points))


LINE = np.linspace((2, 1, -1.7), (18, 3, -1.7), 500)
ONE_BEAM = Lidar(beams=1, elevation_deg=(0, 0))


@pytest.mark.parametrize(
    "points",
    [
        np.empty((0, 3)),
        LINE[:1],
        LINE[:2],
        np.full((500, 3), np.nan),
        np.zeros((500, 4)),
        np.tile(LINE[0], (500, 1)),
        LINE,
        scan(STREET, ONE_BEAM, height=0.5)[0],
        np.random.default_rng(0).uniform(-12, 12, (20000, 3)),
        np.full((500, 3), 1e30),
    ],
    ids=["none", "one", "two", "NaN", "zeros", "alike", "line", "one beam", "fog", "huge"],
)
def test_what_fixes_no_plane_gives_none_even_after_a_good_scan(points):
    segmenter = GroundSegmenter()
    assert_no_plane(segmenter.segment(points))
    assert_plane(segmenter.segment(scan(FLAT, "16 beams")[0]), LEVEL)
    assert_no_plane(segmenter.segment(points))


def test_a_plane_beyond_the_tilt_limit_is_refused():
    points, _ = scan(FLAT, orientation=rotation(pitch_deg=20))
    assert segment(points, max_tilt_deg=15).status is Status.TOO_TILTED
