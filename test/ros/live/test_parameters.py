"""Parameters, from files and while the node runs."""

import math

import numpy as np
import pytest
from rcl_interfaces.srv import DescribeParameters
from rclpy.qos import ReliabilityPolicy

from dpcp_ros import ConfigError, GroundConfig, GroundSegmenter
from dpcp_ros.io.simulation import Block, Label, rotation
from dpcp_ros.io.simulation import Lidar as Beams
from dpcp_ros.parameters.node import TOPIC_UP_HELP, TOPICS_HELP, NodeParameters, live_settings
from dpcp_ros.ros.launching.environment import config_file
from dpcp_ros.ros.parameters import check_qos_overrides
from test import scenes
from test.ros.live.harness import YARD, Lidar, cloud_of, stamp_of

HILL, _ = scenes.scan(scenes.TERRAINS["crest"], "16 beams", rotation(pitch_deg=5))
CHANGES = {
    "surface": "plane",
    "distance_threshold": 0.01,
    "step_rule": "diminishing",
    "step_size": 1e-5,
    "step_decay": 0.05,
    "step_hold": 30,
    "step_period": 9,
    "max_iterations": 1,
    "tolerance": 0.05,
    "up": [0.0, 0.0, -1.0],
    "max_tilt_deg": 0.2,
    "min_range": 12.0,
    "max_range": 9.0,
}


@pytest.mark.parametrize(("name", "value"), CHANGES.items())
def test_a_change_applies_from_the_next_scan(lidar, name, value):
    before = lidar.segment(cloud_of(HILL))
    assert lidar.probe.set(**{name: value}).successful
    lidar.probe.reset()
    after = lidar.segment(cloud_of(HILL))
    expected = GroundSegmenter(GroundConfig(**{name: value})).segment(HILL)
    assert (after.plane, after.inliers.width) == (expected.plane, expected.inliers.sum())
    assert (after.plane, after.inliers.width) != (before.plane, before.inliers.width)
    assert lidar.probe.get(name) == {name: value}


def test_an_integer_is_accepted_for_a_double(lidar):
    assert lidar.probe.set_atomically(
        distance_threshold=1, up=[0, 0, 1], surface="plane"
    ).successful
    expected = GroundSegmenter(GroundConfig(distance_threshold=1.0, surface="plane")).segment(HILL)
    assert lidar.segment(cloud_of(HILL)).inliers.width == expected.inliers.sum()


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("tolerance", "1e-4", 1e-4),
        ("max_iterations", "1e2", 100),
        ("up", "[0.1, 0, 1]", [0.1, 0.0, 1.0]),
        ("points.up", "[0, -1e-1, 1]", [0.0, -0.1, 1.0]),
        ("body", "[-1, 2.5, -1, 1, -2, 0]", [-1.0, 2.5, -1.0, 1.0, -2.0, 0.0]),
        ("body", "[]", []),
    ],
)
def test_numbers_and_lists_that_arrive_as_text_are_stored_in_their_type(lidar, name, text, value):
    assert lidar.probe.set(**{name: text}).successful
    assert repr(lidar.probe.get(name)[name]) == repr(value)


@pytest.mark.parametrize(
    ("name", "value", "allowed"),
    [
        ("distance_threshold", -1.0, "0.001"),
        ("distance_threshold", -1, "0.001"),
        ("distance_threshold", math.nan, "0.001"),
        ("distance_threshold", "thick", "0.001"),
        ("distance_threshold", None, "0.001"),
        ("distance_threshold", "1e3", "0.001"),
        ("max_iterations", 0, "10000"),
        ("max_iterations", "1e30", "10000"),
        ("up", "[0, 1, up]", "three finite numbers"),
        ("base_frame", 7, "a TF frame"),
        ("max_iterations", 2.5, "10000"),
        ("step_rule", "fastest", "backtracking"),
        ("warm_start", 1, "true or false"),
        ("up", [0.0, 0.0, 0.0], "not all zero"),
        ("points.up", [0.0, 1.0], "three finite numbers"),
        ("min_range", 500.0, "below max_range"),
        ("input_reliability", "sometimes", "best_effort"),
        ("input_topics", ["other"], "read-only"),
    ],
)
def test_a_bad_value_is_refused_with_its_name_and_range(lidar, name, value, allowed):
    before = lidar.probe.get(name)
    answer = lidar.probe.set(**{name: value})
    assert not answer.successful
    assert name in answer.reason
    assert allowed in answer.reason
    assert "array" not in answer.reason  # A list is shown as the user wrote it.
    assert lidar.probe.get(name) == before
    assert lidar.segment(cloud_of(HILL)).plane == GroundSegmenter().segment(HILL).plane


def test_one_bad_value_refuses_a_whole_atomic_change(lidar):
    assert not lidar.probe.set_atomically(max_range=9.0, step_rule="fastest").successful
    assert lidar.segment(cloud_of(HILL)).plane == GroundSegmenter().segment(HILL).plane


def test_every_setting_is_described_with_its_range(lidar):
    settings = live_settings()
    answer = lidar.probe.call(DescribeParameters, "describe_parameters", names=list(settings))
    for descriptor, setting in zip(answer.descriptors, settings.values(), strict=True):
        assert descriptor.description == setting.help
        assert descriptor.additional_constraints == setting.allowed
        ranges = [*descriptor.integer_range, *descriptor.floating_point_range]
        limits = [(item.from_value, item.to_value) for item in ranges]
        assert limits == ([setting.limits] if setting.limits else [])
        assert bool(descriptor.integer_range) == (type(setting.default) is int)


def test_the_other_parameters_are_described(lidar):
    names = ["input_topics", "points.up"]
    answer = lidar.probe.call(DescribeParameters, "describe_parameters", names=names)
    assert [item.description for item in answer.descriptors] == [TOPICS_HELP, TOPIC_UP_HELP]


def test_no_scan_is_lost_to_changes_in_mid_stream(lidar):
    for index in range(10):
        stamp = lidar.send(YARD)
        assert lidar.probe.set(distance_threshold=0.1 + index / 100).successful
        lidar.probe.wait(lambda stamp=stamp: lidar.of(stamp))


def test_a_longer_queue_loses_nothing_of_a_burst(lidar):
    lidar.probe.set(queue_size=40)
    lidar.connect()
    before = lidar.probe.status().values
    for _ in range(15):
        lidar.send(YARD)
    lidar.segment()
    count = str(int(before["segmented scans"]) + 16)
    after = lidar.probe.status(lambda status: status.values["segmented scans"] == count).values
    assert after["dropped scans"] == before["dropped scans"]
    lidar.probe.set(queue_size=2)
    lidar.connect()


def test_max_points_refuses_a_larger_cloud(lidar):
    lidar.probe.set(max_points=YARD.width)
    stamp = lidar.send(cloud_of(HILL))
    assert lidar.segment(YARD).plane
    assert stamp not in map(stamp_of, lidar.received["outliers"])
    lidar.probe.wait_for_log(f"{len(HILL)} points, over max_points ({YARD.width})")


def test_the_shipped_file_gives_the_defaults(probe):
    probe.start("ground_node", arguments=["--params-file", str(config_file("ground.yaml"))])
    defaults = NodeParameters.from_values({}).values()
    assert probe.get(*defaults) == defaults
    assert "unknown parameter" not in probe.log


def test_a_users_file_is_read_and_a_misspelt_name_gets_a_warning(probe, tmp_path):
    outliers = f"{probe.namespace}/dpcp_ground/outliers"
    path = tmp_path / "mine.yaml"
    path.write_text(
        "/**:\n  ros__parameters:\n    max_range: 30\n    distance_treshold: 0.3\n"
        f"    qos_overrides.{outliers}.publisher.reliability: best_effort\n"
        f"    qos_overrides.{outliers}.publisher.reliabilty: reliable\n    tolerance: '1e-4'\n"
    )
    probe.start("ground_node", arguments=["--params-file", str(path)])
    assert probe.get("max_range", "tolerance") == {"max_range": 30.0, "tolerance": 1e-4}
    assert "publisher.reliabilty is ignored" in probe.log
    assert "distance_treshold is ignored; did you mean distance_threshold?" in probe.log
    assert probe.log.count("unknown parameter") == 2
    (publisher,) = probe.wait(lambda: probe.node.get_publishers_info_by_topic(outliers))
    assert publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT


def test_a_bad_value_at_start_up_stops_the_node_with_one_line(probe):
    assert probe.exit_status(probe.start("ground_node", {"step_size": 7.0})) == 1
    allowed = live_settings()["step_size"].allowed
    assert probe.log.endswith(f"ground_node: step_size must be {allowed}; got 7.0\n")
    assert "Traceback" not in probe.log


def test_a_misspelt_qos_value_stops_the_node_with_one_line(probe):
    name = f"qos_overrides.{probe.namespace}/dpcp_ground/outliers.publisher.reliability"
    assert probe.exit_status(probe.start("ground_node", {name: "best_efort"})) == 1
    (line,) = probe.log.splitlines()
    assert line.startswith(f"ground_node: {name} must be one of ")
    assert "best_effort" in line


@pytest.mark.parametrize(
    ("policy", "good", "bad"),
    [
        ("reliability", "RELIABLE", ["unknown", 1, ""]),
        ("history", "keep_all", ["keep-last", True]),
        ("depth", 0, [-1, 2.5, "ten", True, 2**31]),
    ],
)
def test_every_qos_policy_is_checked(policy, good, bad):
    name = f"qos_overrides./dpcp_ground/inliers.publisher.{policy}"
    check_qos_overrides({name: good, policy: "not an override"})
    for value in bad:
        with pytest.raises(ConfigError, match=policy):
            check_qos_overrides({name: value})


def test_the_indoor_preset_finds_the_floor_of_a_room(probe):
    walls = [((3.5, 3.6), (-2, 2)), ((-1, 4), (1.5, 1.6)), ((-1, 4), (-1.6, -1.5))]
    room = [
        *scenes.FLAT,
        *(Block(x, y, (0, 2.4), Label.BUILDING) for x, y in walls),
        Block((-1, 4), (-2, 2), (2.4, 2.5), Label.BUILDING),
        Block((1.5, 1.7), (-0.1, 0.1), (0, 0.1), Label.OBJECT),
    ]
    camera = Beams(beams=120, elevation_deg=(-20, 40), columns=720, noise=0.004)
    points, is_floor = scenes.scan(room, camera, height=0.3)
    ahead = points[:, 0] > abs(points[:, 1])
    (forward, left, up), is_floor = points[ahead].T, is_floor[ahead]
    assert is_floor.mean() < 0.4
    preset = config_file("indoor_depth_camera.yaml")
    probe.start("ground_node", arguments=["--params-file", str(preset)])
    cloud = cloud_of(np.column_stack([-left, -up, forward]))

    outputs = Lidar(probe).connect(cloud).segment(cloud)

    assert outputs.plane == pytest.approx((0, -1, 0, 0.3), abs=0.01)
    assert outputs.inliers.width == pytest.approx(is_floor.sum(), rel=0.05)
