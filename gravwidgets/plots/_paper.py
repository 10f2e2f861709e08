"""Draw a figure into a file's bytes, with matplotlib."""

import io
import textwrap
import threading

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Paper
from matplotlib.ticker import NullLocator

from ._axes import framed, ticks
from ._figure import Figure
from ._marks import Chart, Fill, Line, Mark, Points

_WIDTH, _LEFT, _RIGHT, _ABOVE, _BELOW = 7.0, 0.85, 0.2, 0.3, 0.55  # inches
_TEXT_LINE = 0.2
_LEGEND_COLUMNS = 4
_MARKERS = {"circle": "o", "cross": "P", "triangle-down": "v", "diamond": "D"}

# matplotlib's font cache is not safe to share between threads.
_lock = threading.Lock()


def render(figure: Figure, kind: str) -> bytes:
    charts = [framed(chart) for chart in figure._charts]
    title = figure._title + (f" [{figure._label}]" if figure._label else "")
    readings = "   ".join(
        f"{name} {value}".replace(" ", "\xa0") for name, value in figure._readings
    )
    caption = [line for line in (title, *textwrap.wrap(readings, 105)) if line]
    # Sizes are set outright, so that the stated vertical exaggeration is exact.
    rooms = [_ABOVE + _TEXT_LINE * _legend_rows(chart) for chart in charts]
    total_width = _LEFT + _WIDTH + _RIGHT
    heights = [_WIDTH / chart.aspect for chart in charts]
    top = total = sum(heights) + sum(rooms) + _BELOW * len(charts) + _TEXT_LINE * len(caption) + 0.1
    with _lock:
        paper = Paper(figsize=(total_width, total), dpi=110)
        for line in caption:
            top -= _TEXT_LINE
            weight = "bold" if line == title else "normal"
            paper.text(
                _LEFT / total_width, top / total, line, size=9, weight=weight, parse_math=False
            )
        for chart, height, room in zip(charts, heights, rooms, strict=True):
            top -= room + height
            box = (_LEFT / total_width, top / total, _WIDTH / total_width, height / total)
            _draw(paper.add_axes(box), chart)
            top -= _BELOW
        stream = io.BytesIO()
        paper.savefig(stream, format=kind)
    return stream.getvalue()


def _legend_rows(chart: Chart) -> int:
    return -(-sum(bool(mark.label) for mark in chart.marks) // _LEGEND_COLUMNS)


def _draw(axes: Axes, chart: Chart) -> None:
    for mark in chart.marks:
        _draw_mark(axes, mark)
    for axis, drawn, set_scale, set_limits in (
        (chart.x, axes.xaxis, axes.set_xscale, axes.set_xlim),
        (chart.y, axes.yaxis, axes.set_yscale, axes.set_ylim),
    ):
        assert axis.limits
        set_scale("log" if axis.logarithmic else "linear")
        drawn.set_ticks(ticks(axis), [f"{tick:g}" for tick in ticks(axis)], size=9)
        drawn.set_minor_locator(NullLocator())
        drawn.set_label_text(axis.label, size=9)
        set_limits(*(axis.limits[::-1] if axis.downward else axis.limits))
    axes.grid(alpha=0.25)
    rows = _legend_rows(chart)
    title = chart.title + (f", {chart.exaggeration(chart.aspect)}" if chart.is_section else "")
    axes.set_title(title, loc="left", size=9, weight="bold", pad=6 + 72 * _TEXT_LINE * rows)
    if rows:
        legend = axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=_LEGEND_COLUMNS,
            fontsize=8,
            frameon=False,
            borderaxespad=0,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)


def _draw_mark(axes: Axes, mark: Mark) -> None:
    x, y = mark.xy
    label = mark.label or None
    if isinstance(mark, Fill):
        x, y = (x, y) if x.size else (np.full(3, np.nan),) * 2
        axes.fill(x, y, color=mark.colour, alpha=mark.opacity, linewidth=0, label=label)
    elif isinstance(mark, Line):
        style = "--" if mark.dashed else "-"
        axes.plot(x, y, style, color=mark.colour, linewidth=0.75 * mark.width, label=label)
    elif isinstance(mark, Points):
        marker, size = _MARKERS[mark.shape], 0.75 * mark.size
        axes.plot(x, y, marker, color=mark.colour, markersize=size, label=label, zorder=3)
    else:
        for place, words in zip(zip(x, y, strict=True), mark.words, strict=True):
            axes.annotate(words, place, ha="center", va="center", size=8, weight="bold")
