"""The kernels under the sanitizers, and the product without them."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FLAGS = (
    "-shared -fPIC -g -Og -ffp-contract=off -Wall -Wextra -Werror -DDPCP_NO_CLONES "
    "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
)


def test_the_kernels_tests_pass_under_the_sanitizers(tmp_path):
    if not shutil.which("gcc") or not Path(sysconfig.get_path("include"), "Python.h").exists():
        pytest.skip("needs gcc and Python's headers")
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    if not Path(runtime).exists():
        pytest.skip("gcc has no AddressSanitizer")
    module = tmp_path / "_native.so"
    sources = sorted(ROOT.glob("dpcp_ros/kernels/c/*.c"))
    include = f"-I{sysconfig.get_path('include')}"
    subprocess.run(["gcc", *FLAGS.split(), include, *sources, "-o", module], check=True)

    settings = {
        "DPCP_NATIVE": str(module),
        "LD_PRELOAD": runtime,
        "ASAN_OPTIONS": "detect_leaks=0",  # Python itself frees little at exit.
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTEST_ADDOPTS": "-q -s -p no:cacheprovider",
    }
    tests = [Path(__file__).with_name(name) for name in ("test_twins.py", "test_boundary.py")]
    command = [sys.executable, "-m", "pytest", *tests]
    run = subprocess.run(
        command, cwd=ROOT, env=os.environ | settings, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout[-3000:] + run.stderr[-3000:]
    assert "skipped" not in run.stdout


def test_without_the_extension_it_warns_and_works():
    program = (
        "import sys; sys.modules['dpcp_ros.kernels._native'] = None\n"
        "from dpcp_ros import GroundSegmenter, kernels\n"
        "from dpcp_ros.io.simulation import SimulatedDrive\n"
        "plane = GroundSegmenter().segment(SimulatedDrive().scan(0).points).plane\n"
        "print(kernels.BACKEND, round(plane.d, 1))"
    )
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert run.stdout == "numpy 1.7\n"
    assert "slower" in run.stderr
