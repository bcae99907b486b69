"""Input past a limit is refused before it is loaded. The large files here are sparse or packed."""

import io
import struct
import tracemalloc

import numpy as np
import pytest

from dpcp_ros import DpcpError
from dpcp_ros.io.sources import open_source
from dpcp_ros.parameters.files import read_parameters
from test.layouts import altered
from test.recordings import serialized, write_las, write_mcap, write_ros1_bag, write_rosbag2

GIGABYTE = 10**9
PCD = "FIELDS x y z f\nSIZE 4 4 4 4\nTYPE F F F F\nCOUNT 1 1 1 {}\nWIDTH {}\nHEIGHT 1\nDATA {}\n"
PLY = "ply\nformat {} 1.0\nelement vertex {}\n{}end_header\n"
XYZ = "".join(f"property float {axis}\n" for axis in "xyz")
ALIASES = "a0: &a0 {x: 1}\n" + "".join(
    f"a{n + 1}: &a{n + 1} {{{', '.join(f'k{k}: *a{n}' for k in range(9))}}}\n" for n in range(20)
)


def assert_refused_unloaded(read, cause):
    with pytest.raises(DpcpError, match=cause):
        read()  # Once before measuring, so that imports do not count.
    tracemalloc.start()
    try:
        with pytest.raises(DpcpError):
            read()
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def npy_header(shape):
    stream = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        stream, {"descr": "<f4", "fortran_order": False, "shape": shape}
    )
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "start", "cause"),
    [
        ("a.pcd", PCD.format(1, 9_000_000, "ascii"), "max_points"),
        ("a.pcd", PCD.format(1, 225_000_000, "binary"), "max_points"),
        ("a.pcd", PCD.format(1, 225_000_000, "binary_compressed"), "max_points"),
        ("a.pcd", PCD.format(2_000_000_000, 1, "ascii"), "a point takes"),
        ("a.pcd", PCD.format(1000, 800_000, "binary"), "over the limit of 1280 MB"),
        ("a.pcd", PCD.format(1, 1, "ascii"), "characters long"),
        ("a.pcd", "#", "not a PCD file"),
        ("a.ply", PLY.format("ascii", 10**12, XYZ), "max_points"),
        (
            "a.ply",
            PLY.format("binary_little_endian", 1, f"property list int int a\n{XYZ}") + "zzzz",
            "takes",
        ),
        ("a.npy", npy_header((200_000_000, 4)), "max_points"),
        ("a.bin", "", "max_points"),
        ("a.xyz", "1 2 3\n", "over the limit of 1280 MB"),
        ("a.cdr", b"\0\1\0\0" + struct.pack("<9I", 0, 0, 0, 1, 10**8, 0, 0, 16, 0), "max_points"),
        ("metadata.yaml", "rosbag2_bagfile_information:", "over the limit of 8 MB"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_huge_file(tmp_path, name, start, cause):
    with (tmp_path / name).open("wb") as stream:
        stream.write(start if isinstance(start, bytes) else start.encode())
        stream.truncate(4 * GIGABYTE)
    assert_refused_unloaded(lambda: list(open_source(tmp_path / name)), cause)


def test_text_with_too_many_lines(tmp_path):
    (tmp_path / "a.xyz").write_text("1 2 3\n" * 5_000_001)
    assert_refused_unloaded(lambda: list(open_source(tmp_path / "a.xyz")), "max_points")


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
def test_a_las_header_that_promises_too_much(tmp_path, name):
    path = write_las(tmp_path / name, np.ones((5, 3)))
    raw = bytearray(path.read_bytes())
    raw[247:255] = struct.pack("<Q", 10**10)
    path.write_bytes(raw)
    assert_refused_unloaded(lambda: list(open_source(path)), "max_points")


@pytest.mark.parametrize("form", ["NONE", "MESSAGE", "mcap", "ros1"])
def test_a_large_message_is_measured_first_and_read_if_it_is_allowed(tmp_path, form):
    points = 2_200_000
    large = {"width": points, "row_step": 16 * points, "data": np.zeros(16 * points, np.uint8)}
    messages = [(0, serialized(altered(**large), 0, ros1=form == "ros1"))]
    if form == "mcap":
        bag = write_mcap(tmp_path / "a.mcap", messages)
    elif form == "ros1":
        bag = write_ros1_bag(tmp_path / "a.bag", messages, "LZ4")
    else:
        bag = write_rosbag2(tmp_path / "bag", {"/lidar": messages}, compression=form)
    assert_refused_unloaded(lambda: list(open_source(bag, max_points=10**6)), "max_points")
    assert [len(scan.cloud) for scan in open_source(bag)] == [points]


def test_a_compressed_bag_that_would_fill_the_disk(tmp_path):
    zstandard = pytest.importorskip("zstandard")
    (tmp_path / "a.db3.zstd").write_bytes(zstandard.compress(bytes(10**7)) * 1000)
    with pytest.raises(DpcpError, match="over 1000 times its size"):
        open_source(tmp_path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ALIASES, "aliases expand to over the limit"),
        ("a: &a {b: *a}", "no complete value"),
        ("[" * 100_000, "nested over the limit|nesting depth"),
        ("#" * 9_000_000, "over the limit of . MB"),
    ],
    ids=["aliases", "cycle", "depth", "size"],
)
def test_yaml(tmp_path, text, cause):
    path = tmp_path / "metadata.yaml"
    path.write_text(f"# rosbag2_bagfile_information\n{text}")
    assert_refused_unloaded(lambda: read_parameters(path), cause)
    pytest.importorskip("rosbags")
    assert_refused_unloaded(lambda: open_source(path), cause)
