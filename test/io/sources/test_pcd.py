import numpy as np
import pytest

from dpcp_ros.io.sources import SourceError, open_source
from test.recordings import kitti_scan

pypcd4 = pytest.importorskip("pypcd4", reason="the test extra is not installed")

ASCII = """\
# .PCD v0.7
VERSION 0.7
FIELDS x y z ring
SIZE 4 4 4 2
TYPE F F F U
COUNT 1 1 1 1
WIDTH 1
HEIGHT 2
VIEWPOINT 0 0 0 1 0 0 0
POINTS 2
DATA ascii
1.5 -2 3e-1 7
nan nan nan 8
"""


def read(tmp_path, raw, **options):
    (tmp_path / "cloud.PCD").write_bytes(raw)
    (scan,) = open_source(tmp_path / "cloud.PCD", **options)
    return scan.cloud


def saved(tmp_path, encoding):
    columns = [*kitti_scan().T[:3], np.arange(8192) % 32, np.arange(8192) * 0.5]
    types = [np.float32] * 3 + [np.uint16, np.float64]
    cloud = pypcd4.PointCloud.from_points(columns, ["x", "y", "z", "ring", "time"], types)
    cloud.save(tmp_path / "saved", encoding=pypcd4.Encoding(encoding))
    return (tmp_path / "saved").read_bytes()


@pytest.mark.parametrize("encoding", ["ascii", "binary", "binary_compressed"])
def test_each_encoding_keeps_every_field(tmp_path, encoding):
    cloud = read(tmp_path, saved(tmp_path, encoding))
    np.testing.assert_allclose(cloud.points, kitti_scan()[:, :3], atol=1e-9)
    np.testing.assert_array_equal(cloud.column("ring"), np.arange(8192) % 32)
    np.testing.assert_array_equal(cloud.column("time"), np.arange(8192) * 0.5)


@pytest.mark.parametrize("encoding", ["ascii", "binary", "binary_compressed"])
def test_a_truncated_file_is_refused(tmp_path, encoding):
    with pytest.raises(SourceError, match=r"cloud.PCD: truncated"):
        read(tmp_path, saved(tmp_path, encoding)[:-260])


@pytest.mark.parametrize(
    "raw",
    [
        ASCII.encode(),
        ASCII.replace("\n", "\r\n").encode("utf-8-sig"),
        ASCII.encode("utf-16"),
        ASCII.replace(".PCD", "été").encode("cp1252"),
        ASCII.replace("\n", " \n\n").encode(),
        ASCII.replace(" ", "\t  ").encode(),
        ASCII.strip().encode(),
        ASCII.replace("VERSION 0.7", "VERSION .5").replace("COUNT 1 1 1 1\n", "").encode(),
    ],
    ids=["clean", "windows", "utf16", "code_page", "blanks", "tabs", "no_last_end", "old"],
)
def test_ascii_as_people_save_it(tmp_path, raw):
    cloud = read(tmp_path, raw)
    np.testing.assert_array_equal(cloud.points, np.float32([[1.5, -2, 0.3], [np.nan] * 3]))
    assert cloud.column("ring").tolist() == [7, 8]
    assert (cloud.height, cloud.width) == (2, 1)


def test_padding_counts_and_long_integers_keep_their_places(tmp_path):
    header = (
        "FIELDS x y z _ t normal _\r\nSIZE 4 4 4 1 8 4 1\r\nTYPE F F F U U F U\r\n"
        "COUNT 1 1 1 4 1 2 4\r\nWIDTH 2\r\nHEIGHT 1\r\nPOINTS 2\r\nDATA binary\r\n"
    )
    body = np.arange(18, dtype="<f4").tobytes()
    cloud = read(tmp_path, header.encode() + body + bytes(4000))
    assert cloud.records.tobytes() == body
    assert cloud.fields[3:] == (("t", 16, 6, 2), ("normal", 24, 7, 2))


@pytest.mark.parametrize("points", [0, 1])
def test_the_smallest_clouds(tmp_path, points):
    text = ASCII[: ASCII.index("1.5")].replace("POINTS 2", f"POINTS {points}")
    assert read(tmp_path, (text + "1 2 3 4\n" * points).encode()).points.shape == (points, 3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (ASCII, "", "not a PCD file"),
        ("# .PCD", "<html>", "not a PCD file"),
        ("x y z", "a y z", "no field x"),
        ("4 4 4 2", "4 4 4", "4 FIELDS but 3 SIZE"),
        ("F F F U", "F F F F", "TYPE F and SIZE 2"),
        ("DATA ascii", "DATA zip", "DATA is 'zip'"),
        ("1.5", "1,5", "1,5"),
        ("nan 8", "nan 8\n1 2 3 4", "line 14 holds more"),
        ("POINTS 2", "POINTS 999999999999", "max_points"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_file_gets_one_line_with_its_cause(tmp_path, old, new, cause):
    with pytest.raises(SourceError, match=rf"\A[^\n]*cloud.PCD: [^\n]*{cause}[^\n]*\Z"):
        read(tmp_path, ASCII.replace(old, new).encode())
