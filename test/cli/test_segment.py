import csv
import shlex
import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest

from dpcp_ros import GroundConfig, GroundSegmenter
from dpcp_ros.cli.main import INTERRUPTED, main
from dpcp_ros.messages.cloud import decode_cloud
from dpcp_ros.release import EXTRAS
from test.layouts import LAYOUTS, altered, build
from test.recordings import (
    STAMPS,
    kitti_scan,
    ouster_clouds,
    read_bag,
    serialized,
    write_raw_drive,
    write_rosbag2,
    write_scans,
)

WITHOUT_EXTRAS = """
import sys
sys.modules.update(dict.fromkeys(["rosbags", "mcap", "zstandard", "laspy", "matplotlib", "rclpy"]))
from dpcp_ros.cli.main import main
sys.exit(main())
"""


@pytest.fixture(autouse=True)
def drive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_raw_drive(tmp_path / "drive")


def segment(words, *more):
    return main(["segment", *words.split(), *map(str, more)])


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def expected_results(**settings):
    segmenter = GroundSegmenter(GroundConfig(**settings))
    return [segmenter.segment(kitti_scan(seed), stamp=STAMPS[seed] / 1e9) for seed in range(3)]


def test_the_summary_the_table_and_the_labels_hold_the_librarys_results(tmp_path, capsys):
    assert segment("drive --csv planes.csv --labels labels") == 0
    output = capsys.readouterr()
    assert "3, 3 with a plane, 2 warm-started" in output.out
    assert output.err == ""
    rows = rows_of(tmp_path / "planes.csv")
    assert ",".join(rows[0]) == (
        "scan,stamp_ns,frame_id,status,a,b,c,d,points,valid,inliers,iterations,warm_started"
    )
    for row, stamp, result in zip(rows, STAMPS, expected_results(), strict=True):
        assert (row["stamp_ns"], row["status"]) == (str(stamp), "ok")
        assert tuple(float(row[name]) for name in "abcd") == result.plane
        assert int(row["inliers"]) == result.inliers.sum()
        labels = np.load(tmp_path / "labels" / f"{row['scan']}.npy")
        assert labels.dtype == np.int8
        np.testing.assert_array_equal(labels, result.inliers)


def test_a_scan_with_no_plane_has_empty_cells_and_its_invalid_points_marked(tmp_path, capsys):
    np.float32([[5, 0, -1, 0], [0, 0, 0, 0]]).tofile("two.bin")
    assert segment("two.bin --csv planes.csv --labels labels") == 0
    assert "no plane" in capsys.readouterr().out
    (row,) = rows_of(tmp_path / "planes.csv")
    assert [row[name] for name in ("stamp_ns", "status", "d")] == ["", "too_few_points", ""]
    assert np.load("labels/two.npy").tolist() == [0, -1]


def test_names_stay_text_in_the_table(tmp_path):
    write_scans(tmp_path / "odd", ["=1+1.bin", '@é, "x".bin', "a\nb.bin"])
    assert segment("odd --csv odd.csv") == 0
    names = [row["scan"] for row in rows_of(tmp_path / "odd.csv")]
    assert names == ["'=1+1", '\'@é, "x"', "a\\nb"]
    write_rosbag2(tmp_path / "bag", {"/lidar": ouster_clouds(frame_id=" -2+3")})
    assert segment("bag --csv bag.csv") == 0
    assert rows_of(tmp_path / "bag.csv")[0]["frame_id"] == "' -2+3"


def test_the_bag_has_the_nodes_topics(tmp_path):
    message, records, points = build(LAYOUTS["velodyne"])
    empty = altered(width=0, row_step=0, data=[])
    clouds = [(t, serialized(item, t)) for t, item in zip(STAMPS, [message, empty], strict=False)]
    write_rosbag2(tmp_path / "in", {"/lidar": clouds})
    assert segment("in --bag out") == 0
    topics = {
        name.removeprefix("/dpcp_ground/"): [item for _, item in messages]
        for name, messages in read_bag(tmp_path / "out").items()
    }
    result = GroundSegmenter().segment(points)
    for name, keep in (
        (name, getattr(result, name)) for name in ("inliers", "outliers", "obstacles")
    ):
        full, none = topics[name]
        assert (full.data.tobytes(), none.width) == (records[keep].tobytes(), 0)
        assert (full.header.frame_id, full.header.stamp.nanosec) == ("lidar", STAMPS[0] % 10**9)
    labelled = decode_cloud(topics["labelled"][0])
    np.testing.assert_array_equal(labelled.column("height"), result.heights)
    np.testing.assert_array_equal(labelled.column("kind"), result.kinds)
    found, none = topics["coefficients"]
    assert (found.values.tolist(), none.values.size) == (pytest.approx(result.plane), 0)
    assert [tuple(plane.coef) for plane in topics["plane"]] == [result.plane]
    (patch, normal), (removal,) = (item.markers for item in topics["markers"])
    corners = np.array([(point.x, point.y, point.z, 1) for point in patch.points])
    np.testing.assert_allclose(corners @ result.plane, np.zeros(6), atol=1e-9)
    assert (normal.ns, removal.action) == ("normal", removal.DELETEALL)


def test_real_ros_deserializes_the_bags_markers(tmp_path):
    serialization = pytest.importorskip("rclpy.serialization")
    rosbag2 = pytest.importorskip("rosbags.rosbag2")
    from visualization_msgs.msg import Marker, MarkerArray

    assert segment("drive --bag out") == 0
    with rosbag2.Reader(tmp_path / "out") as bag:
        _, _, raw = next(bag.messages(bag.topics["/dpcp_ground/markers"].connections))
    markers = serialization.deserialize_message(bytes(raw), MarkerArray).markers
    assert [(item.type, len(item.points)) for item in markers] == [
        (Marker.TRIANGLE_LIST, 6),
        (Marker.ARROW, 2),
    ]


def test_each_topic_gets_its_own_up_from_the_parameter_file(tmp_path, capsys):
    optical = [(STAMPS[0], serialized(build(LAYOUTS["realsense"])[0], STAMPS[0]))]
    topics = {"/car/camera/points": optical, "/roof": ouster_clouds(), "/other": optical}
    write_rosbag2(tmp_path / "in", topics)
    (tmp_path / "p.yaml").write_text(
        "/**:\n  ros__parameters:\n    input_topics: [/roof, camera/points]\n"
        "    camera/points: {up: [0, -1, 0]}\n"
    )
    for topic, up in (("/car/camera/points", (0, -1, 0)), ("/roof", (0, 0, 1))):
        assert segment("in --params-file p.yaml --csv a.csv --bag out --force --topic", topic) == 0
        plane = [float(rows_of(tmp_path / "a.csv")[0][name]) for name in "abcd"]
        assert plane == pytest.approx([*up, 1.7], abs=0.02)
    assert "/dpcp_ground/roof/inliers" in read_bag(tmp_path / "out")
    assert segment("in --params-file p.yaml --topic /other") == 1
    assert "/other is none of them" in capsys.readouterr().err


def test_the_parameter_file_sets_the_threshold_and_max_points(tmp_path, capsys):
    text = "dpcp_ground:\n  ros__parameters:\n    distance_threshold: 5e-3\n    max_points: 100\n"
    (tmp_path / "p.yaml").write_text(text)
    assert segment("drive --params-file p.yaml") == 1
    assert "over max_points (100)" in capsys.readouterr().err
    assert segment("drive --params-file p.yaml --max-points 9000 --labels labels") == 0
    narrow, usual = expected_results(distance_threshold=0.005)[2], expected_results()[2]
    assert narrow.inliers.sum() < usual.inliers.sum()
    np.testing.assert_array_equal(np.load("labels/0000000002.npy"), narrow.inliers)


@pytest.mark.parametrize("output", ["--csv a.csv", "--labels a", "--bag a", "--picture a.png"])
def test_nothing_is_overwritten_without_force(output, capsys):
    for library in ("rosbags", "matplotlib"):
        pytest.importorskip(library)
    statuses = [segment(f"drive {output} {force}") for force in ("", "", "--force")]
    assert statuses == [0, 1, 0]
    assert capsys.readouterr().err.endswith("exists already; --force replaces it\n")


def test_a_run_that_fails_leaves_nothing_and_says_why_in_one_line(drive, tmp_path, capsys):
    pytest.importorskip("rosbags")
    (drive / "velodyne_points/data/0000000002.bin").write_bytes(kitti_scan().tobytes()[:999])
    assert segment("drive --csv a.csv --labels labels --bag bag") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "0000000002.bin: truncated" in line
    assert list(tmp_path.iterdir()) == [drive]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_an_interrupted_run_leaves_nothing_under_a_final_name(tmp_path, number):
    command = [sys.executable, "-m", "dpcp_ros", "segment", "--csv", "a.csv", "--labels", "labels"]
    heed = partial(signal.signal, number, signal.SIG_DFL)  # Background jobs ignore some.
    heed = None if number == signal.SIGKILL else heed
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as process:
        while process.poll() is None and not list(tmp_path.glob(".*/labels/*.npy")):
            time.sleep(0.01)
        process.send_signal(number)
        errors = process.communicate()[1]
    assert process.returncode == (-number if number == signal.SIGKILL else INTERRUPTED)
    assert "Traceback" not in errors
    left = tmp_path.glob("[!.]*" if number == signal.SIGKILL else "*")
    assert [path.name for path in left] == ["drive"]


@pytest.mark.parametrize(
    ("words", "extra"),
    [
        ("drive --csv a.csv --labels a", None),
        ("a.las", "las"),
        ("a.mcap", "bags"),
        ("drive --bag out", "bags"),
        ("drive --picture a.png", "plot"),
    ],
)
def test_kitti_needs_no_extra_and_a_missing_one_is_named(tmp_path, words, extra):
    for name in ("a.las", "a.mcap"):
        (tmp_path / name).touch()
    command = [sys.executable, "-c", WITHOUT_EXTRAS, "segment", *words.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == bool(extra), done.stderr
    if extra:
        line = done.stderr.splitlines()[-1]  # After the NumPy back end's warning, if any.
        assert line.startswith(f"dpcp: {words.split()[-1]}: needs ")
        assert line.endswith(f"-m pip install {shlex.join(EXTRAS[extra])}")


def test_every_real_sensor_file_is_segmented(data, tmp_path):
    pytest.importorskip("rosbags")
    for path in (data / "sensors").iterdir():
        assert segment("--force --csv a.csv", path) == 0
        # The MCAP was recorded indoors, among furniture that hides the floor.
        expected = ["no_support"] * 2 if path.suffix == ".mcap" else ["ok"]
        assert [row["status"] for row in rows_of(tmp_path / "a.csv")] == expected, path.name
