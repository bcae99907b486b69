import numpy as np
import pytest

from dpcp_ros import GroundResult, Kind, Status
from dpcp_ros.messages.cloud import decode_cloud
from dpcp_ros.messages.outputs import labelled_cloud, subset_cloud, whole_cloud
from test.layouts import LAYOUTS, XYZ, Layout, altered, build, field

CASES = {name: build(layout)[0] for name, layout in LAYOUTS.items()} | {
    "empty": altered(width=0, row_step=0, data=b""),
    "no_room_before_height": build(Layout(XYZ, 15))[0],
    "pcl_padding": altered(
        fields=[*altered().fields[:3], field("_", 12, 2, 2), field("_", 14, 2, 2)]
    ),
    "count_zero": altered(fields=[field(name, 4 * at, count=0) for at, name in enumerate("xyz")]),
}


def labels_for(cloud):
    heights = np.random.default_rng(0).normal(size=len(cloud)).astype(np.float32)
    heights[~np.isfinite(cloud.points).all(axis=1)] = np.nan
    valid, inliers = np.isfinite(heights), abs(heights) < 0.5
    kinds = np.select([inliers, heights < 0, valid], [Kind.GROUND, Kind.UNDERGROUND, Kind.OBSTACLE])
    return GroundResult(None, inliers, valid, heights, 0, False, Status.OK, None, np.uint8(kinds))


@pytest.mark.parametrize("name", CASES)
def test_every_output_point_has_its_inputs_bytes(name):
    cloud = decode_cloud(CASES[name])
    result = labels_for(cloud)
    inliers, heights = result.inliers, result.heights

    subset = subset_cloud(cloud, inliers)
    assert subset.data.tobytes() == cloud.records[inliers].tobytes()
    assert (subset.height, subset.width, subset.row_step) == (1, inliers.sum(), len(subset.data))
    assert (subset.fields, subset.is_bigendian) == (cloud.fields, cloud.is_bigendian)
    assert whole_cloud(cloud).data.tobytes() == cloud.records.tobytes()

    payload = labelled_cloud(cloud, result)
    labelled = decode_cloud(payload)
    assert (labelled.height, labelled.width) == (cloud.height, cloud.width)
    assert payload.is_dense == np.isfinite(heights).all()
    np.testing.assert_array_equal(labelled.records[:, : cloud.point_step], cloud.records)
    np.testing.assert_array_equal(labelled.column("ground"), inliers)
    np.testing.assert_array_equal(labelled.column("height"), heights)
    np.testing.assert_array_equal(labelled.column("kind"), result.kinds)


@pytest.mark.parametrize("name", sorted(CASES.keys() - {"empty"}))
def test_no_byte_of_an_output_is_left_as_the_memory_was(name):
    cloud = decode_cloud(CASES[name])
    result = labels_for(cloud)
    subset, labelled = subset_cloud(cloud, result.inliers), labelled_cloud(cloud, result)
    for payload in (whole_cloud(cloud), subset, labelled):
        used = np.full(payload.size, 0xA5, np.uint8)
        payload.write(used)
        assert used.tobytes() == payload.data.tobytes()


@pytest.mark.parametrize(
    ("step", "offsets", "labelled_step"),
    [
        (16, [16, 20, 17], 24),
        (13, [13, 16, 14], 20),
        (22, [22, 24, 23], 28),
        (15, [15, 16, 20], 24),
    ],
)
def test_the_labels_keep_their_offsets(step, offsets, labelled_step):
    cloud = decode_cloud(build(Layout(XYZ, step))[0])
    payload = labelled_cloud(cloud, labels_for(cloud))
    assert [item.offset for item in payload.fields[3:]] == offsets
    assert payload.point_step == labelled_step


def test_fields_named_like_the_labels_are_kept_under_another_name():
    cloud = first = decode_cloud(CASES["already_labelled"])
    for _ in range(2):
        cloud = decode_cloud(labelled_cloud(cloud, labels_for(cloud)))
    assert [item.name for item in cloud.fields[3:]] == [
        *("input_ground", "input_height", "input_input_ground", "input_input_height"),
        *("input_kind", "ground", "height", "kind"),
    ]
    np.testing.assert_array_equal(cloud.column("input_ground"), first.column("ground"))


@pytest.mark.parametrize("name", CASES)
def test_sensor_msgs_py_reads_every_output(name):
    point_cloud2 = pytest.importorskip("sensor_msgs_py.point_cloud2")
    from sensor_msgs.msg import PointCloud2, PointField

    def read(payload):
        fields = [PointField(**item._asdict()) for item in payload.fields]
        names = PointCloud2.get_fields_and_field_types().keys() - {"header"}
        parts = {name: getattr(payload, name) for name in names} | {"fields": fields}
        values = point_cloud2.read_points(PointCloud2(**parts))
        return np.column_stack([values["x"], values["y"], values["z"]]), values

    cloud = decode_cloud(CASES[name])
    result = labels_for(cloud)
    inliers, heights = result.inliers, result.heights
    np.testing.assert_array_equal(read(subset_cloud(cloud, inliers))[0], cloud.points[inliers])
    points, values = read(labelled_cloud(cloud, result))
    np.testing.assert_array_equal(points, cloud.points)
    np.testing.assert_array_equal(values["ground"], inliers)
    np.testing.assert_array_equal(values["height"], heights)
