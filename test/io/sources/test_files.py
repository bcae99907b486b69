import shutil

import numpy as np
import pytest

from dpcp_ros.io.sources import SourceError, find_sequences, open_source
from test.recordings import DATES, STAMPS, kitti_scan, write_raw_drive, write_scans, write_sequence


@pytest.fixture
def drive(tmp_path):
    return write_raw_drive(tmp_path / "kitti/2011_09_26/drive_0001_sync")


@pytest.fixture
def sequence(tmp_path):
    return write_sequence(tmp_path / "dataset/sequences/00")


def assert_is_the_drive(source, stamps=STAMPS):
    assert len(source) == 3
    for _ in range(2):
        assert [scan.cloud.records.tobytes() for scan in source] == [
            kitti_scan(seed).tobytes() for seed in range(3)
        ]
    assert [scan.stamp_ns for scan in source] == stamps


@pytest.mark.parametrize("level", ["../..", "..", ".", "velodyne_points", "velodyne_points/data"])
def test_a_raw_drive_opens_at_any_level(drive, level, monkeypatch):
    assert_is_the_drive(open_source(drive / level))
    monkeypatch.chdir(drive / level)
    assert_is_the_drive(open_source("."))


@pytest.mark.parametrize("level", ["../..", "..", ".", "velodyne"])
def test_a_sequence_opens_at_any_level_with_its_labels(sequence, level):
    write_scans(sequence / "voxels", ["000000.bin"])
    source = open_source(sequence / level, labels=True)
    assert_is_the_drive(source, [0, 103735900, 207338100])
    assert [set(scan.labels) for scan in source] == [{40}, {41}, {42}]
    assert [path.resolve() for path in find_sequences(sequence / level)] == [sequence]


def test_one_file_of_a_sequence_keeps_its_own_stamp_and_labels(sequence):
    (scan,) = open_source(sequence / "velodyne/000001.bin", labels=True)
    assert (scan.name, scan.stamp, scan.labels[0]) == ("000001", 0.1037359, 41)


def test_several_sequences_are_listed(sequence):
    shutil.copytree(sequence, sequence.with_name("01"))
    (sequence.parent / "calib.bin").write_bytes(b"stray")
    assert [path.name for path in find_sequences(sequence.parents[1])] == ["00", "01"]
    with pytest.raises(SourceError, match=r"2 recordings; choose from .*/00, .*/01$"):
        open_source(sequence.parents[1])


@pytest.mark.parametrize(
    "names",
    [
        ["9.bin", "10.bin", "100.bin"],
        ["0.BIN", "1.Bin", "2.bin"],
        ["scan 2.bin", "scan 10.bin", "Scan 11.bin"],
        ["scan.2.bin", "scan.10.bin", "scan.11.bin"],
        ["1700000000.15.bin", "1700000000.5.bin", "1700000001.05.bin"],
    ],
)
def test_files_come_in_the_order_that_their_names_mean(tmp_path, names):
    assert_is_the_drive(open_source(write_scans(tmp_path / "été à Köln", names)), [None] * 3)


def test_strays_and_upper_case_change_nothing(drive):
    folder = drive / "velodyne_points/data"
    for name in ("._0000000000.bin", "0000000001 copy.bin", "map.pcd", "Thumbs.db", "7.txt"):
        (folder / name).write_bytes(b"stray")
    (folder / "old.bin").mkdir()
    (folder.parent / "timestamps.txt").rename(folder.parent / "TIMESTAMPS.TXT")
    folder.parent.rename(drive / "VELODYNE_POINTS")
    assert_is_the_drive(open_source(drive))


@pytest.mark.parametrize(
    "raw",
    [
        "\r\n".join([*DATES, "", ""]).encode(),
        "\r".join(DATES).encode(),
        "\n".join(DATES).encode("utf-8-sig"),
        "\r\n".join(DATES).encode("utf-16"),
        "\n".join(["# été", *(f"  {date}\t" for date in DATES)]).encode("cp1252"),
        "\n".join(f"{date.replace(' 14', 'T16')}+02:00" for date in DATES).encode(),
        "\n".join(f"{stamp // 10**9}.{stamp % 10**9:09d}" for stamp in STAMPS).encode(),
    ],
    ids=["crlf", "cr", "bom", "utf16", "comment", "zone", "seconds"],
)
def test_timestamps_as_people_save_them(drive, raw):
    (drive / "velodyne_points/timestamps.txt").write_bytes(raw)
    assert_is_the_drive(open_source(drive))


def test_a_lost_scan_does_not_shift_the_stamps(drive):
    (drive / "velodyne_points/data/0000000001.bin").unlink()
    assert [scan.stamp_ns for scan in open_source(drive)] == STAMPS[::2]
    (drive / "velodyne_points/timestamps.txt").write_text(f"{DATES[0]}\n\n{DATES[2]}\n")
    assert [scan.stamp_ns for scan in open_source(drive)] == STAMPS[::2]


def test_too_few_stamps_are_set_aside_with_a_warning(drive, caplog):
    (drive / "velodyne_points/timestamps.txt").write_text(DATES[0])
    assert_is_the_drive(open_source(drive), [None] * 3)
    assert "timestamps.txt: ignored" in caplog.text


@pytest.mark.parametrize(
    "text", ["01/02/2011 14:30:15", "2011-13-26 14:30:15", "0,1", "nan", "1e99"]
)
def test_an_unclear_stamp_is_refused_with_its_line(drive, text):
    (drive / "velodyne_points/timestamps.txt").write_text(f"{DATES[0]}\n{text}\n{DATES[2]}")
    with pytest.raises(SourceError, match=rf"timestamps.txt, line 2: .*{text}"):
        open_source(drive)


def test_nuscenes_names_give_the_stamps(tmp_path):
    values = np.column_stack([kitti_scan(), np.arange(8192) % 32]).astype("<f4")
    values.tofile(tmp_path / "n015-2018-07-24__LIDAR_TOP__1532402927647951.pcd.bin")
    (scan,) = open_source(tmp_path)
    assert scan.stamp_ns == 1532402927647951000
    np.testing.assert_array_equal(scan.cloud.column("ring"), values[:, 4])


@pytest.mark.parametrize("name", ["scan.bin", "scan.pcd.bin"])
@pytest.mark.parametrize("points", [20, 200, 8180])
@pytest.mark.parametrize("fifth", ["none", "ring", "zero", "time"])
def test_the_values_and_not_the_name_say_how_wide_a_point_is(tmp_path, name, points, fifth):
    extra = {
        "none": np.empty((points, 0)),
        "ring": np.arange(points) % 32,
        "zero": np.zeros(points),
        "time": np.linspace(0, 0.1, points),
    }[fifth]
    values = np.column_stack([kitti_scan()[:points], extra]).astype("<f4")
    assert values.nbytes % 16 == values.nbytes % 20 == 0
    values.tofile(tmp_path / name)
    (scan,) = open_source(tmp_path / name)
    np.testing.assert_array_equal(scan.points, values[:, :3])


def test_a_real_nuscenes_scan_survives_a_renaming(data, tmp_path):
    values = np.fromfile(data / "sensors/nuscenes_hdl32.pcd.bin", "<f4").reshape(-1, 5)
    assert values.nbytes % 16 == 0
    values.tofile(tmp_path / "000000.bin")
    np.testing.assert_array_equal(next(iter(open_source(tmp_path))).points, values[:, :3])


def test_every_real_four_float_scan_is_read_as_four(data):
    for path in data.rglob("*.bin"):
        (scan,) = open_source(path)
        assert scan.cloud.point_step == (20 if path.name.endswith(".pcd.bin") else 16)


def test_values_with_no_pattern_are_read_as_the_name_says(tmp_path):
    rng = np.random.default_rng(0)
    for points in range(5, 1000, 15):
        rng.normal(size=(points, 4)).astype("<f4").tofile(tmp_path / "noise.bin")
        assert len(next(iter(open_source(tmp_path / "noise.bin"))).cloud) == points


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (kitti_scan().tobytes()[:-3], "truncated"),
        (kitti_scan().tobytes()[:20020], "truncated: 20020 bytes .* 16-byte"),
        (b"", "empty"),
        (
            np.hstack([kitti_scan(), np.ones((8192, 2), "f4")]).tobytes(),
            "not three, four or five float32",
        ),
        (kitti_scan().astype("f8").tobytes(), "not three, four or five float32"),
    ],
    ids=["cut", "cut_to_five", "empty", "six_floats", "doubles"],
)
def test_a_bad_scan_is_named_when_it_is_due(drive, raw, cause):
    (drive / "velodyne_points/data/0000000001.bin").write_bytes(raw)
    scans = iter(open_source(drive))
    assert next(scans).name == "0000000000"
    with pytest.raises(SourceError, match=rf"0000000001.bin: .*{cause}"):
        next(scans)


@pytest.mark.parametrize("limit", [10, 8191])
def test_a_file_over_max_points_is_refused(drive, limit):
    with pytest.raises(SourceError, match=r"0000000000.bin: .*8192 points, over max_points"):
        list(open_source(drive, max_points=limit))


def test_labels_must_be_there_and_fit(sequence):
    (sequence / "labels/000002.label").rename(sequence / "labels/2.LABEL")
    (sequence / "labels/000001.label").write_bytes(bytes(400))
    assert len(list(open_source(sequence))) == 3
    with pytest.raises(SourceError, match=r"000001.label: 100 labels for 8192 points"):
        list(open_source(sequence, labels=True))
    (sequence / "labels/000001.label").unlink()
    with pytest.raises(SourceError, match=r"000001.label is missing"):
        open_source(sequence, labels=True)
    shutil.rmtree(sequence / "labels")
    with pytest.raises(SourceError, match="00: no labels"):
        open_source(sequence, labels=True)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("gone", "no such file"), ("gone.bin", "no such"), ("a.doc", "not a known"), ("", "holds no")],
)
def test_a_wrong_path_is_named(tmp_path, name, cause):
    (tmp_path / "a.doc").touch()
    with pytest.raises(SourceError, match=f"{tmp_path / name}: {cause}"):
        open_source(tmp_path / name)
