"""What a planner gets: edges of drops, and no body, branches or reflections."""

import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter, Kind
from dpcp_ros.io.simulation import Block, Label, rotation
from test.ground.sweeps import SPINNING, slopes, steps, sweep
from test.scenes import FLAT, HEIGHT, OBSTACLES, reflections, scan, segment

BODY = (-2.5, 1.5, -1.0, 1.0, -1.5, 0.1)
on_both_surfaces = pytest.mark.parametrize("surface", ["terrain", "plane"])


def edge_share(draw, rise, tread, number):
    """Return the share of eight wedges ahead, of 5 degrees each, that hold an edge.

    The last ground return of a sparse sensor may lie well before the drop.
    """
    start = draw.mount.blind_range(draw.height) + draw.between(1, 3)
    view = draw.view(steps(start, rise, tread, number))
    x, y, z = view.places.T
    wedges = np.floor(np.degrees(np.arctan2(y, x)) / 5)
    ahead = (wedges >= -4) & (wedges < 4)
    if not (ahead & (z > -0.01)).any() or not (ahead & view.within(40) & (z < -0.2)).any():
        return None
    is_edge = (segment(view.points).kinds == Kind.EDGE) & ahead & (x < start + tread * number + 0.1)
    return len(np.unique(wedges[is_edge])) / 8


def dock(draw):
    return edge_share(draw, -draw.between(0.9, 1.4), 0, 1)


def platform(draw):
    return edge_share(draw, -draw.between(0.3, 0.9), 0, 1)


def stairs_down(draw):
    return edge_share(draw, -draw.between(0.15, 0.19), draw.between(0.27, 0.33), 8)


@pytest.mark.parametrize("case", [dock, platform, stairs_down])
def test_a_drop_has_an_edge(case, assert_rate):
    assert_rate(sweep(case, 45, SPINNING), 0.9)


def downward_ramp(draw):
    return slopes(draw.between(3, 15), (draw.between(4, 30), -draw.between(0.03, 0.2)))


def crest(draw):
    up, down = draw.between(0.03, 0.12), -draw.between(0.03, 0.12)
    return slopes(draw.between(3, 10), (draw.between(4, 10), up), (draw.between(5, 30), down))


def low_kerb_down(draw):
    return steps(draw.between(2, 12), -draw.between(0.05, 0.16), 0, 1)


@pytest.mark.parametrize("scene", [downward_ramp, crest, low_kerb_down])
def test_what_can_be_driven_down_has_no_edge(scene, assert_rate):
    def case(draw):
        return not (segment(draw.view(scene(draw)).points).kinds == Kind.EDGE).any()

    assert_rate(sweep(case, 45, SPINNING), 0.9)


def test_an_edge_is_both_an_inlier_and_an_obstacle():
    result = segment(scan(steps(6, -1.2, 0, 1))[0])
    is_edge = result.kinds == Kind.EDGE
    assert is_edge.any()
    assert (result.inliers & result.obstacles).tolist() == is_edge.tolist()
    assert (abs(result.heights[is_edge]) < 0.1).all()


@on_both_surfaces
def test_what_is_above_the_clearance_is_overhead(surface, assert_rate):
    def case(draw):
        x, clearance = draw.between(5, 20), draw.between(1.5, 4)
        view = draw.view([*FLAT, Block((x, x + 0.5), (-4, 4), (1, 6), Label.BUILDING)])
        over = view.places[:, 2] - clearance
        kinds = segment(view.points, surface=surface, clearance=clearance).kinds
        wanted = np.where(over > 0, Kind.OVERHEAD, Kind.OBSTACLE)
        judged = ~view.ground & (abs(over) > 0.1)
        return (kinds == wanted)[judged].mean() if (over > 0.1).any() else None

    assert_rate(sweep(case, 20), 0.99)


@on_both_surfaces
@pytest.mark.parametrize("lidar", ["64 beams", "16 beams"])
def test_reflections_are_under_the_ground_and_make_no_obstacles(surface, lidar):
    points, ground = scan(FLAT, lidar)
    echoes = reflections(points, ground & (np.linalg.norm(points, axis=1) < 20))
    result = segment(np.vstack([points, echoes]), surface=surface)
    assert (result.kinds[len(points) :] == Kind.UNDERGROUND).mean() > 0.95
    assert result.obstacles.sum() < 0.05 * len(echoes)


def with_roof(points):
    """Return the points, then three times as many on a car's roof, and which those are."""
    roof = np.random.default_rng(0).uniform(
        (-2.4, -0.9, -0.3), (1.4, 0.9, -0.3), (3 * len(points), 3)
    )
    joined = np.vstack([points, roof.astype(np.float32)])
    return joined, np.arange(len(joined)) >= len(points)


@on_both_surfaces
def test_the_body_takes_no_part_in_any_fit(surface):
    points, _ = scan(OBSTACLES["wall"], "16 beams")
    joined, is_roof = with_roof(points)
    plain, result = segment(points, surface=surface), segment(joined, surface=surface, body=BODY)
    assert result.plane == plain.plane
    np.testing.assert_array_equal(result.kinds[~is_roof], plain.kinds)
    np.testing.assert_array_equal(result.heights[~is_roof], plain.heights)
    assert (result.kinds[is_roof] == Kind.BODY).all()
    assert np.isnan(result.heights[is_roof]).all()
    assert not (result.inliers | result.obstacles)[is_roof].any()


def test_the_body_is_a_box_in_the_frame_of_body_pose():
    random = np.random.default_rng(0)
    local = random.uniform(-3, 3, (5000, 3))
    inside = ((local > BODY[::2]) & (local < BODY[1::2])).all(axis=1)
    segmenter, pose = GroundSegmenter(GroundConfig(body=BODY)), np.eye(4)
    for roll, pitch, yaw in random.uniform(-180, 180, (5, 3)):
        pose[:3, :3] = rotation(roll_deg=roll, pitch_deg=pitch, yaw_deg=yaw)
        pose[:3, 3] = random.uniform(-500, 500, 3)
        points, origin = local @ pose[:3, :3].T + pose[:3, 3], pose[:3, 3] + (1, 2, HEIGHT)
        result = segmenter.segment(points, origin=origin, body_pose=pose)
        np.testing.assert_array_equal(result.kinds == Kind.BODY, inside)


@on_both_surfaces
def test_with_no_plane_every_valid_point_outside_the_body_is_an_obstacle(surface):
    points, ground = scan(OBSTACLES["wall"], "16 beams")
    joined, is_roof = with_roof(points[~ground])
    joined[::7], joined[1::7] = np.nan, 0
    result = segment(joined, surface=surface, body=BODY)
    assert result.plane is None
    wanted = np.where(is_roof, Kind.BODY, Kind.OBSTACLE)
    wanted[::7] = wanted[1::7] = Kind.INVALID
    np.testing.assert_array_equal(result.kinds, wanted)
    np.testing.assert_array_equal(result.obstacles, wanted == Kind.OBSTACLE)
