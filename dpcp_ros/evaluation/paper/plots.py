"""Draw a Report's panels. This is the only module of the experiments that needs Matplotlib."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dpcp_ros.evaluation.paper.report import Bars, Curves, Map, Report

PANEL_INCHES = (4.0, 2.9)
TITLE_INCHES = 0.3
DOTS_PER_INCH = 90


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
        if panel.lines:
            axes.legend(fontsize=8)
    return figure


def _draw_grid(axes: Axes, panel: Curves) -> None:
    axes.set(xscale="log" if panel.log_x else "linear", yscale="log")
    axes.tick_params(which="minor", labelbottom=False)  # They run into each other.
    axes.grid(alpha=0.3)


def _draw_map(axes: Axes, panel: Map) -> None:
    values = np.asarray(panel.values)
    mesh = axes.pcolormesh(
        panel.x, panel.y, values, shading="nearest", cmap="gray", vmin=0, vmax=panel.highest
    )
    axes.figure.colorbar(mesh, ax=axes)
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())  # Lines on top must not widen the view.


def _draw_bars(axes: Axes, panel: Bars) -> None:
    bars = axes.barh(list(panel.values), list(panel.values.values()), color="lightsteelblue")
    axes.bar_label(bars, fmt="%.3f", padding=2, fontsize=8)
    axes.set(xlim=(0, 1.25), xticks=(0, 0.5, 1))  # With room for the labels.
    axes.tick_params(labelsize=8)
    axes.invert_yaxis()
