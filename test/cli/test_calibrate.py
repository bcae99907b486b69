import json
import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from dpcp_ros.cli.main import main
from dpcp_ros.io.simulation import Lidar, rotation
from dpcp_ros.io.simulation.outdoors import bank
from dpcp_ros.io.simulation.street import street_around

LIDAR = Lidar(beams=32, columns=480, elevation_deg=(-25, 15), reach=40)


def level_street():
    """Kerbs, cars, people and houses along the simulated street, with its hills taken out."""
    first = list(street_around(15, 14))
    return [replace(b, x=(b.x[0] + shift, b.x[1] + shift)) for shift in (-30, 0, 30) for b in first]


def record(folder, poses, scene=None):
    """Write a drive with one scan for each (height, orientation)."""
    folder.mkdir(exist_ok=True)
    for index, (height, turn) in enumerate(poses):
        points, _ = LIDAR.scan(scene or level_street(), (3.0 * index, 0, height), turn, seed=index)
        np.save(folder / f"{index:06d}.npy", points)
    return str(folder)


def calibrated(capsys, *words):
    assert main(["calibrate", *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("seed", range(12))
def test_planted_mounts_are_recovered(tmp_path, capsys, seed):
    random = np.random.default_rng(seed)
    height, roll, pitch, yaw = random.uniform([0.3, -25, -25, -180], [2.6, 25, 25, 180])
    is_upside_down = seed % 4 == 3
    roll += 180 * is_upside_down
    turn = rotation(roll_deg=roll, pitch_deg=pitch, yaw_deg=yaw)
    drive = record(tmp_path, [(height, turn)] * 6)
    found = calibrated(capsys, drive, *["--up", "0", "0", "-1"] * is_upside_down)
    assert found["height"] == pytest.approx(height, abs=0.01)
    assert math.remainder(found["roll_deg"] - roll, 360) == pytest.approx(0, abs=0.1)
    assert found["pitch_deg"] == pytest.approx(pitch, abs=0.1)


def test_the_report_has_a_transform_a_urdf_origin_and_the_scans_left_out(tmp_path, capsys):
    poses = [(1.5, rotation(roll_deg=180, pitch_deg=p)) for p in (4.8, 5, 9, 5.2, 5, 5)]
    drive = record(tmp_path, poses)
    np.save(tmp_path / "000005.npy", np.ones((3, 3)))
    options = "--up", "0", "0", "-1", "--frame-id", "roof"
    found = calibrated(capsys, drive, *options)
    assert (found["scans"], found["used"], list(found["left_out"])) == (6, 4, ["000002", "000005"])
    assert found["spread"] == pytest.approx(
        {"height": 0, "roll_deg": 0, "pitch_deg": 0.16}, abs=0.05
    )
    assert main(["calibrate", drive, *options]) == 0
    text = capsys.readouterr().out
    assert "does not give x, y or yaw" in text
    assert "differs from the usual one: 1 (000002)" in text
    command, origin = found["static_transform_publisher"], found["urdf_origin"]
    assert {command, origin} <= set(text.splitlines())
    given = dict(zip(command.split()[4::2], command.split()[5::2], strict=True))
    assert (given["--frame-id"], given["--child-frame-id"]) == ("base_link", "roof")
    numbers = [float(given[f"--{name}"]) for name in ("x", "y", "z", "roll", "pitch", "yaw")]
    assert np.abs(numbers) == pytest.approx([0, 0, 1.5, math.pi, math.radians(5), 0], abs=0.01)
    attributes = ElementTree.fromstring(origin).attrib
    assert list(map(float, f"{attributes['xyz']} {attributes['rpy']}".split())) == numbers


def test_a_single_scan_has_no_spread(tmp_path, capsys):
    found = calibrated(capsys, record(tmp_path, [(1.0, np.eye(3))]))
    assert (found["used"], set(found["spread"].values())) == (1, {None})


@pytest.mark.parametrize("fault", ["swinging", "valley", "no_ground"])
def test_too_little_level_ground_is_refused(tmp_path, capsys, fault):
    pitches = (-9, 3, 0, 7, -4) if fault == "swinging" else (0,) * 5
    scene = {
        "swinging": level_street(),
        "valley": [*bank(0.001, 3, 6), *bank(-0.001, 3, 6)],
        "no_ground": [block for block in level_street() if block.z[0] >= 0],
    }[fault]
    drive = record(tmp_path, [(1.7, rotation(pitch_deg=pitch)) for pitch in pitches], scene)
    assert main(["calibrate", drive]) == 1
    output = capsys.readouterr()
    assert (output.out, output.err.startswith("dpcp: too little level ground")) == ("", True)
