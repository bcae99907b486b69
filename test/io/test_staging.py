import os

import pytest

from dpcp_ros.io.writers.staging import OutputError, StagedOutputs


def fill(folder, name):
    folder.mkdir()
    (folder / name).write_text(name)


def test_outputs_appear_only_on_commit(tmp_path):
    with StagedOutputs() as outputs:
        outputs.file(tmp_path / "new/a.csv").write_text("rows")
        fill(outputs.folder(tmp_path / "new/labels", (".npy",)), "0.npy")
        assert not list(tmp_path.glob("new/[!.]*"))
        outputs.commit()
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["0.npy", "a.csv", "labels", "new"]


@pytest.mark.parametrize(("commits", "left"), [(True, "new.npy"), (False, "old.npy")])
def test_force_replaces_a_folder_whole_and_only_at_the_end(tmp_path, commits, left):
    fill(tmp_path / "labels", "old.npy")
    with StagedOutputs(force=True) as outputs:
        fill(outputs.folder(tmp_path / "labels", (".npy",)), "new.npy")
        if commits:
            outputs.commit()
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["labels", left]


def test_a_file_that_appears_during_the_run_is_kept(tmp_path):
    with StagedOutputs() as outputs:
        outputs.file(tmp_path / "a.csv").write_text("ours")
        (tmp_path / "a.csv").write_text("theirs")
        with pytest.raises(OutputError, match="exists already"):
            outputs.commit()
    assert (tmp_path / "a.csv").read_text() == "theirs"


def test_what_even_force_refuses(tmp_path):
    fill(tmp_path / "truth", "000000.label")
    fill(tmp_path / "bag", "bag.db3")
    os.mkfifo(tmp_path / "pipe")
    with StagedOutputs(force=True, inputs=[tmp_path / "bag/bag.db3"]) as outputs:
        with pytest.raises(OutputError, match=r"holds 000000\.label"):
            outputs.folder(tmp_path / "truth", (".npy",))
        with pytest.raises(OutputError, match="replace the input"):
            outputs.folder(tmp_path / "bag", (".db3",))
        for name in ("truth", "pipe"):
            with pytest.raises(OutputError, match="not a file"):
                outputs.file(tmp_path / name)
        outputs.folder(tmp_path / "out", (".npy",))
        with pytest.raises(OutputError, match="overlaps"):
            outputs.file(tmp_path / "out/a.csv")
