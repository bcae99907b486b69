"""The shipped configuration files, and the environment that a node's process needs."""

import os
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

from dpcp_ros.errors import DpcpError

# Fast DDS 2 reads the first name, and Fast DDS 3 the second.
PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
OWN_SETUP_VARIABLES = (*PROFILE_VARIABLES, "FASTDDS_BUILTIN_TRANSPORTS", "ROS2_EASY_MODE")
_OWN_SETUP_FILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")

# Each of these can name another machine, or a server to find the others through.
_DISCOVERY_VARIABLES = (
    "ROS_DISCOVERY_SERVER",
    "ROS_SUPER_CLIENT",
    "ROS_STATIC_PEERS",
    "FASTDDS_ENVIRONMENT_FILE",
    "CYCLONEDDS_URI",
)

_KILTED_RCLPY = 9  # Its major version.

# Higher domains reach Linux's ephemeral ports, and low ones are what people pick for robots.
_PRIVATE_DOMAINS = range(60, 101)


def config_file(name: str) -> Path:
    """Return a file of config/, from a checkout or from wherever the package is installed."""
    package = Path(__file__).resolve().parents[2]
    installed = [prefix / "share" / package.name for prefix in package.parents]
    for folder in (package.parent, *installed):
        if (folder / "config" / name).is_file():
            return folder / "config" / name
    raise DpcpError(f"config/{name} is not installed beside {package}")


def dds_profile(environment: Mapping[str, str] = os.environ) -> dict[str, str]:
    """Return the variables that apply the profile for large clouds; none if the user has theirs."""
    if any(name in environment for name in OWN_SETUP_VARIABLES):
        return {}
    reads_folder = environment.get("SKIP_DEFAULT_XML") != "1"
    if reads_folder and any(Path(name).is_file() for name in _OWN_SETUP_FILES):
        return {}
    if _is_kilted_or_later():  # It warns about the older name, and ignores ROS_LOCALHOST_ONLY.
        return {PROFILE_VARIABLES[-1]: str(config_file("fastdds.xml"))}
    # A profile's transports are added to those of ROS_LOCALHOST_ONLY, so UDP would undo it.
    is_local = environment.get("ROS_LOCALHOST_ONLY") == "1"
    profile = config_file("fastdds_localhost.xml" if is_local else "fastdds.xml")
    return dict.fromkeys(PROFILE_VARIABLES, str(profile))


def apply_profile() -> None:
    """Give the profile to this process and its children. Call it before the first node exists."""
    os.environ.update(dds_profile())


def isolate() -> None:
    """Keep this process and its children on this machine, in a DDS domain of their own."""
    for name in (*_DISCOVERY_VARIABLES, *OWN_SETUP_VARIABLES):
        os.environ.pop(name, None)
    os.environ["SKIP_DEFAULT_XML"] = "1"
    os.environ["ROS_DOMAIN_ID"] = str(_PRIVATE_DOMAINS[os.getpid() % len(_PRIVATE_DOMAINS)])
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":  # It has no discovery range.
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    apply_profile()


def _is_kilted_or_later() -> bool:
    try:  # The wheels set no ROS_DISTRO.
        return int(metadata.version("rclpy").partition(".")[0]) >= _KILTED_RCLPY
    except metadata.PackageNotFoundError:
        return False
