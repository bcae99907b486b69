"""The defaults against the labels of real scans."""

from functools import cache

import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.evaluation.accuracy import (
    Trial,
    labelled_sequences,
    labeller_of,
    report,
    score_scans,
    score_sequence,
)
from dpcp_ros.evaluation.metrics import GROUND_CLASSES, classes_of, count
from dpcp_ros.io.simulation import rotation
from dpcp_ros.io.sources import open_source
from test.scenes import car, is_right, segment

# The better of version 0.1 and Patchwork++ on each set.
BEST_F1 = {
    "nuscenes": 95.04,
    "pandaset": 98.10,
    "rellis": 99.17,
    "semantickitti": 98.20,
    "kitti360": 92.62,
    "wads": 82.31,
    "goose": 93.01,
}
OTHER_VEHICLE = 20


@cache
def sequences_in(path):
    folders = labelled_sequences(path)
    return {name: list(open_source(folder, labels=True)) for name, folder in folders.items()}


def scans_in(path):
    return [scan for scans in sequences_in(path).values() for scan in scans]


@pytest.fixture(scope="module")
def streets(data):
    """The first scan of each sequence of SemanticKITTI."""
    return [scans[0] for scans in sequences_in(data / "semantickitti").values()]


@pytest.fixture(scope="module")
def kitti(data):
    folders, trial = labelled_sequences(data / "semantickitti"), Trial(boxes=36)
    return report(
        {
            name: score_sequence(folder, GroundConfig(), [], trial, lambda: None)["dpcp"]
            for name, folder in folders.items()
        }
    )


def test_f1_on_semantickitti(kitti, assert_figure):
    assert_figure(kitti.overall.f1, least=98.5)


def test_few_road_users_are_ground(kitti, assert_figure):
    assert_figure(kitti.overall.road_users_as_ground, most=1.5)


@pytest.mark.parametrize(("flagged", "most"), [("outliers", 4.6), ("obstacles", 2.5)])
def test_an_empty_road_has_few_phantom_cells(kitti, flagged, most, assert_figure):
    assert_figure(getattr(kitti.phantom_cells, flagged), most=most)


@pytest.mark.parametrize(
    ("group", "least"), [("0.2 m or higher", 99), ("under 0.2 m high", 90)], ids=["tall", "low"]
)
def test_boxes_on_real_roads_are_found(kitti, group, least, assert_figure):
    assert kitti.boxes.groups["all"].counted >= 1000
    assert_figure(kitti.boxes.groups[group].percent, least=least)


@pytest.mark.parametrize("name", BEST_F1)
def test_other_sensors_and_places_keep_their_f1(data, name, assert_figure):
    cold = {name: labeller_of(GroundSegmenter(GroundConfig(warm_start=False)))}
    sequences = sequences_in(data / "labelled" / name)
    tallies = {place: score_scans(scans, cold)[name] for place, scans in sequences.items()}
    assert_figure(report(tallies).overall.f1, least=BEST_F1[name] - 0.2)


@pytest.mark.parametrize("name", BEST_F1)
def test_every_scan_has_a_plane(data, name):
    assert all(segment(scan.points).plane for scan in scans_in(data / "labelled" / name))


def test_in_falling_snow_the_plane_is_the_road(data):
    for scan in scans_in(data / "labelled/wads"):
        assert 2.0 <= segment(scan.points).plane.d <= 2.28


def test_off_road_the_plane_is_near_the_ground(data):
    for scan in scans_in(data / "labelled/goose"):
        plane, near = segment(scan.points).plane, np.linalg.norm(scan.points, axis=1) < 12
        ground = scan.points[near & np.isin(classes_of(scan), GROUND_CLASSES)]
        assert np.median(abs(ground @ plane[:3] + plane.d)) < 0.2


def test_a_low_trailer_is_not_ground(data):
    (scan,) = sequences_in(data / "labelled/semantickitti")["frame-4501"]
    assert segment(scan.points).inliers[classes_of(scan) == OTHER_VEHICLE].mean() < 0.1


@pytest.mark.parametrize("lowest", [0.0, 0.5])
def test_treetops_alone_have_no_plane(streets, lowest, assert_rate):
    planes = [segment(scan.points[scan.points[:, 2] > lowest]).plane for scan in streets]
    assert_rate({k: plane is None for k, plane in enumerate(planes)}, 1)


@pytest.mark.parametrize("pitch_deg", [20, 35, 50])
def test_a_street_is_found_from_a_mount_that_leans(streets, pitch_deg, assert_rate):
    random, right = np.random.default_rng(pitch_deg), {}
    for k, scan in enumerate(streets):
        level = segment(scan.points).plane
        for yaw in random.uniform(0, 360, 4):
            turn = rotation(pitch_deg=pitch_deg, yaw_deg=yaw)
            plane = segment(scan.points @ turn.T).plane
            right[k, yaw] = is_right(plane, (*turn @ level[:3], level.d), degrees=1.5, metres=0.1)
    assert_rate(right, 1)


def test_a_traffic_jam_leaves_the_plane_as_it_was(streets):
    for seed, scan in enumerate(streets):
        free, random = segment(scan.points).plane, np.random.default_rng(seed)
        places = [(6.5 * k - 2.2, 3.3 * lane - 0.9) for k in range(-3, 4) for lane in (-1, 0, 1)]
        places.remove((-2.2, -0.9))  # The sensor's own car.
        ranges = np.linalg.norm(scan.points, axis=1)
        rays = np.ascontiguousarray(scan.points.T / ranges)
        for x, y in places + random.uniform(-0.4, 0.4, (len(places), 2)):
            for block in car(x, y, ground=-free.d - free.a * x - free.b * y):
                ranges = np.minimum(ranges, block.distances(np.zeros(3), rays))
        assert is_right(segment((rays * ranges).T).plane, free, degrees=1.5, metres=0.1)


def test_a_scan_moved_two_kilometres_and_turned_any_way_keeps_its_f1(streets, assert_figure):
    random, changes = np.random.default_rng(0), []
    for scan in streets:
        usual = count(segment(scan.points).inliers, scan.labels).scores().f1
        for roll, pitch, yaw in random.uniform(-180, 180, (4, 3)):
            turn = rotation(roll_deg=roll, pitch_deg=pitch, yaw_deg=yaw)
            origin = turn @ (1200, 1600, 0)
            points = (scan.points @ turn.T + origin).astype(np.float32)
            result = GroundSegmenter().segment(points, up=turn[:, 2], origin=origin)
            changes.append(count(result.inliers, scan.labels).scores().f1 - usual)
    assert abs(np.mean(changes)) <= 0.2
    assert_figure(np.abs(changes).max(), most=0.2)
