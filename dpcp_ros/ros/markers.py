"""The plane, its normal and the terrain's cells, drawn for RViz."""

from geometry_msgs.msg import Point, Vector3
from numpy.typing import ArrayLike
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from dpcp_ros.ground.grid import Cells
from dpcp_ros.ground.result import Plane
from dpcp_ros.messages.shapes import MAX_REACH, Shape, plane_shapes

_CELLS = "cells"
_CELL_COLOUR = (1.0, 1.0, 1.0, 0.6)
_LINE_WIDTH = 0.002  # As a share of the fitted range.
_OUTLINE = (0, 1, 1, 2, 2, 3, 3, 0)  # A cell's four edges, by their corners.


class MarkerPainter:
    """Draws each scan's ground, and removes what the last scan had and this one has not."""

    def __init__(self) -> None:
        self._cells_shown = False

    def paint(
        self,
        header: Header,
        plane: Plane | None,
        cells: Cells | None,
        reach: float,
        origin: ArrayLike | None,
    ) -> MarkerArray:
        """Return the markers of one scan, under `origin`. `reach` is the fitted range in metres."""
        were_shown, self._cells_shown = self._cells_shown, False
        if plane is None:
            return MarkerArray(markers=[Marker(header=header, action=Marker.DELETEALL)])
        markers = [_marker(header, shape) for shape in plane_shapes(plane, reach, origin)]
        if cells is not None and len(cells.corners):
            markers.append(_marker(header, _outlines(cells, reach)))
            self._cells_shown = True
        elif were_shown:
            markers.append(Marker(header=header, ns=_CELLS, action=Marker.DELETE))
        return MarkerArray(markers=markers)


def _outlines(cells: Cells, reach: float) -> Shape:
    ends = cells.corners[:, _OUTLINE].reshape(-1, 3)
    width = min(reach, MAX_REACH) * _LINE_WIDTH
    return Shape(_CELLS, Marker.LINE_LIST, ends, (width, 0.0, 0.0), _CELL_COLOUR)


def _marker(header: Header, shape: Shape) -> Marker:
    return Marker(
        header=header,
        ns=shape.ns,
        type=shape.type,
        points=[Point(x=x, y=y, z=z) for x, y, z in shape.points.tolist()],
        scale=Vector3(**dict(zip("xyz", shape.scale, strict=True))),
        color=ColorRGBA(**dict(zip("rgba", shape.color, strict=True))),
    )
