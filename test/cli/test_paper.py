import csv
import sys

import numpy as np
import pytest

from dpcp_ros.cli.main import main
from dpcp_ros.evaluation.paper import EXPERIMENTS, road

pytest.importorskip("matplotlib")


def write_street(folder, name="000000", *, ground=40):
    """A small labelled scan: a flat road, clutter above it, and invalid and unscored points."""
    points = np.random.default_rng(0).uniform([-15, -15, -1, 0], [15, 15, 2, 1], (1500, 4))
    labels = np.full(1500, 50)
    points[:1200, 2], labels[:1200] = -1.7, ground | 7 << 16
    points[0], points[1], labels[2:99] = np.nan, 0, 70
    for kind, values in (("velodyne", points.astype("<f4")), ("labels", labels.astype("<u4"))):
        (folder / kind).mkdir(parents=True, exist_ok=True)
        values.tofile(folder / kind / f"{name}.{'bin' if kind == 'velodyne' else 'label'}")


def read(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def paper(*words, out):
    return main(["paper", *map(str, words), "--out", str(out)])


@pytest.fixture
def short_budgets(monkeypatch):
    monkeypatch.setattr(road, "RANSAC_BUDGETS", (1, 10))


def test_an_experiment_writes_its_plot_and_tables_and_overwrites_only_by_force(tmp_path, capsys):
    assert paper("step-rules", out=tmp_path) == 0
    assert "backtracking" in capsys.readouterr().out
    assert (tmp_path / "step-rules.png").read_bytes().startswith(b"\x89PNG")
    assert len(read(tmp_path / "step-rules-details.csv")) == 33
    (tmp_path / "step-rules.csv").write_text("mine")
    assert paper("step-rules", out=tmp_path) == 1
    assert "--force" in capsys.readouterr().err
    assert (tmp_path / "step-rules.csv").read_text() == "mine"
    assert paper("step-rules", "--force", out=tmp_path) == 0
    assert read(tmp_path / "step-rules.csv")[-1]["found"] == "3"


def test_the_help_lists_every_experiment(capsys):
    with pytest.raises(SystemExit):
        main(["paper", "--help"])
    text = capsys.readouterr().out
    assert all(summary in text for summary in EXPERIMENTS.values())


def test_the_road_experiment_has_a_row_for_each_method(tmp_path):
    write_street(tmp_path / "street")
    assert paper("road", tmp_path / "street", out=tmp_path) == 0
    rows = {row["method"]: row for row in read(tmp_path / "road.csv")}
    sampled = [f"RANSAC, {times}x time" for times in (1, 10, 100)]
    assert list(rows) == [road.PAPER_METHOD, road.NODE_METHOD, "REAPER", "l2,1-RPCA", *sampled]
    for method in (road.PAPER_METHOD, road.NODE_METHOD, *sampled):
        assert float(rows[method]["ROC area"]) == float(rows[method]["F1"]) == 1


@pytest.mark.usefixtures("short_budgets")
@pytest.mark.parametrize(("options", "scans"), [([], 3), (["--full"], 4)])
def test_the_road_experiment_walks_the_sequences(tmp_path, capsys, options, scans):
    sequences = tmp_path / "kitti" / "sequences"
    for index in range(3):
        write_street(sequences / "00", f"{index:06}")
    write_street(sequences / "=01")
    write_street(sequences / "02", ground=50)
    assert paper("road", tmp_path / "kitti", *options, out=tmp_path) == 0
    assert f"mean of {scans} scan(s); 1 more lack" in capsys.readouterr().out
    assert {row["sequence"] for row in read(tmp_path / "road-details.csv")} == {"00", "'=01"}


def test_on_the_annotated_frames_the_nodes_plane_beats_the_whole_cloud(data, tmp_path, monkeypatch):
    monkeypatch.setattr(road, "RANSAC_BUDGETS", ())
    assert paper("road", data / "road-annotated", out=tmp_path) == 0
    rows = read(tmp_path / "road-details.csv")
    whole, node = (
        [float(row["ROC area"]) for row in rows if row["method"] == method]
        for method in (road.PAPER_METHOD, road.NODE_METHOD)
    )
    assert whole == pytest.approx([0.81, 0.926], abs=0.01)
    assert min(node) >= 0.98


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("road", "missing", "no such file"),
        ("road", "unlabelled", "label"),
        ("road", "groundless", "both on and off the ground"),
        ("phase", "groundless", "only road reads scans"),
    ],
)
def test_a_bad_source_gets_one_line_and_leaves_no_file(tmp_path, capsys, name, source, cause):
    write_street(tmp_path / "groundless", ground=50)
    write_street(tmp_path / "unlabelled")
    (tmp_path / "unlabelled" / "labels" / "000000.label").unlink()
    assert paper(name, tmp_path / source, out=tmp_path / "out") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not list((tmp_path / "out").iterdir())


def test_a_missing_matplotlib_names_the_extra(tmp_path, capsys, monkeypatch):
    monkeypatch.delitem(sys.modules, "dpcp_ros.evaluation.paper.plots", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    assert paper("phase", out=tmp_path) == 1
    assert "'plot' extra" in capsys.readouterr().err
