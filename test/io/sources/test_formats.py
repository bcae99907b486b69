"""One scan in every form that people bring."""

import numpy as np
import pytest

from dpcp_ros import GroundSegmenter
from dpcp_ros.io.simulation import Lidar, SimulatedDrive
from dpcp_ros.io.sources import SourceError, open_source
from test.layouts import yard
from test.recordings import only_scan, write_las, write_ply

POINTS = SimulatedDrive(lidar=Lidar(beams=16, columns=360)).scan(0).points.copy()
RECORDS = np.rec.fromarrays(
    [*POINTS.T, np.arange(len(POINTS), dtype="u2")], names="x,y,z,intensity"
)
CAMERA = np.array([(1.0, 2)], [("view", "f4"), ("flag", "u1")]), "camera"

FORMS = {
    "little.ply": lambda path: write_ply(path, RECORDS, byte_order="<"),
    "big.ply": lambda path: write_ply(path, RECORDS, [CAMERA], byte_order=">"),
    "ascii.PLY": lambda path: write_ply(path, RECORDS, [CAMERA], text=True),
    "a.las": lambda path: write_las(path, POINTS),
    "a.laz": lambda path: write_las(path, POINTS),
    "records.npy": lambda path: np.save(path, RECORDS),
    "rows.npy": lambda path: np.save(path, np.column_stack([POINTS, RECORDS.intensity])),
    "columns.npy": lambda path: np.save(
        path, np.vstack([POINTS.T, RECORDS.intensity]).astype(">f8")
    ),
    "plain.xyz": lambda path: np.savetxt(path, RECORDS),
    "named.csv": lambda path: np.savetxt(
        path, RECORDS[["intensity", "z", "x", "y"]], "%.6f", ",", header="Intensity,Z,X,Y"
    ),
    "three.bin": POINTS.tofile,
}


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_points_the_fields_and_the_plane_of_the_plain_one(tmp_path, name):
    FORMS[name](tmp_path / name)
    scan = only_scan(tmp_path)
    np.testing.assert_allclose(scan.points, POINTS, atol=6e-5)
    if name != "three.bin":
        np.testing.assert_array_equal(scan.cloud.column("intensity"), RECORDS.intensity)
    plain = GroundSegmenter().segment(POINTS).plane
    assert GroundSegmenter().segment(scan.points).plane == pytest.approx(plain, abs=1e-3)


@pytest.mark.parametrize(
    "name", [name for name in FORMS if name.endswith(("ply", "s", "z", "npy"))]
)
def test_each_form_is_refused_when_it_is_cut_or_over_max_points(tmp_path, name):
    path = tmp_path / name
    FORMS[name](path)
    with pytest.raises(SourceError, match=rf"{name}: .*max_points \({len(POINTS) - 1}\)"):
        only_scan(path, max_points=len(POINTS) - 1)
    assert len(only_scan(path, max_points=len(POINTS)).cloud) == len(POINTS)
    path.write_bytes(path.read_bytes()[:-150])
    with pytest.raises(SourceError, match=f"{name}: truncated"):
        only_scan(path)


def test_map_coordinates_keep_their_precision(tmp_path):
    scan = only_scan(write_las(tmp_path / "a.las", POINTS, offset=5e6))
    np.testing.assert_allclose(scan.points - 5e6, POINTS, atol=6e-5)


@pytest.mark.parametrize("count", [100, 101, 102, 103, 4000])
@pytest.mark.parametrize("points", [POINTS, yard()], ids=["in_order", "shuffled"])
def test_three_floats_are_read_whatever_the_size_is_a_multiple_of(tmp_path, points, count):
    chosen = points[:: len(points) // count][:count]
    chosen.tofile(tmp_path / "a.bin")
    np.testing.assert_array_equal(only_scan(tmp_path / "a.bin").points, chosen)


def test_kittis_unsynced_text_scans_open_as_a_drive(tmp_path):
    folder = tmp_path / "drive_extract/velodyne_points/data"
    folder.mkdir(parents=True)
    for number in range(2):
        np.savetxt(folder / f"{number:010d}.txt", RECORDS[number::50], "%.3f")
    (folder.parent / "timestamps.txt").write_text("2011-09-26 13:02:25.9\n2011-09-26 13:02:26.0\n")
    first, second = open_source(tmp_path)
    assert second.stamp_ns - first.stamp_ns == 10**8
    np.testing.assert_allclose(second.points, POINTS[1::50], atol=6e-4)


def test_an_array_of_objects_is_never_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[{}, 1, 2]], object))
    with pytest.raises(SourceError, match="expected an array of numbers"):
        only_scan(tmp_path / "a.npy")


TEXTS = {
    "spaces": "  1.5   -2  0.25\n3 4.5 -6\n",
    "tabs": "1.5\t-2\t0.25\t\r\n3\t4.5\t-6\t\r\n\r\n",
    "commas": "1.5, -2, 0.25\r3, 4.5, -6",
    "spaced_commas": "x, y, z\n1.5, -2, 0.25\n3, 4.5, -6",
    "decimal_commas": "1,5 -2 0,25\n3 4,5 -6",
    "excel_germany": "sep=;\nZ;X;Y\n0,25;1,5;-2\n-6;3;4,5\n;;\n",
    "quoted": '"y","x","z"\n"-2","1,5","0,25"\n"4,5","3","-6"\n',
    "cloudcompare": "//X Y Z R\n2\n1.5 -2 0.25 9\n3 4.5 -6 9\n",
    "title_and_units": "Survey of 3 May\n\nX [m]|Y [m]|Z [m]\n1.5|-2|2.5E-1\n# a note\n3|4.5|-6\n",
    "pandas": ",0,1,2\n0,1.5,-2,0.25\n1,3,4.5,-6\n",
    "text_column": "name,x,y,z\nkerb,1.5,-2,0.25\nwall,3,4.5,-6\n",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", TEXTS)
def test_text_as_people_save_it(tmp_path, form, encoding):
    (tmp_path / "a.txt").write_bytes(TEXTS[form].encode(encoding))
    assert only_scan(tmp_path / "a.txt").points.tolist() == [[1.5, -2, 0.25], [3, 4.5, -6]]


@pytest.mark.parametrize("header", ["", "x,y,z,i\n"])
@pytest.mark.parametrize("row", ["#VALUE!,2,3,4", "#N/A,2,3,4", "n/a,2,3,4", ",2,3,4", ",,,4"])
def test_a_row_with_a_missing_coordinate_keeps_its_place(tmp_path, header, row):
    (tmp_path / "a.csv").write_text(f"{header}{row}\n5,6,7,8\n{row}\n")
    assert np.isnan(only_scan(tmp_path / "a.csv").points[:, 0]).tolist() == [True, False, True]


@pytest.mark.parametrize("point_format", [0, 3, 6, 7, 8, 10])
def test_a_laz_of_several_chunks_with_extra_bytes(tmp_path, point_format):
    laspy = pytest.importorskip("laspy", reason="the las extra is not installed")
    cloud = laspy.create(point_format=point_format, file_version="1.4")
    cloud.add_extra_dim(laspy.ExtraBytesParams("range", "f4"))
    cloud.x = cloud.y = cloud.z = cloud.range = np.arange(50_010) % 100
    cloud.write(tmp_path / "a.laz")
    read = only_scan(tmp_path / "a.laz").cloud
    assert read.column("z").tolist() == read.column("range").tolist() == list(cloud.range)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 3\n4 five 6\n", "line 2: expected a number; got 'five'"),
        ("1.5 2 3\n" * 200 + "1 2 x\n", "line 201: expected a number"),
        ("1.5 2 3\n" * 100 + "1 2 3 4\n", "line 101: expected 3 values; got 4"),
        ("1 2 3\n4 5\n7 8 9\n", "line 2: expected 3 values; got 2"),
        ("1.5;2;3\n1,234;5;6\n", "line 1 has a decimal point, and line 2 a comma"),
        ("1,05,-2,5,0,25\n", "both the separator and the decimal mark"),
        ("lat,lon,alt\n1,2,3\n", "must name the columns x, y and z"),
        ("Dear reader\n", "expected x, y and z"),
    ],
    ids=lambda text: text[:16],
)
def test_unclear_text_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(SourceError, match=f"a.csv: .*{cause}"):
        only_scan(tmp_path / "a.csv")
