"""Draw a figure into a file's bytes, with matplotlib."""

import io
import itertools
import textwrap
import threading
import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Paper
from matplotlib.patheffects import withStroke
from matplotlib.ticker import NullLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]

from ._axes import faded, framed, scale_bar, ticks
from ._marks import Axis, Chart, Colours, Description, Dots, Fill, Line, Points, Raster, Text
from ._paint import coloured, picture

_PAGE, _LEFT, _RIGHT, _ABOVE, _BELOW, _COLOUR_BAR = 8.05, 0.85, 0.2, 0.3, 0.55, 0.45  # inches
_TEXT_LINE = 0.2
_LEGEND_COLUMNS = 4
_MARKERS = {"circle": "o", "cross": "P", "triangle-down": "v", "diamond": "D"}
_FONT: dict[str, Any] = {"size": 8, "weight": "bold"}
_MINOR_FONT: dict[str, Any] = {
    "size": 7,
    "path_effects": [withStroke(linewidth=2, foreground="w")],
    "xytext": (0, 7),
    "textcoords": "offset points",
}

# matplotlib's font cache is not safe to share between threads.
_lock = threading.Lock()


def render(figure: Description, kind: str) -> bytes:
    charts = [framed(chart) for chart in figure._charts]
    title = figure._title + (f" [{figure._label}]" if figure._label else "")
    readings = "   ".join(
        f"{name} {value}".replace(" ", "\xa0") for name, value in figure._readings
    )
    caption = [line for line in (title, *textwrap.wrap(readings, 105)) if line]
    if figure._table:
        caption += [
            part for line in repr(figure._table).splitlines() for part in textwrap.wrap(line, 115)
        ]
    # Sizes are set outright, so that the stated vertical exaggeration is exact.
    boxes, total = _boxes(charts, _TEXT_LINE * len(caption) + 0.1)

    def placed(
        left: float, top: float, width: float, height: float
    ) -> tuple[float, float, float, float]:
        return left / _PAGE, 1 - (top + height) / total, width / _PAGE, height / total

    # A letter that the font lacks, as in a user's file name, is drawn as a box.
    with _lock, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph", UserWarning)
        paper = Paper(figsize=(_PAGE, total), dpi=110)
        for number, line in enumerate(caption, 1):
            weight = "bold" if line == title else "normal"
            x, y = placed(_LEFT, _TEXT_LINE * number, 0, 0)[:2]
            paper.text(x, y, line, size=9, weight=weight, parse_math=False)
        for chart, (left, top, width, height) in zip(charts, boxes, strict=True):
            _draw(paper.add_axes(placed(left, top, width, height)), chart)
            if chart.colours:
                bar = paper.add_axes(placed(left, top + height + _BELOW, width, 0.09))
                _draw_colour_bar(bar, chart.colours)
        stream = io.BytesIO()
        paper.savefig(stream, format=kind)
    return stream.getvalue()


def _boxes(charts: list[Chart], top: float) -> tuple[list[tuple[float, ...]], float]:
    """Left, top, width and height of each plotting area, and the page's height, in inches."""
    boxes: list[tuple[float, ...]] = []
    while len(boxes) < len(charts):
        columns = charts[len(boxes)].columns
        row = list(next(itertools.groupby(charts[len(boxes) :], lambda c: c.columns))[1])[:columns]
        width = _PAGE / (max(columns, 1.5) if row[0].colours else columns) - _LEFT - _RIGHT
        top += _ABOVE + _TEXT_LINE * max(map(_legend_rows, row))
        boxes += [
            (_LEFT + n * _PAGE / columns, top, width, width / c.aspect) for n, c in enumerate(row)
        ]
        top += max(width / c.aspect + (_COLOUR_BAR if c.colours else 0) for c in row) + _BELOW
    return boxes, top


def _legend_columns(chart: Chart) -> int:
    return _LEGEND_COLUMNS // chart.columns


def _legend_rows(chart: Chart) -> int:
    return -(-sum(bool(mark.label) for mark in chart.marks) // _legend_columns(chart))


def _draw_colour_bar(axes: Axes, colours: Colours) -> None:
    pixels = coloured(np.linspace(*colours.limits, 256)[None], colours)
    axes.imshow(pixels, extent=(*colours.limits, 0, 1), aspect="auto")
    values = ticks(Axis("", limits=colours.limits, most_ticks=5))
    axes.set_xticks(values, [f"{tick:g}" for tick in values], size=8)
    axes.set_yticks([])
    axes.set_xlabel(colours.label, size=8, labelpad=1, parse_math=False)


def _draw(axes: Axes, chart: Chart) -> None:
    for mark in chart.marks:
        if isinstance(mark, Raster | Dots):
            pixels, x, y = picture(mark, chart)
            axes.imshow(pixels, extent=(*x, *y), aspect="auto", interpolation="bilinear")
            axes.plot([], [], ".", color=mark.colour, label=mark.label or None)
        else:
            _draw_mark(axes, mark)
    for axis, drawn, set_scale, set_limits in (
        (chart.x, axes.xaxis, axes.set_xscale, axes.set_xlim),
        (chart.y, axes.yaxis, axes.set_yscale, axes.set_ylim),
    ):
        assert axis.limits
        set_scale("log" if axis.logarithmic else "linear")
        drawn.set_ticks(ticks(axis), [f"{tick:g}" for tick in ticks(axis)], size=9)
        drawn.set_minor_locator(NullLocator())
        drawn.set_label_text(axis.label, size=9, parse_math=False)
        set_limits(*(axis.limits[::-1] if axis.downward else axis.limits))
    axes.grid(alpha=0.25)
    for start, end in faded(chart):
        axes.axvspan(start, end, color="w", alpha=0.65, linewidth=0, zorder=2.5)
    if bar := scale_bar(chart):
        size = {"size": 7}
        axes.add_artist(
            AnchoredSizeBar(
                axes.transAxes,
                *bar,
                "lower left",
                pad=0.3,
                borderpad=0.4,
                label_top=True,
                fontproperties=size,
            )
        )
    rows = _legend_rows(chart)
    title = chart.title + (f", {chart.exaggeration(chart.aspect)}" if chart.is_section else "")
    axes.set_title(
        title, loc="left", size=9, weight="bold", parse_math=False, pad=6 + 72 * _TEXT_LINE * rows
    )
    if rows:
        legend = axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=_legend_columns(chart),
            fontsize=8,
            frameon=False,
            borderaxespad=0,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)


def _draw_mark(axes: Axes, mark: Fill | Line | Points | Text) -> None:
    x, y = mark.xy
    label = mark.label or None
    if isinstance(mark, Fill):
        x, y = (x, y) if x.size else (np.full(3, np.nan),) * 2
        axes.fill(x, y, color=mark.colour, alpha=mark.opacity, linewidth=0, label=label)
        if mark.edge:
            axes.plot(x, y, color=mark.edge, linewidth=0.75)
    elif isinstance(mark, Line):
        style = "--" if mark.dashed else "-"
        axes.plot(x, y, style, color=mark.colour, linewidth=0.75 * mark.width, label=label)
    elif isinstance(mark, Points):
        marker, size = _MARKERS[mark.shape], 0.75 * mark.size
        axes.plot(x, y, marker, color=mark.colour, markersize=size, label=label, zorder=3)
    else:
        font = _MINOR_FONT if mark.minor else _FONT
        for place, words in zip(zip(x, y, strict=True), mark.words, strict=True):
            axes.annotate(words, place, ha="center", va="center", parse_math=False, **font)
