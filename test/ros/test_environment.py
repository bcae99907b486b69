"""The DDS profile, and the command that replays a rosbag2."""

from xml.etree import ElementTree

import pytest

from dpcp_ros import DpcpError
from dpcp_ros.ros.launching.environment import OWN_SETUP_VARIABLES, config_file, dds_profile
from dpcp_ros.ros.launching.replay import Rosbag, find_rosbag
from test import recordings


def test_the_profile_keeps_udp_beside_shared_memory():
    (path,) = set(dds_profile({}).values())
    assert path == str(config_file("fastdds.xml"))
    assert [item.text for item in ElementTree.parse(path).findall(".//{*}type")] == ["SHM", "UDPv4"]


@pytest.mark.parametrize("name", OWN_SETUP_VARIABLES)
def test_a_users_own_variable_is_left_alone(name):
    assert dds_profile({name: "mine"}) == {}


def test_a_users_own_file_in_the_working_folder_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "DEFAULT_FASTRTPS_PROFILES.xml").touch()
    assert dds_profile({}) == {}


def test_a_rosbag2_is_found_with_its_topic(tmp_path):
    clouds = recordings.ouster_clouds()
    one = recordings.write_rosbag2(tmp_path / "one", {"/os/points": clouds})
    two = recordings.write_rosbag2(tmp_path / "two", {"/a": clouds, "/b": clouds})
    assert find_rosbag(one, None) == Rosbag(one, "/os/points")
    assert find_rosbag(two, "b") == Rosbag(two, "/b")
    with pytest.raises(DpcpError, match="/a, /b"):
        find_rosbag(two, None)


def test_other_sources_are_left_to_the_player(tmp_path):
    drive = recordings.write_raw_drive(tmp_path / "drive")
    assert find_rosbag(drive, None) is None
    assert find_rosbag(next(drive.rglob("*.bin")), None) is None


def test_the_play_command_keeps_a_path_whole_and_passes_rate_and_loop(tmp_path):
    bag = Rosbag(tmp_path / "my bag", "/points")
    command = bag.play_command(rate=0.5, loop=True)
    assert command[:6] == ["ros2", "bag", "play", str(bag.folder), "--rate", "0.5"]
    assert set(command) - set(bag.play_command(rate=0.5, loop=False)) == {"--loop"}
