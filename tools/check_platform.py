"""Say why the ROS wheels cannot be installed here, if they cannot. Runs on old Pythons too."""

import platform
import sys
from importlib.util import find_spec

ADVICE = """\
With a ROS 2 distribution installed, build with colcon instead (see README.md).
Without ROS, `pip install .` gives the library and the `dpcp` command on any platform.
To use another Python: make PYTHON=python3.12"""


def problem() -> str:
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        here = f"{platform.system()} {platform.machine()}"
        return f"The ROS 2 wheels exist for Linux x86_64 only, and this is {here}."
    if platform.libc_ver()[0] != "glibc":
        return "The ROS 2 wheels need glibc, which this Linux does not use."
    if not (3, 10) <= sys.version_info[:2] <= (3, 14):
        return (
            f"The ROS 2 wheels need Python 3.10 to 3.14, and this is {platform.python_version()}."
        )
    if find_spec("ensurepip") is None:
        return "This Python cannot make virtual environments: apt install python3-venv"
    return ""


if __name__ == "__main__":
    sys.exit(f"{problem()}\n{ADVICE}" if problem() else 0)
