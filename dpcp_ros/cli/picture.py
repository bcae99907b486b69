"""A picture of a segmented scan: a view from behind and above, with a colour for each kind."""

import io
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dpcp_ros.ground.result import GroundResult, Kind
from dpcp_ros.io.extras import needs_extra
from dpcp_ros.io.writers.staging import OutputError, write_file

Floats = NDArray[np.float64]

WIDTH, HEIGHT = 1600, 800
SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".pdf", ".svg")

_DOTS_PER_INCH = 100
_OVERSAMPLING = 2  # Drawn this much larger and averaged down, for smooth dots.
_BACKGROUND = np.array([0.045, 0.055, 0.085])
# The colours of the RViz view. Obstacles go from theirs to _HIGH_OBSTACLE with height.
KEY = {
    Kind.GROUND: ("ground", "#3cc873"),
    Kind.OBSTACLE: ("obstacle", "#ff3c32"),
    Kind.EDGE: ("edge of a drop", "#ff50dc"),
    Kind.OVERHEAD: ("overhead", "#6e8cc8"),
    Kind.UNDERGROUND: ("under the ground", "#9664e6"),
    Kind.BODY: ("the vehicle", "#e1e1e1"),
}
_HIGH_OBSTACLE = "#ffd76e"

# The camera, in units of the scene's radius, so that a room and a street both fill the picture.
_RADIUS_PERCENTILE = 85
_EYE = np.array([-1.35, -0.95, 0.9])
_TARGET = np.array([0.12, 0.0, 0.0])
_FOCAL_LENGTH = 0.82  # In picture widths.
_NEAREST = 0.1
_HAZE = 16.0  # The distance at which a dot has faded to 1/e.
_ONE_SIDED = 0.6  # A scan whose mean bearing is this long looks one way, and not all around.

_DENSE_SCAN = 100_000  # Points. A sparser scan gets larger dots.
_DOT_RADIUS = 3.4  # Oversampled pixels, at a distance of one scene radius.
_DOT_LIMITS = (1, 6)


def check_picture(path: Path) -> None:
    """Raise now if `draw` could not write `path`, and not at the end of a long run."""
    if path.suffix.lower() not in SUFFIXES:
        raise OutputError(f"{path}: a picture's name must end with one of {', '.join(SUFFIXES)}")
    with needs_extra("plot", path):
        import matplotlib  # noqa: F401


def draw(
    points: NDArray[Any],
    result: GroundResult,
    path: Path | str,
    *,
    up: ArrayLike = (0, 0, 1),
    origin: ArrayLike | None = None,
) -> None:
    """Draw (N, 3 or more) `points` around `origin`. `up` is used only where there is no plane."""
    check_picture(Path(path))
    image = np.tile(_BACKGROUND.astype("f4"), (HEIGHT * _OVERSAMPLING, WIDTH * _OVERSAMPLING, 1))
    if result.valid.any():
        centre = np.zeros(3) if origin is None else np.asarray(origin, np.float64)
        scene = _levelled(points[result.valid, :3] - centre, result, up, centre)
        heights = result.heights[result.valid] if result.plane else scene[:, 2] - scene[:, 2].min()
        _paint(image, scene, _colours(heights, result.kinds[result.valid]))
    blocks = image.reshape(HEIGHT, _OVERSAMPLING, WIDTH, _OVERSAMPLING, 3)
    _save(np.round(255 * blocks.mean(axis=(1, 3))).astype(np.uint8), result, path)


def _save(pixels: NDArray[np.uint8], result: GroundResult, path: Path | str) -> None:
    """Write the image, with a key to its colours."""
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    figure = Figure((WIDTH / _DOTS_PER_INCH, HEIGHT / _DOTS_PER_INCH), _DOTS_PER_INCH)
    figure.figimage(pixels, origin="upper")
    key = {} if result.plane else {f"no plane: {result.status}": "none"}
    key |= dict(entry for kind, entry in KEY.items() if kind.value in result.kinds)
    figure.legend(
        handles=[Patch(color=colour, label=label) for label, colour in key.items()],
        loc="upper left",
        fontsize=16,
        labelcolor="0.85",
        facecolor=tuple(_BACKGROUND),
        edgecolor="none",
        handlelength=0.7,
        borderaxespad=1,
    )
    stored = io.BytesIO()
    figure.savefig(stored, dpi=_DOTS_PER_INCH, format=Path(path).suffix[1:].lower())
    write_file(Path(path), stored.getvalue())


def _levelled(points: Floats, result: GroundResult, up: ArrayLike, centre: Floats) -> Floats:
    """Return points about `centre` as (ahead, left, above the plane), in scene radii."""
    normal = _unit(result.plane[:3] if result.plane else up)
    flat = points - np.outer(points @ normal, normal)
    ahead = (flat / np.maximum(np.linalg.norm(flat, axis=1), 1e-9)[:, None]).mean(axis=0)
    is_one_sided = np.linalg.norm(ahead) >= _ONE_SIDED
    if not is_one_sided:
        ahead = np.eye(3)[0 if abs(normal[0]) < 0.9 else 2]
    left = _unit(np.cross(normal, ahead))
    scene: Floats = points @ np.column_stack([np.cross(left, normal), left, normal])
    scene[:, 2] += result.plane.d + normal @ centre if result.plane else 0.0
    if is_one_sided:  # The middle of the picture is then not the sensor, but what it sees.
        scene[:, :2] -= np.median(scene[:, :2], axis=0)
    radius = float(np.percentile(np.hypot(scene[:, 0], scene[:, 1]), _RADIUS_PERCENTILE))
    return scene / (radius or 1.0)


def _colours(heights: NDArray[Any], kinds: NDArray[np.uint8]) -> Floats:
    from matplotlib.colors import to_rgb

    palette = np.array([to_rgb(KEY[kind][1]) if kind in KEY else _BACKGROUND for kind in Kind])
    colours: Floats = palette[kinds]
    standing = (kinds == Kind.OBSTACLE.value) & (heights > 0)
    if standing.any():
        shares = np.minimum(heights[standing] / np.percentile(heights[standing], 98), 1)
        colours[standing] += shares[:, None] * (to_rgb(_HIGH_OBSTACLE) - colours[standing])
    return colours


def _paint(image: NDArray[Any], scene: Floats, colours: Floats) -> None:
    """Draw each point as a dot; where dots overlap, the nearest shows."""
    rows, columns = image.shape[:2]
    view = _unit(_TARGET - _EYE)
    right = _unit(np.cross(view, (0, 0, 1)))
    across, down, depth = np.array([right, np.cross(view, right), view]) @ (scene - _EYE).T
    zoom = _FOCAL_LENGTH * columns / np.maximum(depth, _NEAREST)
    row, column = rows / 2 + down * zoom, columns / 2 + across * zoom
    margin = _DOT_LIMITS[1]
    inside = (abs(down * zoom) < rows / 2 - margin) & (abs(across * zoom) < columns / 2 - margin)
    seen = np.flatnonzero(inside & (depth > _NEAREST))
    seen = seen[np.argsort(-depth[seen], kind="stable")]
    centres = row[seen].astype(int) * columns + column[seen].astype(int)
    radius = _DOT_RADIUS * max(_DENSE_SCAN / len(scene), 1) ** 0.35
    radii = np.clip(radius / np.sqrt(depth[seen]), *_DOT_LIMITS)

    nearest = np.full(rows * columns, -1)  # For each pixel, an index into `seen`.
    for step_down, step_across in product(range(-margin, margin + 1), repeat=2):
        dots = np.flatnonzero(radii >= np.hypot(step_down, step_across))
        pixels = centres[dots] + step_down * columns + step_across
        nearest[pixels] = np.maximum(nearest[pixels], dots)
    shades = _BACKGROUND + (colours[seen] - _BACKGROUND) * np.exp(-depth[seen, None] / _HAZE)
    image.reshape(-1, 3)[nearest >= 0] = shades[nearest[nearest >= 0]]


def _unit(vector: ArrayLike) -> Floats:
    values = np.asarray(vector, np.float64)
    return values / float(np.linalg.norm(values))
