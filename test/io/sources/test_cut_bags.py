"""Bags that a power failure or a killed recorder has cut short."""

import re
import struct
import subprocess
import sys

import pytest

from dpcp_ros.io.sources import SourceError, open_source
from test.layouts import LAYOUTS, build, yard
from test.recordings import serialized, write_mcap, write_ros1_bag, write_rosbag2

zstandard = pytest.importorskip("zstandard", reason="the bags extra is not installed")

SCANS = 12
MESSAGES = [build(LAYOUTS["ouster"], yard(seed)[:1024]) for seed in range(SCANS)]
RECORDS = [records.tobytes() for _, records, _ in MESSAGES]


@pytest.fixture(scope="module")
def clouds():
    def serialize(ros1):
        return [(t, serialized(item[0], t, ros1=ros1)) for t, item in enumerate(MESSAGES)]

    return {ros1: serialize(ros1) for ros1 in (False, True)}


def rosbag2(storage, compression):
    def write(folder, clouds):
        bag = write_rosbag2(folder / "bag", {"/lidar": clouds[False]}, storage, compression)
        return next(bag.glob("bag.*"))

    return write


def mcap(**options):
    return lambda folder, clouds: write_mcap(folder / "a.mcap", clouds[False], **options)


def ros1(compression, chunk_size=120_000):
    return lambda folder, clouds: write_ros1_bag(
        folder / "a.bag", clouds[True], compression, chunk_size=chunk_size
    )


# How to write each form, and how many scans may lie in the one compressed block that is cut.
FORMS = {
    "sqlite": (rosbag2("SQLITE3", "NONE"), 1),
    "sqlite_messages": (rosbag2("SQLITE3", "MESSAGE"), 1),
    "sqlite_file": (rosbag2("SQLITE3", "FILE"), 4),
    "mcap_plain": (rosbag2("MCAP", "NONE"), 1),
    "mcap_messages": (rosbag2("MCAP", "MESSAGE"), 1),
    "mcap_zstd": (mcap(), 4),
    "mcap_lz4": (mcap(compression="LZ4", chunk_size=120_000), 3),
    "mcap_no_chunks": (mcap(use_chunking=False), 1),
    "ros1": (ros1(None), 1),
    "ros1_lz4": (ros1("LZ4"), 3),
    "ros1_bz2": (ros1("BZ2"), 4),
}


def unpacked(path):
    raw = path.read_bytes()
    return zstandard.ZstdDecompressor().stream_reader(raw).read() if path.suffix == ".zstd" else raw


def records_of(source):
    return [scan.cloud.records.tobytes() for scan in source]


@pytest.mark.parametrize("form", FORMS)
def test_every_whole_scan_is_given_with_one_warning(tmp_path, clouds, caplog, form):
    write, lost = FORMS[form]
    path = write(tmp_path, clouds)
    whole = path.read_bytes()
    for share in (0.42, 0.61, 0.83, 0.95, 0.9999):
        path.write_bytes(whole[: int(share * len(whole))])
        caplog.clear()
        if form in ("sqlite", "sqlite_file") and RECORDS[0][:64] not in unpacked(path):
            # sqlite moves the starts of the first few messages to a later page, and that is gone.
            with pytest.raises(SourceError, match="before its first"):
                list(open_source(path.parent))
            continue
        source = open_source(path.parent)
        read = records_of(source)
        assert read == records_of(source) == RECORDS[: len(read)]
        assert len(read) >= int(share * SCANS) - lost
        assert len(source) == len(read) or form == "sqlite_file"
        (warning,) = caplog.messages
        assert re.match(rf"{path} is cut short.* after scan {len(read) - 1:06d}", warning)


@pytest.mark.parametrize("form", ["mcap_plain", "mcap_no_chunks", "ros1"])
@pytest.mark.parametrize("zeros", [0, 100_000])
def test_a_scan_is_given_from_its_last_byte_on(tmp_path, clouds, form, zeros):
    path = FORMS[form][0](tmp_path, clouds)
    whole = path.read_bytes()
    end = whole.index(RECORDS[7]) + len(RECORDS[7]) + 1
    for size, scans in ((end - 1000, 7), (end - 1, 7), (end, 8), (end + 3, 8)):
        path.write_bytes(whole[:size] + bytes(zeros))
        assert records_of(open_source(path)) == RECORDS[:scans]


@pytest.mark.parametrize("compression", [None, "BZ2"])
def test_a_ros1_bag_whose_chunk_was_never_closed(tmp_path, clouds, caplog, compression):
    raw = bytearray(ros1(compression, 1 << 30)(tmp_path, clouds).read_bytes())
    (tmp_path / "a.bag").unlink()
    start = 4096 + 13 + raw[4096 + 13 :].index(b"op=") - 8
    at = start + 4 + struct.unpack_from("<I", raw, start)[0]
    del raw[at + 4 + struct.unpack_from("<I", raw, at)[0] :]
    for place, size in ((at, 4), (raw.index(b"size=", start) + 5, 4), (raw.index(b"_pos=") + 5, 8)):
        raw[place : place + size] = bytes(size)
    (tmp_path / "a.bag.active").write_bytes(raw)
    assert records_of(open_source(tmp_path)) == RECORDS
    assert "a.bag.active is cut short" in caplog.text


@pytest.mark.parametrize("form", FORMS)
def test_a_bag_with_no_whole_scan_gets_one_line(tmp_path, clouds, form):
    path = FORMS[form][0](tmp_path, clouds)
    whole = path.read_bytes()
    for size in (0, 5, 20, 5000, 30_000):
        path.write_bytes(whole[:size])
        with pytest.raises(SourceError, match=rf"\A{path}.*cut short.*\Z"):
            list(open_source(path.parent))


def test_a_split_bag_with_blank_metadata_and_an_empty_last_file(tmp_path, clouds, caplog):
    first = rosbag2("SQLITE3", "NONE")(tmp_path, clouds)
    first.rename(first.with_name("bag_0.db3"))
    for name in ("bag_0.db3.zstd", "bag_1.db3", "metadata.yaml"):
        first.with_name(name).write_bytes(b"")
    assert records_of(open_source(first.parent)) == RECORDS
    assert "bag_1.db3 is cut short or damaged: it ends after scan 000011" in caplog.text


KILLED_RECORDER = """
import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1])
database.execute(f"PRAGMA journal_mode = {sys.argv[2]}")
database.execute("PRAGMA cache_size = 10")
again = "INSERT INTO messages SELECT id + ?1, topic_id, timestamp + ?1, data FROM messages LIMIT 13"
database.execute(again, [100])
database.commit()
database.execute(again, [200])
os._exit(0)
"""


@pytest.mark.parametrize("journal", ["MEMORY", "WAL", "DELETE"])
def test_a_recorder_that_dies_within_a_transaction(tmp_path, clouds, journal):
    path = rosbag2("SQLITE3", "NONE")(tmp_path, clouds)
    path.with_name("metadata.yaml").unlink()
    subprocess.run([sys.executable, "-c", KILLED_RECORDER, path, journal], check=True)
    source = open_source(path.parent)
    read = records_of(source)
    assert len(source) == len(read) >= 2 * SCANS
    assert read == (RECORDS * 3)[: len(read)]
