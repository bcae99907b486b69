"""A sensor in this process, whose reports and connections wait for no timer."""

import time

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import PointCloud2

from dpcp_ros import GroundSegmenter
from dpcp_ros.messages.cdr import Header
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.cloud_input import cure_for_losses
from dpcp_ros.ros.placement import Placement
from dpcp_ros.ros.sensor import Sensor
from test.layouts import MALFORMED, yard
from test.ros.live.harness import YARD, Lidar, Probe, reported


@pytest.fixture
def sensor(probe):
    return Sensor(probe.node, "points", NodeParameters.from_values({}), lookup=None)


@pytest.fixture
def source(probe, sensor):
    return Lidar(probe, prefix="probe", outputs=["markers"]).connect()


def test_a_drop_is_reported_once_and_stays_in_the_count(sensor, source):
    def dropped_from_a_burst():
        for _ in range(8):
            source.send(YARD)
        source.segment()
        return sensor.input.dropped

    dropped = source.probe.wait(dropped_from_a_burst)
    assert f"dropped {dropped} scans" in reported(sensor)[1]
    level, _, values = reported(sensor)
    assert (level, values["dropped scans"]) == (DiagnosticStatus.OK, str(dropped))


def test_the_rate_is_that_of_the_last_scans_and_includes_refused_ones(sensor, source):
    source.probe.holds_within(0.5, lambda: False)
    started = time.monotonic()
    for count in range(1, 21):
        source.send(MALFORMED["no_z"][0])
        source.probe.wait(lambda count=count: reported(sensor)[2]["refused scans"] == str(count))
    least = 19 / (time.monotonic() - started)
    assert float(reported(sensor)[2]["input rate (Hz)"]) >= round(least, 1)


def test_the_processing_time_is_that_of_the_last_scans(sensor):
    result = GroundSegmenter().segment(yard())
    for seconds in [1.0] * 5 + [0.002, 0.004] * 10:
        sensor.health.segmented(Header(0, 0, ""), result, Placement(), (0, 0, 1), seconds)
    assert reported(sensor)[2]["processing time (ms)"] == "3.00"


def test_a_new_reliability_applies_at_once_and_silence_then_names_the_cure(probe, sensor):
    probe.node.create_publisher(PointCloud2, "points", 1)
    probe.wait(lambda: reported(sensor)[1] == "no input: its publisher is idle")
    sensor.configure(NodeParameters.from_values({"input_reliability": "best_effort"}))
    _, message, values = reported(sensor)
    assert values["reliability"] == "best_effort"
    assert message.endswith(cure_for_losses())


def test_hidden_topics_are_not_suggested(probe, sensor):
    other = probe.enter_context(Probe())
    for topic in ("_view/cloud", "lidar"):
        other.node.create_publisher(PointCloud2, topic, 1)
    message = probe.wait(lambda: "/lidar" in reported(sensor)[1] and reported(sensor)[1])
    assert "_view" not in message
