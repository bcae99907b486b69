"""Generate pcl_msgs/ModelCoefficients into the running virtual environment of ROS wheels.

ROS distributions ship pcl_msgs, but it has no wheel. The real message generator does. With the
argument livox_ros_driver2, this generates that driver's messages instead, for the tests.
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

# The members of each message, by package.
MESSAGES = {
    "pcl_msgs": {"ModelCoefficients": "std_msgs/Header header, float32[] values"},
    "livox_ros_driver2": {
        "CustomPoint": "uint32 offset_time, float32 x, float32 y, float32 z, "
        "uint8 reflectivity, uint8 tag, uint8 line",
        "CustomMsg": "std_msgs/Header header, uint64 timebase, uint32 point_num, uint8 lidar_id, "
        "uint8[3] rsvd, CustomPoint[] points",
    },
}

BUILD_FILES = {
    "CMakeLists.txt": """cmake_minimum_required(VERSION 3.20)
project({package})
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
rosidl_generate_interfaces({package} {messages} DEPENDENCIES std_msgs)
ament_package()
""",
    "package.xml": """<package format="3">
  <name>{package}</name>
  <version>1.0.0</version>
  <description>The messages of {package} that dpcp_ros uses</description>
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


def build(source: Path, package: str) -> None:
    files = {
        f"msg/{name}.msg": members.replace(", ", "\n") + "\n"
        for name, members in MESSAGES[package].items()
    }
    words = {"package": package, "messages": " ".join(files)}
    files |= {name: text.format(**words) for name, text in BUILD_FILES.items()}
    for name, text in files.items():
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


def main(package: str = "pcl_msgs") -> int:
    if sys.prefix == sys.base_prefix:
        print("Run this with the Python of a virtual environment.", file=sys.stderr)
        return 2
    try:
        run(sys.executable, "-m", "pip", "install", "catkin_pkg", "cmake", *generator_wheels())
        repair_include_paths(Path(sys.prefix))
        with tempfile.TemporaryDirectory() as source:
            build(Path(source), package)
        run(sys.executable, "-c", f"import {package}.msg")
    except subprocess.CalledProcessError as error:
        print(*error.stdout.decode(errors="replace").splitlines()[-20:], sep="\n", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
