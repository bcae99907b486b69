"""What the node says about itself."""

import time
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.time import Time
from rclpy.utilities import get_rmw_implementation_identifier
from rosgraph_msgs.msg import Clock

from dpcp_ros import GroundSegmenter, kernels
from dpcp_ros.io.scan import DEFAULT_PERIOD_NS
from dpcp_ros.io.simulation import rotation
from test.layouts import MALFORMED, yard
from test.ros.live.harness import YARD, Lidar, cloud_of, stamp_of


def test_a_healthy_node_reports_its_figures(lidar):
    points = yard() @ rotation(pitch_deg=10).T
    status = lidar.probe.status_while(
        lambda: lidar.send(cloud_of(points)),
        lambda status: (
            status.message == "ok" and abs(float(status.values["tilt (deg)"]) - 10) < 0.2
        ),
    )
    values = status.values
    assert status.level == DiagnosticStatus.OK
    assert float(values["height (m)"]) == pytest.approx(1.7, abs=0.01)
    segmenter = GroundSegmenter()
    repeats = [segmenter.segment(points) for _ in range(20)]
    assert float(values["inlier share"]) == pytest.approx(repeats[0].inliers.mean(), abs=0.01)
    assert int(values["iterations"]) in {result.iterations for result in repeats}
    assert (values["back end"], values["invalid points"]) == (kernels.BACKEND, "0")
    for name in ("input rate (Hz)", "processing time (ms)"):
        assert float(values[name]) > 0


def test_no_plane_is_a_warning(lidar):
    status = lidar.probe.status_while(
        lambda: lidar.send(cloud_of(yard()[:2])),
        lambda status: status.message == "no plane: too few points in range",
    )
    assert status.level == DiagnosticStatus.WARN


def test_malformed_clouds_are_all_counted_but_logged_once(lidar):
    for _ in range(5):
        lidar.send(MALFORMED["no_z"][0])
        lidar.segment()
    lidar.probe.status(lambda status: status.values["refused scans"] == "5")
    assert lidar.probe.log.count("no field z") == 1
    status = lidar.probe.status_while(
        lambda: lidar.send(MALFORMED["no_z"][0]),
        lambda status: status.level == DiagnosticStatus.ERROR,
    )
    assert "no field z" in status.message


def test_a_slow_node_drops_old_scans_and_counts_them(lidar):
    probe = lidar.probe
    before = int(probe.status().values["dropped scans"])
    probe.set_atomically(step_rule="diminishing_sqrt", max_iterations=10_000, tolerance=0.0)

    def dropped_from_a_burst():
        stamps = [lidar.send(YARD) for _ in range(20)]
        probe.wait(lambda: lidar.of(stamps[-1]))  # The newest is never dropped.
        return len(set(stamps) - set(map(stamp_of, lidar.received["outliers"])))

    dropped = probe.wait(dropped_from_a_burst)
    probe.status(lambda status: int(status.values["dropped scans"]) == before + dropped)


def test_a_burst_is_blamed_on_the_node_only_if_it_is_busy(lidar):
    def burst():
        for _ in range(10):
            lidar.send(YARD)

    status = lidar.probe.status_while(burst, lambda status: "in bursts" in status.message)
    assert "too slow" not in status.message
    lidar.probe.set_atomically(step_rule="diminishing_sqrt", max_iterations=10_000, tolerance=0.0)
    lidar.probe.status_while(
        burst,
        lambda status: status.message.startswith("too slow for the input"),
    )
    lidar.segment()


def test_scans_that_never_arrive_are_counted_and_the_cure_is_named(probe):
    probe.start("ground_node")
    lidar = Lidar(probe, outputs=["markers"]).connect()
    before = probe.status().values  # A node that starts slowly drops some of `connect`'s scans.
    lidar.stamp += 3600 * 10**9  # A pause is not a loss.
    for skipped in [0] * 10 + [1, 0, 3, 1, 0]:
        lidar.stamp += skipped * DEFAULT_PERIOD_NS
        lidar.segment()
    missing = str(int(before["missing scans"]) + 5)
    status = probe.status(lambda status: status.values["missing scans"] == missing)
    assert status.values["dropped scans"] == before["dropped scans"]

    def lose_one():
        lidar.stamp += DEFAULT_PERIOD_NS
        lidar.send(YARD)

    status = probe.status_while(lose_one, lambda status: "scans are missing" in status.message)
    assert status.level == DiagnosticStatus.WARN
    cure = (
        "socket buffers, which" if "cyclone" in get_rmw_implementation_identifier() else "profile"
    )
    assert cure in status.message
    probe.wait_for_log(cure)
    probe.status_while(lambda: lidar.send(YARD), lambda status: status.message == "ok")


def test_the_diagnostics_have_the_simulated_time_and_its_ticks_wake_nobody(probe):
    node = probe.start("ground_node", {"use_sim_time": True}, ["-r", "/clock:=clock"])
    publisher = probe.node.create_publisher(Clock, "clock", 1)
    reports = probe.listen("/diagnostics", DiagnosticArray)
    probe.wait(publisher.get_subscription_count)

    def executors_cpu_ns():
        return int(Path(f"/proc/{node.pid}/task/{node.pid}/schedstat").read_text().split()[0])

    probe.status()
    theirs, ours = executors_cpu_ns(), time.thread_time_ns()
    for second in range(1, 501):
        publisher.publish(Clock(clock=Time(seconds=second).to_msg()))
        time.sleep(0.002)
    # Handling each tick costs several times as much as sending it.
    assert executors_cpu_ns() - theirs < (time.thread_time_ns() - ours) / 2
    probe.wait(lambda: any(report.header.stamp.sec == 500 for report in reports))


def test_a_scan_starts_warm_unless_there_is_a_reason_not_to(lidar):
    probe, counts = lidar.probe, count(1)
    lidar.segment()

    def start_of_next_scan():
        # Each scan has a count of invalid points of its own, which marks the report on it.
        invalid = next(counts)
        lidar.segment(cloud_of(np.vstack([yard(), np.zeros((invalid, 3), np.float32)])))
        return probe.status(lambda s: s.values["invalid points"] == str(invalid)).values["start"]

    assert start_of_next_scan() == "warm"
    lidar.stamp -= 60 * 10**9  # A bag loops.
    assert start_of_next_scan() == "cold"
    probe.reset()
    assert start_of_next_scan() == "cold"
    assert start_of_next_scan() == "warm"
    probe.set(warm_start=False)
    assert start_of_next_scan() == "cold"
