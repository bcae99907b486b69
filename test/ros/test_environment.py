"""The DDS profile, and the environment of the demo."""

import os
from unittest.mock import patch
from xml.etree import ElementTree

import pytest

from dpcp_ros.ros.launching import environment
from dpcp_ros.ros.launching.environment import config_file, dds_profile, isolate

DOCKERS_SHM = 64 * 2**20
OWN_SETUPS = [
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTDDS_BUILTIN_TRANSPORTS",
    "ROS2_EASY_MODE",
]


def test_the_profile_keeps_udp_beside_shared_memory():
    (path,) = set(dds_profile({}).values())
    assert path == str(config_file("fastdds.xml"))
    assert [item.text for item in ElementTree.parse(path).findall(".//{*}type")] == ["SHM", "UDPv4"]


@pytest.mark.parametrize("name", OWN_SETUPS)
def test_a_users_own_variable_is_left_alone(name):
    assert dds_profile({name: "mine"}) == {}


def test_a_users_own_file_in_the_working_folder_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "DEFAULT_FASTRTPS_PROFILES.xml").touch()
    assert dds_profile({}) == {}


@pytest.mark.parametrize("name", ["fastdds.xml", "fastdds_localhost.xml"])
def test_a_player_the_node_and_the_view_fit_in_dockers_shared_memory(name):
    size = int(ElementTree.parse(config_file(name)).find(".//{*}segment_size").text)
    assert 3 * size + 8 * 2**20 <= DOCKERS_SHM  # The rest is for ports and for other processes.


@pytest.mark.parametrize(
    ("is_kilted", "name"), [(False, "fastdds_localhost.xml"), (True, "fastdds.xml")]
)
def test_ros_localhost_only_counts_until_kilted(monkeypatch, is_kilted, name):
    monkeypatch.setattr(environment, "_is_kilted_or_later", lambda: is_kilted)
    assert set(dds_profile({"ROS_LOCALHOST_ONLY": "1"}).values()) == {str(config_file(name))}


def test_the_demo_drops_every_setting_that_can_lead_off_the_machine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "DEFAULT_FASTDDS_PROFILES.xml").touch()
    names = ["ROS_DISCOVERY_SERVER", "ROS_STATIC_PEERS", "ROS_SUPER_CLIENT", "CYCLONEDDS_URI"]
    with patch.dict(os.environ, dict.fromkeys([*names, *OWN_SETUPS], "the user's")):
        isolate()
        assert [name for name, value in os.environ.items() if value == "the user's"] == []
        assert "config/fastdds" in os.environ["FASTDDS_DEFAULT_PROFILES_FILE"]
        assert os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
