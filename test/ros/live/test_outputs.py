"""What the node publishes for each kind of cloud."""

from types import SimpleNamespace

import numpy as np
import pytest
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy
from rclpy.serialization import serialize_message
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import Marker

from dpcp_ros import GroundConfig, GroundSegmenter, Kind
from dpcp_ros.io.simulation import Block, Label, rotation
from dpcp_ros.io.sources import open_source
from dpcp_ros.messages.cdr import Header
from dpcp_ros.messages.cloud import decode_cloud
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.messages import cloud_message, make_header
from dpcp_ros.ros.outputs import Outputs
from test import scenes
from test.layouts import LAYOUTS, MALFORMED, altered, build, yard
from test.ros.live.harness import YARD, cloud_of, records_of, stamp_of

STREET, IS_GROUND = scenes.scan([*scenes.ramp(20, 0.1), *scenes.car(8, 2)], "32 beams")


def layout_of(message):
    fields = [(field.name, field.offset, field.datatype, field.count) for field in message.fields]
    return fields, message.point_step, message.is_bigendian


def ground_of(outputs):
    return decode_cloud(outputs.labelled).column("ground").astype(bool)


def corners_of(marker):
    return np.array([(point.x, point.y, point.z) for point in marker.points])


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_point_keeps_its_bytes_and_gets_the_clean_clouds_label(lidar, name):
    layout = LAYOUTS[name]
    message, records, points = build(layout)
    expected = GroundSegmenter(GroundConfig(up=layout.up)).segment(points)
    assert expected.inliers.any()
    assert expected.outliers.any()
    lidar.probe.set(up=list(layout.up))

    outputs = lidar.segment(message, frame_id="sensor/frame")

    for output, kept in (
        (outputs.inliers, expected.inliers),
        (outputs.outliers, expected.outliers),
        (outputs.obstacles, expected.obstacles),
    ):
        assert output.header == make_header(lidar.stamp, "sensor/frame")
        assert layout_of(output) == layout_of(message)
        assert (output.height, output.width, output.row_step) == (1, kept.sum(), len(output.data))
        np.testing.assert_array_equal(records_of(output), records[kept])
    labelled = outputs.labelled
    assert labelled.header == outputs.inliers.header
    assert (labelled.height, labelled.width) == (message.height, message.width)
    np.testing.assert_array_equal(records_of(labelled)[:, : layout.step], records)
    np.testing.assert_array_equal(ground_of(outputs), expected.inliers)
    np.testing.assert_array_equal(decode_cloud(labelled).column("kind"), expected.kinds)
    np.testing.assert_allclose(decode_cloud(labelled).column("height"), expected.heights, atol=1e-4)


@pytest.mark.parametrize("name", LAYOUTS)
def test_sensor_msgs_py_reads_every_output(lidar, name):
    reader = pytest.importorskip("sensor_msgs_py.point_cloud2", reason="no sensor_msgs_py here")
    layout = LAYOUTS[name]
    message, _, points = build(layout)
    expected = GroundSegmenter(GroundConfig(up=layout.up)).segment(points)
    lidar.probe.set(up=list(layout.up))

    outputs = lidar.segment(message)

    kept = {"inliers": expected.inliers, "outliers": expected.outliers, "labelled": slice(None)}
    read = {topic: reader.read_points(getattr(outputs, topic)) for topic in kept}
    for topic, rows in kept.items():
        coordinates = np.column_stack([read[topic][axis] for axis in "xyz"])
        np.testing.assert_array_equal(coordinates, points[rows])
    np.testing.assert_array_equal(read["labelled"]["ground"], expected.inliers)
    np.testing.assert_allclose(read["labelled"]["height"], expected.heights, atol=1e-4)


def test_the_plane_is_the_librarys_and_the_markers_lie_on_it(lidar):
    points, _ = scenes.scan(scenes.FLAT, "16 beams", rotation(pitch_deg=10))
    outputs = lidar.segment(cloud_of(points))
    assert outputs.plane == pytest.approx(GroundSegmenter().segment(points).plane)
    assert outputs.plane[3] == pytest.approx(scenes.HEIGHT, abs=0.02)
    patch, arrow = outputs.markers.markers
    assert (patch.type, arrow.type) == (Marker.TRIANGLE_LIST, Marker.ARROW)
    assert 0 < patch.color.a < 1
    assert corners_of(patch) @ outputs.plane[:3] == pytest.approx(-outputs.plane[3])
    foot, tip = corners_of(arrow)
    assert scenes.degrees_between(tip - foot, outputs.plane) < 1e-3
    assert np.linalg.norm(tip - foot) == pytest.approx(2)


def test_coefficients_carry_the_header_and_are_empty_with_no_plane(lidar):
    pytest.importorskip("pcl_msgs.msg", reason="pcl_msgs is not installed")
    outputs = lidar.segment()
    assert outputs.coefficients.header == outputs.inliers.header
    assert list(outputs.coefficients.values) == pytest.approx(outputs.plane, abs=1e-6)
    assert not lidar.segment(cloud_of(yard()[:2])).coefficients.values


def test_cells_are_drawn_on_request_and_then_removed(lidar):
    lidar.probe.set(show_cells=True)
    cells = lidar.segment().markers.markers[-1]
    assert (cells.ns, cells.type, cells.action) == ("cells", Marker.LINE_LIST, Marker.ADD)
    assert cells.scale.x == pytest.approx(0.04)
    assert np.median(corners_of(cells)[:, 2]) == pytest.approx(-1.7, abs=0.02)
    lidar.probe.set(show_cells=False)
    cells = lidar.segment().markers.markers[-1]
    assert (cells.ns, cells.action) == ("cells", Marker.DELETE)


def test_invalid_points_are_in_neither_output_and_are_counted(lidar):
    points = np.vstack([yard(), np.zeros((3 * len(yard()), 3), np.float32)])
    outputs = lidar.segment(cloud_of(points))
    assert outputs.plane == pytest.approx((0, 0, 1, 1.7), abs=0.02)
    assert outputs.inliers.width + outputs.outliers.width == len(yard())
    lidar.probe.status(lambda status: status.values["invalid points"] == str(3 * len(yard())))


def test_obstacles_leave_out_the_body_and_what_is_overhead(lidar):
    random = np.random.default_rng(0)
    branch = random.uniform((-6, -1, 2.5), (-5, 1, 3), (100, 3))
    bonnet = random.uniform((1, -0.5, -0.8), (2, 0.5, -0.7), (50, 3))
    lidar.probe.set(body=[-1.0, 2.1, -1.0, 1.0, -1.5, 0.0])
    outputs = lidar.segment(cloud_of(np.vstack([yard(), branch, bonnet])))
    kinds = decode_cloud(outputs.labelled).column("kind")[len(yard()) :]
    assert kinds.tolist() == [Kind.OVERHEAD] * 100 + [Kind.BODY] * 50
    obstacles = decode_cloud(outputs.obstacles).points
    assert np.count_nonzero(obstacles[:, 2] > -1.5) == 2048  # The yard's wall.
    assert np.count_nonzero(decode_cloud(outputs.outliers).points[:, 2] > -1.5) == 2048 + 150


def test_an_empty_cloud_gives_empty_outputs_with_its_fields(lidar):
    message = altered(LAYOUTS["ouster"], width=0, row_step=0, data=cloud_of(yard()[:0]).data)
    outputs = lidar.segment(message)
    assert outputs.plane is None
    for output in (outputs.inliers, outputs.outliers):
        assert (output.width, len(output.data)) == (0, 0)
        assert layout_of(output) == layout_of(message)


NO_GROUND = {
    "one point": yard()[:1],
    "two points": yard()[:2],
    "all NaN": np.full((500, 3), np.nan),
    "a line": np.column_stack([np.linspace(3, 15, 500), np.zeros(500), np.full(500, -1.7)]),
    "a wall": scenes.scan([Block((6, 6.3), (-30, 30), (-9, 9), Label.BUILDING)], "32 beams")[0],
    "a ceiling": yard()[:, :3] * (1, 1, 0) + (0, 0, 2.5),
}


@pytest.mark.parametrize("name", NO_GROUND)
def test_with_no_ground_every_valid_point_is_an_outlier_and_the_markers_go(lidar, name):
    points = NO_GROUND[name]
    outputs = lidar.segment(cloud_of(points))
    assert [marker.action for marker in outputs.markers.markers] == [Marker.DELETEALL]
    assert outputs.inliers.width == 0
    assert outputs.outliers.width == np.isfinite(points).all(axis=1).sum()
    assert outputs.obstacles.width == outputs.outliers.width
    assert not lidar.planes


@pytest.mark.parametrize(
    ("turn", "shift", "up"),
    [
        pytest.param(np.diag([1, -1, -1]), 0, [0, 0, -1], id="upside down"),
        pytest.param(np.roll(np.eye(3), 1, axis=0), 0, [1, 0, 0], id="swapped axes"),
        pytest.param(rotation(pitch_deg=50), 0, [0, 0, 1], id="tilted"),
        pytest.param(np.eye(3), scenes.HEIGHT, [0, 0, 1], id="base_link"),
    ],
)
def test_any_mount_gives_the_right_ground(lidar, turn, shift, up):
    lidar.probe.set(up=up)
    outputs = lidar.segment(cloud_of((STREET + np.array([0, 0, shift])) @ turn.T))
    assert scenes.degrees_between(outputs.plane, turn[:, 2]) < 0.5
    assert outputs.plane[3] == pytest.approx(scenes.HEIGHT - shift, abs=0.03)
    assert np.mean(ground_of(outputs) == IS_GROUND) > 0.97


def test_a_pitch_step_is_followed_in_the_same_scan(lidar):
    lidar.segment(cloud_of(STREET))
    turn = rotation(pitch_deg=3)
    outputs = lidar.segment(cloud_of(STREET @ turn.T))
    assert scenes.degrees_between(outputs.plane, turn[:, 2]) < 0.2


def test_real_scans_get_the_labels_that_the_library_gives(lidar, data):
    segmenter = GroundSegmenter()
    for scan in open_source(data / "kitti-raw/short-drive"):
        outputs = lidar.segment(cloud_of(scan.cloud.records.view(np.float32)))
        expected = segmenter.segment(scan.points)
        assert outputs.plane == pytest.approx(expected.plane)
        np.testing.assert_array_equal(
            records_of(outputs.inliers), scan.cloud.records[expected.inliers]
        )


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_cloud_is_named_in_the_log_and_the_next_is_handled(lidar, name):
    message, cause = MALFORMED[name]
    stamp = lidar.send(message)
    assert lidar.segment().plane
    assert stamp not in map(stamp_of, lidar.received["outliers"])
    lidar.probe.wait_for_log(cause)
    assert "Traceback" not in lidar.probe.log


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda raw: raw[:1000], id="cut in the data"),
        pytest.param(lambda raw: raw[:14], id="cut in the header"),
        pytest.param(lambda raw: raw.replace(b"frame", b"\xff" * 5, 1), id="no UTF-8"),
    ],
)
def test_the_node_outlives_a_message_that_was_serialised_wrongly(lidar, damage):
    lidar.send_bytes(damage(serialize_message(cloud_message(make_header(1, "frame"), YARD))))
    assert lidar.segment().plane
    lidar.probe.wait_for_log("refused a cloud: the message ")
    assert "Traceback" not in lidar.probe.log


def test_a_late_subscriber_gets_no_stale_cloud(lidar):
    probe = lidar.probe
    stale = stamp_of(lidar.segment().inliers)
    late = probe.listen("dpcp_ground/inliers", PointCloud2)
    probe.wait(lambda: lidar.segment() and late)
    assert min(map(stamp_of, late)) > stale
    for topic in (*lidar.received, "plane"):
        name = f"{probe.namespace}/dpcp_ground/{topic}"
        (publisher,) = probe.node.get_publishers_info_by_topic(name)
        assert publisher.qos_profile.durability == DurabilityPolicy.VOLATILE
        assert publisher.qos_profile.reliability == ReliabilityPolicy.RELIABLE


def test_no_cloud_is_built_until_something_subscribes(probe):
    outputs = Outputs(probe.node, "unheard/")
    result, not_a_cloud = GroundSegmenter().segment(yard()), SimpleNamespace()

    def touches_the_cloud():
        try:
            outputs.publish(Header(0, 0, ""), not_a_cloud, result, NodeParameters.from_values({}))
        except (AttributeError, TypeError):
            return True
        return False

    assert not touches_the_cloud()
    probe.listen("unheard/inliers", PointCloud2)
    probe.wait(touches_the_cloud)
