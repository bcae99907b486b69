from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from dpcp_ros import GroundConfig
from dpcp_ros.evaluation import accuracy
from dpcp_ros.evaluation.beams import beam_numbers, kept_beams
from dpcp_ros.evaluation.boxes import SIZES, planted_scans
from dpcp_ros.evaluation.detection import BoxTally
from dpcp_ros.evaluation.metrics import found, top_rows
from dpcp_ros.evaluation.phantoms import phantom_counter
from dpcp_ros.io.scan import Scan, SourceError
from dpcp_ros.io.simulation import Block, Label, Lidar, SimulatedDrive, rotation
from dpcp_ros.io.sources import open_source
from dpcp_ros.messages.cloud import cloud_from_array
from test.scenes import FLAT, HEIGHT

EXACT = Lidar(columns=720, noise=0)
POLES = np.random.default_rng(0).uniform(-3, 3, (30, 2))


def scan_of(points, labels):
    return Scan(cloud_from_array(points), "scan", None, "lidar", np.array(labels, np.uint32))


@pytest.mark.parametrize(
    ("rows", "cells"),
    [
        ([(5.01, 0.01, 40), (5.24, 0.24, 60), (5.26, 0.01, 44)], 2),
        ([(-0.1, 5, 40), (0.1, 5, 40 + (7 << 16))], 2),
        ([(5, 0, 48), (6, 0, 72), (7, 0, 0)], 0),
        ([(39.9, 0, 40), (30, 30, 40)], 1),
        ([(5, 0, 40), (5.9, 0, 10), (9, 0, 40), (9, 0.9, 70)], 0),
        ([(5, 0, 40), (6.1, 0, 10), (5, 0.1, 0), (5, 0.2, 1), (5, 0.3, 48)], 1),
        ([(np.nan, 0, 40), (np.inf, 0, 10), (5, 0, 40)], 1),
    ],
)
def test_phantoms_are_distinct_near_cells_of_road_away_from_things(rows, cells):
    x, y, labels = np.array(rows).T
    count = phantom_counter(scan_of(np.column_stack([x, y, np.arange(len(x)) * 3]), labels))
    assert count(np.ones(len(x), bool)) == cells
    assert count(np.zeros(len(x), bool)) == 0


def test_found_means_half_of_three_or_more_points_in_the_top_two_fifths():
    rows, heights = np.arange(6), np.array([0.1, 0.59, 0.61, 0.7, 0.8, 1.0])
    top = top_rows(rows, heights, 1.0)
    assert top.tolist() == [2, 3, 4, 5]
    assert found(rows < 4, top)
    assert not found(rows < 5, top)
    assert top_rows(rows[:5], heights[:5], 1.0) is not None
    assert top_rows(rows[:4], heights[:4], 1.0) is None


@pytest.mark.parametrize("step", [1, 4])
def test_planted_boxes_look_as_if_they_had_been_in_the_scene(step):
    turn = rotation(roll_deg=1, pitch_deg=-2)
    scan = scan_of(*EXACT.scan(FLAT, (0, 0, HEIGHT), turn))
    before = scan.points[kept_beams(scan, step)]
    planted = list(planted_scans(scan, 45, beam_step=step, seed=step))
    boxes = [box for each in planted for box in each.boxes]
    assert sorted(box.kind for box in boxes) == sorted([*SIZES] * 5)
    assert len(planted) < 15
    assert 4 <= min(box.range for box in boxes) < 10 < 30 < max(box.range for box in boxes) <= 40
    for each in planted:
        points, on_box = each.scan.points, each.scan.labels == Label.OBJECT
        np.testing.assert_array_equal(points[~on_box], before[~on_box])
        assert abs(np.cross(points, before)).max() < 1e-3
        assert sum(len(box.rows) for box in each.boxes) == on_box.sum()
        heights = points @ turn[2] + HEIGHT
        for box in each.boxes:
            shares = (heights[box.top] + np.array([[0.03], [-0.03]])) / SIZES[box.kind].height
            assert shares[0].min() > 0.6
            assert shares[1].max() < 1
            assert box.block.gaps(points[box.rows]).max() < 0.08
        for first, second in combinations(each.boxes, 2):
            assert first.block.gaps(second.block.corners()).min() >= 4
            near, far = sorted((first, second), key=lambda box: box.range)
            assert far.block.gaps(before[near.rows]).min() > 3.5  # The road in the shadow.
    blocks = [box.block for box in planted[0].boxes]
    cast, labels = EXACT.scan(blocks, (0, 0, 0))
    if step == 1:
        ours = planted[0].scan.points[planted[0].scan.labels == Label.OBJECT]
        errors = np.linalg.norm(ours, axis=1) - np.linalg.norm(cast[labels > 0, :3], axis=1)
        assert errors.std() == pytest.approx(0.015, rel=0.2)


def test_boxes_stand_on_open_road_and_are_tallied_by_the_mask():
    scan = SimulatedDrive(lidar=EXACT).scan(30)
    right, blind = BoxTally(), BoxTally()
    for planted in planted_scans(scan, 27):
        for box in planted.boxes:
            assert set(scan.labels[box.block.gaps(scan.points) <= 0.8]) == {Label.ROAD}
        right.add(planted.boxes, planted.scan.labels == Label.ROAD)
        blind.add(planted.boxes, planted.scan.labels > 0)
    assert right.report().groups["all"].found == 27
    assert blind.report().groups["all"].found == 0
    assert (right + blind).report().groups["under 0.2 m high"].counted == 12


def test_a_box_does_not_show_through_what_stands_before_it():
    poles = [Block((x, x + 0.1), (y, y + 0.1), (0, 3), Label.POLE) for x, y in POLES]
    scan = scan_of(*EXACT.scan([*FLAT, *poles], (0, 0, HEIGHT)))
    for planted in planted_scans(scan, 27):
        assert (planted.scan.labels[scan.labels == Label.POLE] == Label.POLE).all()


@pytest.mark.parametrize("order", ["stored", "reversed", "shuffled"])
def test_beams_are_recovered_from_the_order_or_the_elevation(order):
    lidar = Lidar(beams=32, elevation_deg=(-33, -2), columns=360)
    points = lidar.scan(FLAT, (0, 0, HEIGHT))[0][:, :3]
    beams = np.round(np.degrees(np.arcsin(points[:, 2] / np.linalg.norm(points, axis=1))) + 33)
    rows = np.arange(len(points))
    if order == "shuffled":
        np.random.default_rng(0).shuffle(rows)
    else:  # As on KITTI's sensor, the beams do not start at the origin, so elevations overlap.
        points[:, 2] += 0.001 * np.sin(rows) * np.linalg.norm(points, axis=1) * 8
        rows = rows[::-1] if order == "reversed" else rows
    assert np.mean(beam_numbers(points[rows]) == beams[rows]) > 0.99


@pytest.mark.parametrize("columns", [360, 500, 720, 1024])
def test_a_beam_that_starts_exactly_a_turn_later_keeps_its_first_point(columns):
    lidar = Lidar(beams=32, elevation_deg=(-33, -2), columns=columns)
    points = lidar.scan(FLAT, (0, 0, HEIGHT))[0][:, :3]
    np.testing.assert_array_equal(beam_numbers(points), np.repeat(np.arange(32), columns))


@pytest.mark.parametrize("squeezed", [False, True])
def test_a_scan_with_no_beams_cannot_be_thinned(squeezed):
    points = np.random.default_rng(0).normal(size=(20_000, 3))
    if squeezed:  # One thin band of elevations, and a few strays that look like beams.
        points[100:, 2] *= 0.005
    with pytest.raises(SourceError, match="cannot tell the beams apart"):
        kept_beams(scan_of(points, np.zeros(len(points))), 2)


def test_kitti_has_64_beams(data):
    for folder in (data / "semantickitti").rglob("velodyne"):
        assert beam_numbers(next(iter(open_source(folder.parent))).points).max() == 63


def test_a_scan_with_an_origin_is_scored_from_there(monkeypatch):
    scan = SimulatedDrive(lidar=EXACT).scan(0)
    moved = cloud_from_array(scan.points + np.array([64.0, 0, 0]))
    tallies = []
    for each in (scan, replace(scan, cloud=moved, origin=(64.0, 0.0, 0.0))):
        monkeypatch.setattr(accuracy, "open_source", lambda *_, each=each, **__: [each])
        trial = accuracy.Trial(boxes=9)
        ours = accuracy.score_sequence(Path(), GroundConfig(), [], trial, lambda: None)["dpcp"]
        tallies.append((ours.by_range, ours.boxes))
    assert tallies[0] == tallies[1]
