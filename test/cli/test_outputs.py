"""The point files of `dpcp segment`, and what every output does when it cannot be written."""

import re
import resource

import numpy as np
import pytest

from dpcp_ros import GroundSegmenter
from dpcp_ros.cli.main import main
from dpcp_ros.io.columns import cloud_from_columns
from dpcp_ros.io.scan import Scan
from dpcp_ros.io.writers.clouds import write_points
from dpcp_ros.messages.cloud import cloud_from_array, decode_cloud
from test.layouts import LAYOUTS, build, yard
from test.recordings import only_scan, ouster_clouds, read_bag, write_raw_drive, write_rosbag2

pypcd4 = pytest.importorskip("pypcd4", reason="the test extra is not installed")
plyfile = pytest.importorskip("plyfile", reason="the test extra is not installed")


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def dpcp(words):
    return main(words.split())


def read_elsewhere(path):
    if str(path).endswith(".ply"):
        return plyfile.PlyData.read(path)["vertex"].data
    return pypcd4.PointCloud.from_path(path).pc_data


def write_all(path, cloud, origin=None):
    write_points(path, Scan(cloud, "a", None, "", origin=origin), np.ones(len(cloud), bool))


@pytest.mark.parametrize("suffix", ["pcd", "ply"])
def test_other_libraries_read_each_scans_ground_and_rest_with_all_fields(tmp_path, suffix):
    write_rosbag2(tmp_path / "bag", {"/lidar": ouster_clouds()})
    assert dpcp(f"segment bag --ground ground --rest rest --obstacles near --format {suffix}") == 0
    cloud = decode_cloud(build(LAYOUTS["ouster"])[0])
    result = GroundSegmenter().segment(cloud.points)
    masks = {"ground": result.inliers, "rest": result.outliers, "near": result.obstacles}
    for folder, keep in masks.items():
        assert len(list((tmp_path / folder).iterdir())) == 3
        read = read_elsewhere(f"{folder}/000000.{suffix}")
        assert read.dtype.names == tuple(field.name for field in cloud.fields)
        for name in read.dtype.names:
            assert read[name].tobytes() == cloud.column(name)[keep].tobytes()


@pytest.mark.parametrize("suffix", ["pcd", "ply"])
@pytest.mark.parametrize("layout", ["big_endian", "counts", "float64", "axes_scattered"])
def test_odd_layouts_are_written_too(tmp_path, layout, suffix):
    message, _, points = build(LAYOUTS[layout])
    write_all(tmp_path / f"a.{suffix}", decode_cloud(message))
    read = read_elsewhere(f"a.{suffix}")
    np.testing.assert_array_equal(np.column_stack([read[axis] for axis in "xyz"]), points)
    assert len(read.dtype.names) == sum(field.count for field in message.fields)


def test_a_ply_gets_plain_colours_and_names(tmp_path):
    one = np.float32([1])
    cloud = cloud_from_columns(
        [*((axis, one) for axis in "xyz"), ("rgb", np.uint32([0x102030]).view("f4")), ("a b", one)]
    )
    write_all(tmp_path / "a.ply", cloud)
    read = read_elsewhere("a.ply")
    assert read.dtype.names[3:] == ("red", "green", "blue", "a_b")
    assert read[0].tolist()[3:6] == (0x10, 0x20, 0x30)


def test_one_file_takes_one_scan_and_a_known_format(tmp_path, capsys):
    write_raw_drive(tmp_path / "drive")
    one = "drive/velodyne_points/data/0000000000.bin"
    assert dpcp(f"segment {one} --ground g.PCD --rest r.ply") == 0
    assert len(only_scan("g.PCD").cloud) + len(only_scan("r.ply").cloud) == 8192
    assert dpcp("segment drive --ground all.pcd") == dpcp(f"segment {one} --ground g.las") == 1
    errors = capsys.readouterr().err
    assert "all.pcd: one file cannot hold 3 scans" in errors
    assert "g.las: expected a .pcd file" in errors


def test_a_viewpoint_or_an_option_places_the_sensor_and_a_scale_gives_metres(tmp_path, capsys):
    origin = (4000.0, -3000.0, 250.0)
    cloud = cloud_from_array(1000 * (yard().astype(np.float64) + origin))
    write_all(tmp_path / "a.pcd", cloud, tuple(1000 * part for part in origin))
    write_all(tmp_path / "a.ply", cloud)
    for words in ("a.pcd --ground g.pcd", "a.ply --origin 4000 -3000 250"):
        assert dpcp(f"segment {words} --scale 0.001") == 0
        lines = {line[:10].strip(): line[10:] for line in capsys.readouterr().out.splitlines()}
        assert float(lines["height"].split()[0]) == pytest.approx(1.7, abs=0.01)
    assert only_scan("g.pcd").origin == pytest.approx(origin)
    pytest.importorskip("rosbags")
    assert dpcp("convert a.pcd bag --scale 0.001") == 0
    ((_, message),) = read_bag(tmp_path / "bag")["/points"]
    np.testing.assert_allclose(decode_cloud(message).points, yard(), atol=1e-3)


@pytest.mark.parametrize("verb", ["segment", "calibrate"])
@pytest.mark.parametrize(
    ("factor", "shift", "hint"), [(1000, 0, "--scale 0.001"), (1, 5e5, "--origin X Y Z")]
)
def test_millimetres_and_map_coordinates_get_a_hint(capsys, verb, factor, shift, hint):
    np.save("a.npy", yard().astype(np.float64) * factor + (shift, shift, 0))
    dpcp(f"{verb} a.npy")
    assert hint in "".join(capsys.readouterr())
    assert dpcp(f"{verb} a.npy --scale {1 / factor} --origin {shift} {shift} 0") == 0
    assert re.search(r"height +1\.(70|69)", capsys.readouterr().out)


def test_a_viewpoint_that_is_only_the_scans_pose_in_a_map_is_ignored(tmp_path):
    write_all(tmp_path / "a.pcd", cloud_from_array(yard()), (300.0, 20.0, 0.0))
    assert only_scan("a.pcd").origin is None


@pytest.mark.parametrize(
    ("output", "room"),
    [
        ("--csv out.csv", 150),
        ("--labels out", 8200),
        ("--ground out", 50_000),
        ("--bag out", 100_000),
        ("--picture out.png", 50_000),
    ],
)
def test_a_full_disk_names_the_output_and_keeps_the_old_one(tmp_path, capsys, output, room):
    def contents():
        return {path: path.is_dir() or path.read_bytes() for path in tmp_path.rglob("*")}

    for library in ("rosbags", "matplotlib"):
        pytest.importorskip(library)
    write_raw_drive(tmp_path / "drive")
    assert dpcp(f"segment drive {output}") == 0
    before, limits = contents(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        status = dpcp(f"segment drive {output} --force")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith(f"dpcp: {tmp_path / output.split()[1]}")
    assert ": cannot write: " in line
    assert (status, contents()) == (1, before)


@pytest.mark.parametrize("source", ["bag", "bag/bag.db3", "bag/metadata.yaml", "."])
@pytest.mark.parametrize("name", ["metadata.yaml", "bag.db3", "bag.db3-wal"])
def test_no_file_of_the_bag_that_is_read_is_replaced(tmp_path, capsys, source, name):
    write_rosbag2(tmp_path / "bag", {"/one": ouster_clouds([1])})
    assert dpcp(f"segment {source} --csv bag/{name} --force") == 1
    assert "would replace the input" in capsys.readouterr().err
