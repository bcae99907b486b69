import shlex
import sys

from dpcp_ros.io.extras import install_hint
from dpcp_ros.release import EXTRAS


def test_the_hint_names_this_python_and_needs_no_source_folder(monkeypatch):
    monkeypatch.setattr(sys, "prefix", "/a/venv")
    words = shlex.split(install_hint("las"))
    assert words == ["run:", sys.executable, "-m", "pip", "install", *EXTRAS["las"]]


def test_a_managed_python_gets_a_virtual_environment(tmp_path, monkeypatch):
    (tmp_path / "EXTERNALLY-MANAGED").touch()
    monkeypatch.setattr("sysconfig.get_path", lambda _: str(tmp_path))
    monkeypatch.setattr(sys, "prefix", sys.base_prefix)
    create, install, export = map(shlex.split, install_hint("las").split(" && "))
    assert create[1:5] == [sys.executable, "-m", "venv", "--system-site-packages"]
    assert install == [f"{create[5]}/bin/python", "-m", "pip", "install", *EXTRAS["las"]]
    assert export[1].startswith(f"PYTHONPATH={create[5]}/lib/python3.")
