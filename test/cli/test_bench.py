"""What the benchmark reports. How fast anything is, is no matter for a test."""

import json

import pytest

from dpcp_ros.cli.main import main
from dpcp_ros.evaluation import speed
from dpcp_ros.kernels import BACKENDS, twins

BRIEFLY = ["bench", "--scans", "2", "--rounds", "1"]


def test_it_reports_every_back_end_stage_and_size(capfd):
    assert main([*BRIEFLY, "--json"]) == 0
    document = json.loads(capfd.readouterr().out)
    contenders = {f"{surface}, {name}" for surface in ("terrain", "plane") for name in BACKENDS}
    assert document["milliseconds"].keys() == {*contenders, speed.COPY} | (
        speed.installed_peers().keys() & {speed.PATCHWORK}
    )
    assert list(document["stage_milliseconds"]) == [*speed.STAGES, speed.REST]
    assert list(document["layout_milliseconds"]) == list(speed.LAYOUTS)
    assert document["no_ground_milliseconds"].keys() == BACKENDS.keys()
    small, usual, large = (size["points"] for size in document["sizes"])
    assert (10 * small, large) == pytest.approx((usual, 10 * usual), rel=0.01)


def test_without_patchwork_it_runs_and_names_the_extra(capfd, monkeypatch):
    monkeypatch.setattr(speed, "installed_peers", dict)
    assert main(BRIEFLY) == 0
    printed = capfd.readouterr().out
    assert "99th percentile" in printed
    assert "pypatchworkpp" in printed


def test_the_stages_cover_the_kernels_of_a_scan():
    staged = {name for names in speed.STAGES.values() for name in names}
    others = {"bin_points", "copy_records", "keep_lowest", "rank_points", "span_columns"}
    assert staged == set(twins.__all__) - others


def test_a_count_must_be_positive(capfd):
    with pytest.raises(SystemExit):
        main(["bench", "--scans", "0"])
    assert "--scans: must be an integer from 1" in capfd.readouterr().err
