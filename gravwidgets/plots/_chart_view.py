"""One chart on screen, as bqplot's marks, which are reused from one picture to the next."""

import base64
import threading
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import bqplot
import ipywidgets
import numpy as np

from . import _html
from ._axes import thinned, ticks
from ._batch import Batch
from ._marks import Axis, Chart, Dots, Fill, Line, Mark, Points, Raster, Text
from ._paint import picture, png
from ._tabs import Place, margins_of
from .widgets import assign

_BACK_TO_FRONT = (Raster, Fill, Line, Dots, Points, Text)
# The axes are given their limits, so bqplot need not search the marks for them.
_FIXED_AXES = {"x": True, "y": True}
_CLEAR_PIXEL = base64.b64decode("R0lGODlhAQABAIAAAAAAAAAAACH5BAEAAAAALAAAAAABAAEAAAIBRAA7")

OnDrag = Callable[[str, int, float, float], object]


class ChartView(ipywidgets.VBox):
    def __init__(
        self, chart: Chart, batch: Batch, on_click: Callable[..., object], on_drag: OnDrag | None
    ) -> None:
        self._margin = margins_of(chart)
        self._scales = {"x": _scale(chart.x), "y": _scale(chart.y)}
        self._axes = {
            "x": bqplot.Axis(
                scale=self._scales["x"], label_offset="30px" if chart.colours else "34px"
            ),
            "y": bqplot.Axis(
                scale=self._scales["y"],
                orientation="vertical",
                label_offset="38px" if chart.colours else "44px",
            ),
        }
        self._canvas = bqplot.Figure(
            axes=list(self._axes.values()),
            fig_margin=asdict(self._margin),
            padding_y=0,
            display_toolbar=False,
            layout={"width": "100%", "min_width": "0", "margin": "0"},
        )
        self._header = ipywidgets.HTML().add_class("gw-chart-head")
        self._pools: dict[type, list[Any]] = {kind: [] for kind in (*_BACK_TO_FRONT, _Beads)}
        self._on_click, self._on_drag = on_click, on_drag
        self._click_surface: Any = None
        self._held: Any = None
        self._drop: dict[str, Any] | None = None
        self._drawing_thread: threading.Thread | None = None
        # The chart with all of its axes, and as it is zoomed.
        self.whole = self.chart = chart
        self._handles: dict[Any, str] = {}
        self._bar = ipywidgets.HTML() if chart.colours else None
        super().__init__([self._header, self._canvas, *([self._bar] if self._bar else [])])
        self.add_class("gw-chart")
        if chart.colours:
            self.add_class("gw-map")
        if chart.columns > 1:
            self.add_class("gw-beside").add_class(f"gw-of-{chart.columns}")
        self._batch = batch
        batch.carry(self, *self.children, self._canvas.layout)
        batch.carry(*self._scales.values(), *self._axes.values())

    @property
    def set_aside(self) -> list[Any]:
        """The widgets that the chart may hold without showing them."""
        spares = [each.spare for kind in (Raster, Dots) for each in self._pools[kind]]
        return [self._pools, self._click_surface, spares]

    def show(self, chart: Chart, place: Place) -> None:
        self.chart = chart
        for name, axis in (("x", chart.x), ("y", chart.y)):
            assert axis.limits
            assign(
                self._scales[name], min=axis.limits[0], max=axis.limits[1], reverse=axis.downward
            )
            values, digits = np.array(ticks(axis)), "~g" if axis.logarithmic else ".8~g"
            assign(self._axes[name], label=axis.label, tick_values=values, tick_format=digits)
        drawn = []
        self._drawing_thread = threading.current_thread()
        unused = {kind: iter(list(pool)) for kind, pool in self._pools.items()}
        for mark in sorted(chart.marks, key=_layer_of):
            kind = _kind_of(mark)
            widget = next(unused[kind], None) or self._added(kind)
            if isinstance(mark, Raster | Dots):
                widget.paint(mark, chart)
            # Moving a point that the pointer holds would make it jump back.
            elif widget is not self._held:
                assign(widget, **_traits(thinned(mark, chart) if isinstance(mark, Line) else mark))
            self._handles[widget] = getattr(mark, "handle", "")
            drawn.append(widget)
        self._drawing_thread = None
        if chart.clickable or chart.colours:
            drawn.append(self._surface_over(chart))
            drawn.sort(key=lambda widget: bool(self._handles.get(widget)))
        assign(self._canvas, marks=drawn)
        around = self._margin
        assign(
            self._canvas.layout,
            width=f"calc({place.width} + {around.left + around.right}px)",
            height=f"calc({place.height} + {around.top + around.bottom}px)",
        )
        self._header.value = _html.header(chart, place)
        if self._bar and chart.colours:
            self._bar.value = _html.colour_bar(chart.colours, place.width)

    def _added(self, kind: type) -> Any:
        self._pools[kind].append(widget := self._new(kind))
        self._batch.carry(widget)
        return widget

    def _new(self, kind: type) -> Any:
        placed = {"scales": self._scales, "preserve_domain": _FIXED_AXES}
        if kind in (Raster, Dots):
            image = _Picture(self._scales)
            self._batch.carry(image.image, image.spare)
            return image
        if kind is Text:
            return bqplot.Label(**placed, align="middle", default_size=11)
        if kind is Points:
            points = bqplot.Scatter(**placed, stroke_width=0)
            points.on_drag_start(self._picked_up)
            points.on_drag(self._dragged)
            points.on_drag_end(self._dropped)
            points.observe(self._overwritten, "y")
            return points
        if kind is Fill:
            return bqplot.Lines(**placed, fill="inside", close_path=True)
        return bqplot.Lines(**placed)

    def _picked_up(self, widget: Any, event: dict[str, Any]) -> None:
        self._held, self._drop = widget, None

    def _dragged(self, widget: Any, event: dict[str, Any]) -> None:
        if self._on_drag:
            point = event["point"]
            self._on_drag(self._handles[widget], event["index"], point["x"], point["y"])

    def _dropped(self, widget: Any, event: dict[str, Any]) -> None:
        self._held, self._drop = None, event
        self._dragged(widget, event)

    def _overwritten(self, change: Any) -> None:
        # The browser's own copy of a dropped point can arrive after the panel has put it right.
        if self._drop and self._drawing_thread is not threading.current_thread():
            self._dragged(change.owner, self._drop)

    def _surface_over(self, chart: Chart) -> Any:
        """A clear image: the one bqplot mark that reports where it was clicked."""
        if self._click_surface is None:
            pixel = ipywidgets.Image(value=_CLEAR_PIXEL, format="gif")
            self._click_surface = bqplot.Image(image=pixel, scales=self._scales)
            self._click_surface.on_element_click(self._clicked)
            self._batch.carry(self._click_surface)
        assert chart.y.limits
        upward = chart.y.limits[::-1] if chart.y.downward else chart.y.limits
        assign(self._click_surface, x=np.array(chart.x.limits), y=np.array(upward))
        return self._click_surface

    def _clicked(self, widget: Any, event: dict[str, Any]) -> None:
        self._on_click(self.chart, event["data"]["click_x"], event["data"]["click_y"])


class _Beads:
    """Round points that stay put, as one path. As shapes of their own they slow every repaint."""


class _Picture(bqplot.Image):
    """bqplot's heat map paints blanks as data, so grids are coloured here and sent as PNG."""

    def __init__(self, scales: dict[str, Any]) -> None:
        # bqplot looks again only when given another image, so two take turns.
        self.spare = ipywidgets.Image()
        self._painted: object = None
        super().__init__(
            image=ipywidgets.Image(value=png(np.zeros((1, 1, 4), np.uint8))),
            scales=scales,
            pixelated=False,
        )

    def paint(self, mark: Raster | Dots, chart: Chart) -> None:
        arrays = (*mark.xy, np.asarray(() if mark.values is None else mark.values))
        colours = None if mark.values is None else chart.colours
        wanted = (
            [array.tobytes() for array in arrays],
            colours,
            chart.x,
            chart.y,
            getattr(mark, "shaded", 0),
        )
        if wanted != self._painted:
            pixels, x, y = picture(mark, chart)
            fresh, self.spare, self._painted = self.spare, self.image, wanted
            fresh.value = png(pixels)
            assign(self, image=fresh, x=np.array(x), y=np.array(y))


def _scale(axis: Axis) -> Any:
    return (bqplot.LogScale if axis.logarithmic else bqplot.LinearScale)(allow_padding=False)


def _layer_of(mark: Mark) -> int:
    return next(layer for layer, kind in enumerate(_BACK_TO_FRONT) if isinstance(mark, kind))


def _kind_of(mark: Mark) -> type:
    if isinstance(mark, Points) and mark.shape == "circle" and not mark.handle:
        return _Beads
    return _BACK_TO_FRONT[_layer_of(mark)]


def _traits(mark: Fill | Line | Points | Text) -> dict[str, Any]:
    x, y = mark.xy
    traits: dict[str, Any] = {"x": x.copy(), "y": y.copy(), "colors": [mark.colour]}
    if isinstance(mark, Fill):
        return traits | {
            "colors": [mark.edge or mark.colour],
            "stroke_width": 1 if mark.edge else 0,
            "fill_colors": [mark.colour],
            "fill_opacities": [mark.opacity],
        }
    if isinstance(mark, Line):
        style = "dashed" if mark.dashed else "solid"
        return traits | {"stroke_width": mark.width, "line_style": style}
    if isinstance(mark, Points):
        known = np.isfinite(x + y)
        if _kind_of(mark) is _Beads:
            # Each is a line of no length, which figure.css gives round ends.
            x, y = (np.repeat(each[known], 2)[:-1] for each in (x, y))
            y[1::2] = np.nan
            return traits | {"x": x, "y": y, "stroke_width": mark.size}
        return traits | {
            "x": x[known],
            "y": y[known],
            "marker": mark.shape,
            "default_size": round(0.8 * mark.size**2),
            "enable_move": bool(mark.handle),
            "restrict_y": not mark.sideways,
        }
    return traits | {
        "text": np.array(mark.words, dtype=str),
        "font_weight": "normal" if mark.minor else "bold",
        "y_offset": -10 if mark.minor else 0,
    }
