"""Draw a Report's panels. This is the only module of the experiments that needs Matplotlib."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dpcp_ros.evaluation.paper.report import Bars, Curves, Map, Report

PANEL_INCHES = (4.0, 3.2)
TITLE_INCHES = 0.3
DOTS_PER_INCH = 90

# A map with at most this many cells along an axis gets a tick at each.
MOST_TICKS = 7


def draw(report: Report) -> Figure:
    """Return the report's figure."""
    rows, columns = len(report.panels), len(report.panels[0])
    inches = PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows + TITLE_INCHES
    figure = Figure(inches, DOTS_PER_INCH, layout="constrained")
    figure.suptitle(report.title, fontsize=11, wrap=True)
    for index, panel in enumerate(panel for row in report.panels for panel in row):
        axes = figure.add_subplot(rows, columns, index + 1)
        axes.set_title(panel.title, fontsize=10)
        if isinstance(panel, Bars):
            _draw_bars(axes, panel)
            continue
        if isinstance(panel, Map):
            _draw_map(axes, panel)
        else:
            _draw_grid(axes, panel)
        for line in panel.lines:
            axes.plot(line.x, line.y, line.style, label=line.label, linewidth=1.2, markersize=4)
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
        if panel.lines:  # Under the axes, where it hides no curve.
            axes.legend(
                loc="upper center", bbox_to_anchor=(0.5, -0.25), ncol=2, fontsize=8, frameon=False
            )
    return figure


def _draw_grid(axes: Axes, panel: Curves) -> None:
    axes.set(xscale="log" if panel.log_x else "linear", yscale="log")
    axes.tick_params(which="minor", labelbottom=False)  # They run into each other.
    axes.grid(alpha=0.3)


def _draw_map(axes: Axes, panel: Map) -> None:
    values = np.asarray(panel.values)
    low, high = sorted((panel.black, panel.white))
    shades = "gray" if panel.black < panel.white else "gray_r"
    mesh = axes.pcolormesh(
        panel.x, panel.y, values, shading="nearest", cmap=shades, vmin=low, vmax=high
    )
    axes.figure.colorbar(mesh, ax=axes)
    for axis, cells in ((axes.xaxis, panel.x), (axes.yaxis, panel.y)):
        if len(cells) <= MOST_TICKS:
            axis.set_ticks(np.round(cells, 2))
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())  # Lines on top must not widen the view.


def _draw_bars(axes: Axes, panel: Bars) -> None:
    bars = axes.barh(list(panel.values), list(panel.values.values()), color="lightsteelblue")
    axes.bar_label(bars, fmt="%.3f", padding=2, fontsize=8)
    axes.set(xlim=(0, 1.25), xticks=(0, 0.5, 1))  # With room for the labels.
    axes.tick_params(labelsize=8)
    axes.invert_yaxis()
