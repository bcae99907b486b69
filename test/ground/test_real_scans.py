"""The defaults on real scans."""

import numpy as np
import pytest

from dpcp_ros import GroundSegmenter
from dpcp_ros.evaluation.metrics import CLASS_BITS, count, roc_area
from dpcp_ros.io.simulation import rotation
from dpcp_ros.io.sources import find_sequences, open_source
from test.scenes import degrees_between

REFERENCE_PLANES = {
    "nuscenes_hdl32.pcd.bin": (-0.004, -0.027, 1.000, 1.838),
    "rellis_ouster64.bin": (0.024, -0.003, 1.000, 1.295),
    "livox_front_ascii.pcd": (-0.015, -0.012, 1.000, 2.018),
    "livox_pitched_ascii.pcd": (-0.147, 0.015, 0.989, 2.003),
    "side_44deg_compressed.pcd": (-0.697, -0.037, 0.716, 1.657),
    "roof_compressed.pcd": (-0.012, 0.011, 1.000, 2.067),
    "hdl32_walled_binary.pcd": (0.047, 0.092, 0.995, 1.975),
}


def test_the_height_on_the_frames_of_the_papers_table(data):
    segmenter = GroundSegmenter()
    scans = open_source(data / "kitti-raw/drive-0005-excerpt")
    heights = [segmenter.segment(scan.points).plane.d for scan in scans]
    assert len(heights) == 5
    assert all(1.70 <= height <= 1.82 for height in heights)


def test_the_plane_separates_the_annotated_road(data):
    areas = []
    for scan in open_source(data / "road-annotated", labels=True):
        plane = GroundSegmenter().segment(scan.points).plane
        distances = abs(scan.points @ np.array(plane[:3]) + plane.d)
        areas.append(roc_area(distances, scan.labels & CLASS_BITS == 40))
    assert len(areas) == 2
    assert min(areas) >= 0.98


@pytest.mark.parametrize("name", REFERENCE_PLANES)
def test_every_sensor_meets_its_reference_plane_however_it_is_turned(data, name):
    if name.endswith(".pcd"):
        pytest.importorskip("pypcd4")
    (scan,) = open_source(data / "sensors" / name)
    *normal, height = REFERENCE_PLANES[name]
    for turn in (np.eye(3), rotation(roll_deg=7), rotation(roll_deg=-20)):
        plane = GroundSegmenter().segment(scan.points @ turn).plane
        assert degrees_between(plane, normal @ turn) < 1.5
        assert plane.d == pytest.approx(height, abs=0.1)


HILLS = {
    "valley": lambda x, y: 0.25 * np.maximum(abs(y) - 2.5, 0),
    "dyke": lambda x, y: -0.35 * np.clip(abs(y) - 3.5, 0, 6),
    "hillside": lambda x, y: 0.2 * np.sign(y) * np.maximum(abs(y) - 3, 0),
    "hilltop": lambda x, y: -0.004 * (x * x + y * y),
}


@pytest.mark.parametrize("hill", HILLS)
def test_streets_bent_into_hills_keep_their_plane_and_their_labels(data, hill, assert_rate):
    outcomes = {}
    for folder in find_sequences(data / "semantickitti"):
        for scan in open_source(folder, labels=True):
            points = scan.points.copy()
            points[:, 2] += HILLS[hill](points[:, 0], points[:, 1])
            result = GroundSegmenter().segment(points)
            assert result.plane.d == pytest.approx(1.75, abs=0.25)
            outcomes[folder.name, scan.name] = count(result.inliers, scan.labels).scores().f1 > 95
    assert_rate(outcomes, 1)


def test_a_warm_start_halves_the_iterations_and_reaches_the_same_plane(data):
    for folder in [data / "kitti-raw/short-drive", *find_sequences(data / "semantickitti")]:
        segmenter = GroundSegmenter()
        first, *rest = open_source(folder)
        segmenter.segment(first.points, stamp=first.stamp)
        for scan in rest:
            warm = segmenter.segment(scan.points, stamp=scan.stamp)
            cold = GroundSegmenter().segment(scan.points)
            assert warm.warm_started
            assert warm.iterations <= cold.iterations / 2
            assert degrees_between(warm.plane, cold.plane) < 0.2
            assert abs(warm.plane.d - cold.plane.d) < 0.02
