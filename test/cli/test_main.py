import signal
import subprocess
import sys

import pytest

from dpcp_ros.cli import bench
from dpcp_ros.cli.main import INTERRUPTED, VERBS, main
from dpcp_ros.release import VERSION


def test_the_help_lists_every_verb():
    printed = subprocess.check_output([sys.executable, "-m", "dpcp_ros", "--help"], text=True)
    assert set(VERBS) <= set(printed.split())


def test_the_version(capsys):
    with pytest.raises(SystemExit) as leaving:
        main(["--version"])
    assert (leaving.value.code, capsys.readouterr().out) == (0, f"dpcp {VERSION}\n")


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_has_help(verb, capsys):
    with pytest.raises(SystemExit) as leaving:
        main([verb, "--help"])
    assert leaving.value.code == 0
    assert f"usage: dpcp {verb}" in capsys.readouterr().out


def test_an_interrupt_that_a_library_disguises_is_still_an_interrupt(monkeypatch, capsys):
    def run(_):
        try:
            signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt:
            raise TypeError("expected a path") from None

    monkeypatch.setattr(bench, "run", run)
    before = signal.getsignal(signal.SIGTERM)
    assert main(["bench"]) == INTERRUPTED
    assert capsys.readouterr().err == "dpcp: interrupted\n"
    assert signal.getsignal(signal.SIGTERM) == before
