"""What the node says about itself."""

from itertools import count

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus

from dpcp_ros import GroundSegmenter, kernels
from dpcp_ros.io.simulation import rotation
from test.layouts import MALFORMED, yard
from test.ros.live.harness import YARD, cloud_of, stamp_of


def status_while(probe, action, condition):
    """Return a status that meets a condition, repeating `action` for as long as that takes."""
    timer = probe.node.create_timer(0.2, action)
    try:
        return probe.status(condition)
    finally:
        probe.node.destroy_timer(timer)


def test_a_healthy_node_reports_its_figures(lidar):
    points = yard() @ rotation(pitch_deg=10).T
    status = status_while(
        lidar.probe,
        lambda: lidar.send(cloud_of(points)),
        lambda status: (
            status.message == "ok" and abs(float(status.values["tilt (deg)"]) - 10) < 0.2
        ),
    )
    values = status.values
    assert status.level == DiagnosticStatus.OK
    assert float(values["height (m)"]) == pytest.approx(1.7, abs=0.01)
    share = GroundSegmenter().segment(points).inliers.mean()
    assert float(values["inlier share"]) == pytest.approx(share, abs=0.01)
    assert (values["back end"], values["invalid points"]) == (kernels.BACKEND, "0")
    for name in ("input rate (Hz)", "processing time (ms)", "iterations"):
        assert float(values[name]) > 0


def test_no_plane_is_a_warning(lidar):
    status = status_while(
        lidar.probe,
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
    status = status_while(
        lidar.probe,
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
