import json

import pytest

from dpcp_ros.cli import evaluate
from dpcp_ros.cli.main import main
from dpcp_ros.evaluation.boxes import SIZES
from dpcp_ros.io.simulation import SimulatedDrive
from test.scenes import LIDARS


@pytest.fixture
def dataset(tmp_path):
    """Two labelled sequences, and one without labels, as in SemanticKITTI's test set."""
    drive = SimulatedDrive(lidar=LIDARS["32 beams"])
    for sequence, first in (("00", 0), ("08", 40), ("11", 80)):
        folder = tmp_path / "dataset/sequences" / sequence
        for part in ("velodyne", "labels"):
            (folder / part).mkdir(parents=True)
        for index in range(2):
            scan = drive.scan(first + index)
            scan.cloud.records.tofile(folder / f"velodyne/{index:06d}.bin")
            if sequence != "11":
                scan.labels.tofile(folder / f"labels/{index:06d}.label")
    return tmp_path


def report(capfd, *arguments):
    assert main(["evaluate", "--json", *map(str, arguments)]) == 0
    return json.loads(capfd.readouterr().out)


def test_it_scores_by_sequence_by_range_and_overall(dataset, capfd, caplog):
    document = report(capfd, dataset)
    ours = document["methods"]["dpcp"]
    assert document["scans"] == 4
    assert list(ours["sequences"]) == ["00", "08"]
    assert list(ours["ranges"]) == ["0-10 m", "10-20 m", "20-40 m", "over 40 m"]
    assert ours["overall"]["f1"] == pytest.approx(
        sum(s["f1"] for s in ours["sequences"].values()) / 2
    )
    assert ours["overall"]["f1"] > 98
    assert "left out: 11" in caplog.text


def test_the_table_names_every_score(dataset, capfd):
    assert main(["evaluate", str(dataset / "dataset/sequences/08")]) == 0
    printed = capfd.readouterr().out
    assert all(word in printed for word in (*evaluate.SCORES, "sequence 08", "overall", "2 scans"))


def test_jobs_change_nothing_and_settings_do(dataset, capfd):
    alone = report(capfd, dataset, "--boxes", 2)
    assert report(capfd, dataset, "--boxes", 2, "--jobs", 2) == alone
    assert report(capfd, dataset, "--boxes", 2, "--surface", "plane")["methods"] != alone["methods"]


def test_boxes_are_reported_by_kind_and_range_and_change_no_other_score(dataset, capfd):
    plain = report(capfd, dataset)["methods"]["dpcp"]
    ours = report(capfd, dataset, "--boxes", 9)["methods"]["dpcp"]
    boxes = ours.pop("boxes")
    assert plain.pop("boxes")["groups"]["all"] == {"found": 0, "counted": 0, "percent": None}
    assert ours == plain
    assert {kind: rate["counted"] for kind, rate in boxes["kinds"].items()} == dict.fromkeys(
        SIZES, 4
    )
    assert sum(rate["counted"] for rate in boxes["ranges"].values()) == 36
    assert boxes["kinds"]["child"]["percent"] == 100


def test_the_table_of_boxes_names_every_kind(dataset, capfd):
    assert main(["evaluate", str(dataset / "dataset/sequences/08"), "--obstacles"]) == 0
    printed = capfd.readouterr().out
    assert all(word in printed for word in (*SIZES, "30-40 m", "0.2 m or higher"))


def test_scans_with_no_road_say_that_no_box_fits(dataset, capfd):
    for path in dataset.rglob("*.label"):
        path.write_bytes(bytes(path.stat().st_size))
    assert main(["evaluate", str(dataset), "--obstacles"]) == 0
    assert "no open road" in capfd.readouterr().out


def test_a_beam_step_changes_the_scores(dataset, capfd):
    thinned = report(capfd, dataset, "--beam-step", 2)
    assert thinned["trial"]["beam_step"] == 2
    assert thinned["methods"] != report(capfd, dataset)["methods"]


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_labels_of_the_wrong_length_give_one_line(dataset, capfd, jobs):
    labels = dataset / "dataset/sequences/08/labels/000001.label"
    labels.write_bytes(bytes(40))
    assert main(["evaluate", str(dataset), "--jobs", jobs]) == 1
    error = capfd.readouterr().err
    assert f"{labels}: 10 labels for" in error
    assert "Traceback" not in error


def test_a_folder_without_labels_says_so(dataset, capfd):
    assert main(["evaluate", str(dataset / "dataset/sequences/11")]) == 1
    assert "no labels" in capfd.readouterr().err


def test_compare_without_the_peers_names_the_extra(dataset, capfd, monkeypatch):
    monkeypatch.setattr(evaluate, "installed_peers", dict)
    assert main(["evaluate", str(dataset), "--compare"]) == 1
    assert "pypatchworkpp" in capfd.readouterr().err


def test_on_semantickitti_the_targets_hold(data, capfd):
    overall = report(capfd, data / "semantickitti")["methods"]["dpcp"]["overall"]
    assert overall["f1"] >= 98
    assert overall["road_users_as_ground"] <= 2


def test_on_semantickitti_patchwork_scores_as_known_and_lower_everywhere(data, capfd):
    pytest.importorskip("pypatchworkpp")
    methods = report(capfd, data / "semantickitti", "--compare", "--jobs", 2)["methods"]
    ours, theirs = methods["dpcp"], methods["Patchwork++"]
    known = {"precision": 97.79, "recall": 97.07, "f1": 97.38, "road_users_as_ground": 3.24}
    assert {name: theirs["overall"][name] for name in known} == pytest.approx(known, abs=0.01)
    assert theirs["phantom_cells"]["outliers"] == pytest.approx(8.3, abs=0.05)
    assert len(theirs["sequences"]) == 6
    leads = {
        name: ours["sequences"][name]["f1"] - scores["f1"]
        for name, scores in theirs["sequences"].items()
    }
    assert min(leads.values()) >= 0
