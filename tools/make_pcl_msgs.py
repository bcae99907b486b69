"""Generate pcl_msgs/ModelCoefficients into the running virtual environment of ROS wheels.

ROS distributions ship pcl_msgs, but it has no wheel. The real message generator does.
"""

import os
import re
import subprocess
import sys
import sysconfig
import tempfile
from importlib import metadata
from pathlib import Path

import numpy as np

# The generator's wheels, at the versions that go with the `ros` extra.
GENERATOR = {
    "ament-cmake": "2.7.3",
    "ament-cmake-include-directories": "2.7.3",
    "ament-cmake-ros": "0.14.5",
    "ament-cmake-ros-core": "0.14.5",
    "ament-package": "0.17.2",
    "rosidl-core-generators": "0.3.1",
    "rosidl-default-generators": "1.7.1",
}

PACKAGE = {
    "msg/ModelCoefficients.msg": "std_msgs/Header header\nfloat32[] values\n",
    "CMakeLists.txt": """cmake_minimum_required(VERSION 3.20)
project(pcl_msgs)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
rosidl_generate_interfaces(pcl_msgs msg/ModelCoefficients.msg DEPENDENCIES std_msgs)
ament_package()
""",
    "package.xml": """<package format="3">
  <name>pcl_msgs</name>
  <version>1.0.0</version>
  <description>The one message of pcl_msgs that dpcp_ros publishes</description>
  <maintainer email="dpcp_ros@example.invalid">The dpcp_ros project</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <depend>std_msgs</depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
""",
}


def generator_wheels() -> list[str]:
    """Return the generator's wheels for the ROS that is installed: Kilted's, or Jazzy's."""
    try:
        metadata.version("ros-jazzy-rclpy")
    except metadata.PackageNotFoundError:
        return [f"ros-{name}=={version}" for name, version in GENERATOR.items()]
    names = GENERATOR.keys() - {"ament-cmake-ros-core"} | {"python-cmake-module"}
    names |= {f"ament-cmake-{tester}" for tester in ("gmock", "gtest", "pytest")}
    return [f"ros-jazzy-{name}" for name in sorted(names)]


def repair_include_paths(prefix: Path) -> None:
    """Point the wheels' CMake files at this Python's headers instead of their builder's."""
    for path in prefix.glob("share/*/cmake/*Export.cmake"):
        text = path.read_text()
        fixed = re.sub(r'/opt/python/[^";]*/numpy/[^";]*', np.get_include(), text)
        fixed = re.sub(r'/opt/python/[^";]*/include/python[^";]*', _python_headers(), fixed)
        if fixed != text:
            path.write_text(fixed)


def _python_headers() -> str:
    return sysconfig.get_path("include")


def run(*command: object) -> None:
    environment = os.environ | {
        "AMENT_PREFIX_PATH": sys.prefix,
        "PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]]),
    }
    words = [str(word) for word in command]
    subprocess.run(
        words, env=environment, check=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )


def build(source: Path) -> None:
    for name, text in PACKAGE.items():
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_text(text)
    options = {
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": sys.prefix,
        "CMAKE_PREFIX_PATH": sys.prefix,
        "Python3_EXECUTABLE": sys.executable,
    }
    run("cmake", "-S", source, "-B", source / "build", *(f"-D{k}={v}" for k, v in options.items()))
    run("cmake", "--build", source / "build", "--target", "install", "--parallel", 2)


def main() -> int:
    if sys.prefix == sys.base_prefix:
        print("Run this with the Python of a virtual environment.", file=sys.stderr)
        return 2
    try:
        run(sys.executable, "-m", "pip", "install", "catkin_pkg", "cmake", *generator_wheels())
        repair_include_paths(Path(sys.prefix))
        with tempfile.TemporaryDirectory() as source:
            build(Path(source))
        run(sys.executable, "-c", "from pcl_msgs.msg import ModelCoefficients")
    except subprocess.CalledProcessError as error:
        print(*error.stdout.decode(errors="replace").splitlines()[-20:], sep="\n", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
