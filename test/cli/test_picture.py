from dataclasses import replace

import numpy as np
import pytest

from dpcp_ros import GroundResult, GroundSegmenter, Kind, Plane, Status
from dpcp_ros.cli.picture import HEIGHT, KEY, WIDTH, draw
from dpcp_ros.io.writers.staging import OutputError
from test.layouts import yard

image = pytest.importorskip("matplotlib.image", reason="the plot extra is not installed")
to_rgb = pytest.importorskip("matplotlib.colors").to_rgb


def picture_of_the_yard(path, turn):
    points = yard()
    heights = points[:, 2] + np.float32(1.7)
    plane = Plane(*np.asarray(turn, float)[:, 2], 1.7)
    result = GroundResult(
        plane, heights < 0.1, np.ones(len(points), bool), heights, 1, False, Status.OK
    )
    draw(points @ np.transpose(turn), result, path)
    return image.imread(path)[..., :3]


def test_ground_is_green_and_a_turned_sensor_gives_the_same_picture(tmp_path):
    upright = picture_of_the_yard(tmp_path / "a.png", np.eye(3))
    red, green, blue = upright.T
    assert upright.shape == (HEIGHT, WIDTH, 3)
    assert (green > np.maximum(red, blue) + 0.2).sum() > (red > green + 0.2).sum() > 500
    for turn in (np.diag([1, -1, -1]), [[1, 0, 0], [0, 0, -1], [0, 1, 0]]):
        np.testing.assert_allclose(
            picture_of_the_yard(tmp_path / "b.png", turn), upright, atol=0.01
        )


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("points", [[], [[0, 0, 2]], [[np.nan] * 3, [3e38, 1, 1], [2, 1, 0]]])
def test_a_scan_with_no_plane_is_drawn_too(tmp_path, points):
    points = np.float32(points).reshape(-1, 3)
    draw(points, GroundSegmenter().segment(points), tmp_path / "a.PNG")
    assert image.imread(tmp_path / "a.PNG").shape[:2] == (HEIGHT, WIDTH)


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(OutputError, match=r"must end with one of \.png"):
        draw(yard(), None, tmp_path / "a.txt")


@pytest.mark.parametrize("kind", [Kind.EDGE, Kind.OVERHEAD, Kind.UNDERGROUND, Kind.BODY])
def test_each_kind_has_its_own_colour_wherever_the_sensor_is(tmp_path, kind):
    origin = np.array([2000.0, 0, 30])
    points = yard() + origin
    result = GroundSegmenter().segment(points, origin=origin)
    draw(
        points,
        replace(result, kinds=np.full(len(points), kind, np.uint8)),
        tmp_path / "a.png",
        origin=origin,
    )
    pixels = image.imread(tmp_path / "a.png")[HEIGHT // 4 :, :, :3].reshape(-1, 3)
    dots = pixels[pixels.max(axis=1) > 0.6]
    colours = {each: to_rgb(colour) for each, (_, colour) in KEY.items()}
    assert len(dots) > 10_000
    assert (
        min(colours, key=lambda each: np.linalg.norm(dots.mean(0) / 0.85 - colours[each])) is kind
    )
