import numpy as np
import pytest

from dpcp_ros.io.simulation import Block, Label, Lidar, SimulatedDrive, rotation
from test.scenes import FLAT


@pytest.mark.parametrize("x", [8, -9])
def test_rays_end_on_the_nearest_block_however_the_sensor_is_turned(x):
    box = Block((x, x + 1), (-1, 1), (0, 2), Label.OBJECT)
    turn = rotation(roll_deg=20, pitch_deg=5)
    points, labels = Lidar(noise=0).scan([*FLAT, box], (0, 0, 1.5), turn)
    world = points[:, :3] @ turn.T + (0, 0, 1.5)
    road, on_box = world[labels == Label.ROAD], world[labels == Label.OBJECT]
    assert abs(road[:, 2]).max() < 1e-3
    assert len(on_box) > 100
    np.testing.assert_allclose(abs(on_box[:, 0]), 8, atol=1e-3)
    assert not ((road[:, 0] / x > 1) & (abs(road[:, 1]) < 0.9)).any()  # The box's shadow.


def test_the_drive_repeats_itself_at_10_hz_with_every_kind_of_thing():
    drive = SimulatedDrive(frames=2)
    (first, second), (again, _) = drive, drive
    np.testing.assert_array_equal(first.points, again.points)
    assert second.stamp - first.stamp == pytest.approx(0.1)
    assert set(first.labels.tolist()) == set(Label) - {Label.OBJECT}
