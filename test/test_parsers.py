"""Every parser of the project: any bytes give a result or a DpcpError, and what is written reads
back the same. The examples are seeded. DPCP_EXAMPLES=N tries N fresh ones for each test instead.
"""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
import yaml

from dpcp_ros import DpcpError
from dpcp_ros.io.columns import cloud_from_columns, columns_of
from dpcp_ros.io.scan import Scan
from dpcp_ros.io.sources import open_source
from dpcp_ros.io.writers.clouds import write_points
from dpcp_ros.messages.cdr import Header, Reader, read_cloud, write_cloud
from dpcp_ros.messages.livox import decode_livox
from dpcp_ros.messages.outputs import whole_cloud
from dpcp_ros.parameters.files import read_parameters
from dpcp_ros.parameters.node import NodeParameters
from test import recordings
from test.layouts import LAYOUTS, build, yard

hypothesis = pytest.importorskip("hypothesis", reason="the test extra is not installed")
st = pytest.importorskip("hypothesis.strategies")
arrays = pytest.importorskip("hypothesis.extra.numpy").arrays
pypcd4 = pytest.importorskip("pypcd4", reason="the test extra is not installed")
pytest.importorskip("rosbags", reason="the bags extra is not installed")

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

EXAMPLES = int(os.environ.get("DPCP_EXAMPLES", "0"))
POINTS = yard()[:16]
RECORDS = np.rec.fromarrays([*POINTS.T, np.arange(16, dtype="u1")], names="x,y,z,ring")
PARAMETERS = (
    b"/**:\n  ros__parameters:\n    up: &u [0.0, 0, 1]\n    points: {up: *u}\n    max_points: 9\n"
)
WORDS = [
    *b"0 -1 1e999 nan 2000000000 99999999999999999999999 , ; # \" ' [ { : &u *u list _".split(),
    *(b"!!%s " % tag for tag in (b"int", b"bool", b"float", b"timestamp", b"binary", b"set")),
    *(b" ", b"\n", b"\r", b"\t", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", bytes(4), b"9" * 400),
]


def given(*strategies, **named):
    settings = hypothesis.settings(
        max_examples=EXAMPLES or 25,
        derandomize=not EXAMPLES,
        database=None,
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    return lambda test: settings(hypothesis.given(*strategies, **named)(test))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("parsers")


def messages(ros1=False):
    message = build(LAYOUTS["velodyne"], POINTS)[0]
    return [(time, recordings.serialized(message, time, ros1=ros1)) for time in range(3)]


def pcd(encoding):
    cloud = pypcd4.PointCloud.from_xyz_points(np.tile(POINTS[:2], (8, 1)))
    return lambda path: cloud.save(path, encoding=pypcd4.Encoding(encoding))


def rosbag2(name, compression="NONE"):
    def write(path):
        bag = path.with_name("bag")
        recordings.write_rosbag2(bag, {"/lidar": messages()}, compression=compression)
        (bag / name).rename(path)

    return write


SAMPLES = {
    **{f"{name}.pcd": pcd(name) for name in ("ascii", "binary", "binary_compressed")},
    "ascii.ply": lambda path: recordings.write_ply(path, RECORDS, text=True),
    "binary.ply": lambda path: recordings.write_ply(path, RECORDS),
    "a.las": lambda path: recordings.write_las(path, POINTS),
    "a.laz": lambda path: recordings.write_las(path, POINTS),
    "a.npy": lambda path: np.save(path, POINTS),
    "a.bin": POINTS.tofile,
    "a.csv": lambda path: np.savetxt(path, RECORDS[:4], "%.2f", ",", header="x,y,z,ring"),
    "a.cdr": lambda path: path.write_bytes(messages()[0][1]),
    "a.db3": rosbag2("bag.db3"),
    "packed.db3": rosbag2("bag.db3", "MESSAGE"),
    "plain.mcap": lambda path: recordings.write_mcap(path, messages(), compression="NONE"),
    "zstd.mcap": lambda path: recordings.write_mcap(path, messages(), chunk_size=500),
    "plain.bag": lambda path: recordings.write_ros1_bag(path, messages(True)),
    "lz4.bag": lambda path: recordings.write_ros1_bag(path, messages(True), "LZ4"),
    "metadata.yaml": rosbag2("metadata.yaml"),
    "times.txt": lambda path: path.write_text("2011-09-26 14:30:15.25+02:00\n# note\n1.5e3\n"),
}


@cache
def sample(name):
    with TemporaryDirectory() as scratch:
        SAMPLES[name](Path(scratch, name))
        return Path(scratch, name).read_bytes()


@st.composite
def damaged(draw, whole):
    """Any bytes, or more often a good file with a few places changed, and perhaps cut."""
    if draw(st.integers(0, 9)) == 9:
        return draw(st.binary(max_size=200))
    raw, random = bytearray(whole), np.random.default_rng(draw(st.integers(0, 2**32)))
    used = np.flatnonzero(np.frombuffer(whole, np.uint8) & 0xDF)  # Padding is zeros or spaces.
    for new in draw(st.lists(st.sampled_from(WORDS) | st.binary(max_size=4), max_size=4)):
        at = random.choice(used[: random.choice([150, len(used)])])
        raw[at : at + random.choice([len(new), len(new), 0, 1, 5])] = new
    return bytes(raw[: random.choice(used)] if draw(st.booleans()) else raw)


@pytest.mark.parametrize("name", SAMPLES)
@given(st.data())
def test_any_file_gives_scans_or_one_line(folder, name, data):
    here = folder / name.replace(".", "_")
    here.mkdir(exist_ok=True)
    (here / name).write_bytes(data.draw(damaged(sample(name))))
    if name == "times.txt":
        recordings.write_scans(here, ["0.bin", "1.bin"])
    if name == "metadata.yaml":
        (here / "bag.db3").write_bytes(sample("a.db3"))
    try:
        shapes = {
            scan.points.shape[1:]
            for scan in open_source(here if name == "times.txt" else here / name)
        }
    except DpcpError as error:
        outcome = error
    else:
        outcome = None
        assert shapes == {(3,)}
    # `reading` makes a SourceError of anything, which must not hide a fault in our own code.
    cause = outcome and outcome.__cause__
    assert "\n" not in str(outcome)
    assert not isinstance(cause, MemoryError)
    assert not (cause and is_our_bug(cause)), repr(cause)


def is_our_bug(error):
    last = error.__traceback__
    while last.tb_next:
        last = last.tb_next
    is_ours = last.tb_frame.f_globals.get("__name__", "").startswith("dpcp_ros")
    return is_ours and isinstance(
        error, LookupError | TypeError | AttributeError | ArithmeticError | Warning
    )


@given(damaged(PARAMETERS))
def test_any_parameter_file_gives_parameters_or_an_error(folder, raw):
    (folder / "p.yaml").write_bytes(raw)
    with suppress(DpcpError):
        assert NodeParameters.from_values(read_parameters(folder / "p.yaml")).node.max_points > 0


@given(st.data(), st.booleans())
def test_any_livox_message_gives_a_cloud_or_an_error(data, ros1):
    raw = data.draw(damaged(livox(ros1)))
    with suppress(DpcpError):
        cloud = decode_livox(raw, is_ros1=ros1).cloud
        assert cloud.points.shape == (len(cloud), 3)
        assert 19 * len(cloud) < len(raw)


@cache
def livox(ros1):
    return recordings.livox_message(POINTS, 5, ros1=ros1)[2]


@st.composite
def clouds(draw, counts=(1, 1, 3)):
    size = draw(st.integers(0, 5))
    precision = draw(st.sampled_from(["<f4", "<f8"]))
    columns = [(axis, draw(arrays(precision, size))) for axis in "xyz"]
    for name in draw(
        st.sets(st.text("abc_", min_size=1, max_size=4).map("f{}".format), max_size=3)
    ):
        kind = draw(st.sampled_from(["i1", "u1", "<i2", "<u2", "<i4", "<u4", "<f4", "<f8"]))
        columns.append((name, draw(arrays(kind, (size, draw(st.sampled_from(counts)))))))
    return cloud_from_columns(draw(st.permutations(columns)))


def assert_same(read, written):
    assert (read.fields, read.records.tobytes()) == (written.fields, written.records.tobytes())


@pytest.mark.parametrize(("suffix", "counts"), [(".pcd", (1, 1, 3)), (".ply", (1,))])
@given(st.data())
def test_a_written_file_reads_back_the_same(folder, suffix, counts, data):
    cloud, path = data.draw(clouds(counts)), folder / f"written{suffix}"
    write_points(path, Scan(cloud, "a", None, ""), np.ones(len(cloud), bool))
    assert_same(recordings.only_scan(path).cloud, cloud)


@given(clouds(), st.integers(-(2**31), 2**31 - 1), st.text("a/é "))
def test_a_serialized_cloud_reads_back_the_same(cloud, seconds, frame_id):
    raw = write_cloud(Header(seconds, 7, frame_id), whole_cloud(cloud))
    assert Reader(raw).header() == (seconds, 7, frame_id)
    assert_same(read_cloud(raw, max_points=5), cloud)


@given(clouds((1,)).filter(len))
def test_saved_records_read_back_the_same(folder, cloud):
    names, columns = zip(*columns_of(cloud), strict=True)
    np.save(folder / "saved.npy", np.rec.fromarrays(columns, names=names))
    assert_same(recordings.only_scan(folder / "saved.npy").cloud, cloud)


@given(
    arrays("f4", st.tuples(st.integers(1, 4), st.just(3)), elements=st.floats(width=32)),
    st.sampled_from([(" ", "."), (",", "."), (", ", "."), *((each, ",") for each in " \t;|")]),
    st.none() | st.permutations(range(3)),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_text_reads_back_the_same(folder, points, marks, order, encoding, line_end):
    rows = [[repr(value).replace(".", marks[1]) for value in row] for row in points.tolist()]
    if order:
        rows = [[row[at] for at in order] for row in ["XyZ", *rows]]
    (folder / "a.txt").write_bytes(line_end.join(map(marks[0].join, rows)).encode(encoding))
    np.testing.assert_array_equal(recordings.only_scan(folder / "a.txt").points, points)


@given(
    st.dictionaries(
        st.text("abc_/", min_size=1),
        st.booleans()
        | st.integers(-(2**62), 2**62)
        | st.lists(st.floats(allow_nan=False))
        | st.text("abc: '#é"),
    )
)
def test_parameters_read_back_the_same(folder, values):
    (folder / "p.yaml").write_text(yaml.safe_dump({"/**": {"ros__parameters": values}}))
    assert read_parameters(folder / "p.yaml") == values


@given(st.lists(st.integers(0, 2**31 * 10**9 - 1), min_size=2, max_size=2))
def test_stamps_read_back_the_same(folder, stamps):
    here = recordings.write_scans(folder / "stamped", ["0.bin", "1.bin"])
    (here / "times.txt").write_text("".join(f"{t // 10**9}.{t % 10**9:09d}\n" for t in stamps))
    assert [scan.stamp_ns for scan in open_source(here)] == stamps
