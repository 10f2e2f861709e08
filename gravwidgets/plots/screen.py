"""Draw a figure on screen with bqplot, and change it in place."""

import base64
import threading
from collections.abc import Callable
from dataclasses import asdict
from importlib.resources import files
from typing import Any

import anywidget
import bqplot
import ipywidgets
import numpy as np
import traitlets

from ..core import Array
from . import _html
from ._axes import framed, ticks
from ._marks import Axis, Chart, Description, Dots, Fill, Line, Points, Raster, Text
from ._paint import coloured, picture, png
from ._probe import probed
from ._tabs import Place, end_of_row, margins_of, places, tab_names
from ._transect import transect, with_line
from ._values import packed
from ._zoom import Zoom, link, value_at

_BACK_TO_FRONT = (Raster, Fill, Line, Dots, Points, Text)
_CLEAR_PIXEL = base64.b64decode("R0lGODlhAQABAIAAAAAAAAAAACH5BAEAAAAALAAAAAABAAEAAAIBRAA7")

OnClick = Callable[[float, float], object]
OnDrag = Callable[[str, int, float, float], object]
OnBox = Callable[[Array], object]


def style_sheet(package: str, name: str) -> ipywidgets.HTML:
    rules = files(package).joinpath(name).read_text(encoding="utf-8")
    return ipywidgets.HTML(f"<style>{rules}</style>", layout={"display": "none"})


def assign(widget: Any, **wanted: Any) -> None:
    """Send only what has changed, in one message."""
    with widget.hold_sync():
        for name, value in wanted.items():
            held = getattr(widget, name)
            if isinstance(value, np.ndarray):
                if not np.array_equal(held, value, equal_nan=value.dtype.kind == "f"):
                    setattr(widget, name, value)
            elif held != value:
                setattr(widget, name, value)


def close_all(*widgets: Any) -> None:
    """Close widgets and all that they hold, since the kernel keeps every open one for ever."""
    for widget in widgets:
        if isinstance(widget, dict | list | tuple):
            close_all(*(widget.values() if isinstance(widget, dict) else widget))
        elif isinstance(widget, ipywidgets.Widget) and widget.comm:
            held = [getattr(widget, key) for key in widget.keys]
            widget.close()
            close_all(*held)


class PageScript(anywidget.AnyWidget):
    """A script on the page, which talks to the kernel through a plain widget, its `channel`.

    An anywidget that a busy browser takes over two seconds to start never hears the kernel again.
    """

    channel = traitlets.Instance(ipywidgets.Widget).tag(
        sync=True, **ipywidgets.widget_serialization
    )


def script_of(package: str, *names: str) -> str:
    """Join files into one module, after channel.js."""
    paths = [files("gravwidgets.plots") / "channel.js", *(files(package) / name for name in names)]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


class _ToolsScript(PageScript):
    _esm = script_of("gravwidgets.plots", "pointer.js", "relief.js", "tools.js")


class _Tools(ipywidgets.Widget):
    """The channel to a figure's tabs, its gestures and the values under the pointer."""

    state: Any = traitlets.Dict({"version": 0, "names": []}).tag(sync=True)


class FigureView(ipywidgets.Box):
    """Shows one figure after another. Marks are reused, and axes hold still while they can.

    The tab, the zoom and a drawn section belong to the view, and last from figure to figure.
    """

    def __init__(
        self,
        on_click: OnClick | None = None,
        on_drag: OnDrag | None = None,
        on_box: OnBox | None = None,
    ) -> None:
        super().__init__()
        self.add_class("gw-figure")
        self._tools = _Tools()
        self._tools.on_msg(lambda _, request, buffers: self._answer(request))
        script = _ToolsScript(channel=self._tools)
        self._head = ipywidgets.Box([style_sheet("gravwidgets.plots", "figure.css"), script])
        self._head.add_class("gw-figure-head")
        self._caption = ipywidgets.HTML().add_class("gw-figure-caption")
        self._views: dict[tuple[object, ...], _ChartView] = {}
        self._shown: list[_ChartView] = []
        self._on_click, self._on_drag, self._on_box = on_click, on_drag, on_box
        self._figure = Description(())
        self._probe: tuple[float, float] | None = None
        self._zoom, self._tab = Zoom(), 0
        # The number of the map that a line was drawn on, that map's link, and the line's ends.
        self._line: tuple[int, str, Array] | None = None
        # A click redraws from the kernel's thread, and a panel from its worker's.
        self._lock = threading.RLock()

    def show(self, figure: Description, *, reframe: bool = False, draft: bool = False) -> None:
        """A `draft` leaves the charts of other tabs as they were."""
        with self._lock:
            if reframe:
                self._zoom.clear()
                self._line, self._tab = None, 0
            self._figure, shown = figure, []
            charts, attached = self._with_section()
            placed = places(charts, attached)
            names = tab_names(charts, placed)
            if not reframe:
                self._tab = _tab_to_show(self._tab, self._tools.state["names"], names)
            for position, (chart, place) in enumerate(zip(charts, placed, strict=True)):
                # bqplot cannot turn a linear scale into a logarithmic one.
                key = (
                    position,
                    chart.x.logarithmic,
                    chart.y.logarithmic,
                    not chart.colours,
                    chart.columns,
                )
                before = self._views[key].whole if key in self._views and not reframe else None
                if key not in self._views:
                    self._views[key] = _ChartView(chart, self._clicked, self._on_drag)
                view = self._views[key]
                if not draft or place.tab == self._tab or view not in self._shown:
                    view.whole = framed(probed(chart, self._probe), before)
                    view.show(self._zoom.applied(view.whole, position), place)
                (view.remove_class if place.tab == self._tab else view.add_class)("gw-away")
                shown.append(view)
            self._caption.value = _html.caption(figure)
            self._shown, self.children = shown, (self._head, self._caption, *shown)
            self._tools.state = {
                "version": self._tools.state["version"] + 1,
                "names": names,
                "tab": self._tab,
                "zoomed": any((v.chart.x, v.chart.y) != (v.whole.x, v.whole.y) for v in shown),
                "line": attached is not None,
                "maps": any(chart.colours for chart in charts),
                "floor": any(getattr(m, "shaded", False) for c in charts for m in c.marks),
            }

    @property
    def charts(self) -> list[Chart]:
        """As they are on screen, with the limits that are in view."""
        return [view.chart for view in self._shown]

    def _with_section(self) -> tuple[list[Chart], int | None]:
        """The figure's charts, with the section of a drawn line under its map, and its number."""
        charts = list(self._figure._charts)
        if self._line is None:
            return charts, None
        number, area, ends = self._line
        if number >= len(charts) or link(charts[number]) != area:
            self._line = None
            return charts, None
        section = transect(charts[number], [c for c in charts if link(c) == area], ends)
        charts = [with_line(chart, ends) if link(chart) == area else chart for chart in charts]
        charts.insert(below := end_of_row(charts, number), section)
        return charts, below

    def _answer(self, request: dict[str, Any]) -> None:
        """Do what tools.js asks."""
        ask, number = request["ask"], request.get("number", 0)
        if ask == "values":
            return self._send_values()
        if ask == "line":
            return self._drawn(number, request["ends"])
        if ask == "box":
            return self._boxed(number, request["ends"])
        with self._lock:
            if ask == "tab":
                self._tab = number
            elif ask == "whole":
                self._zoom.clear()
                self._line = None
            elif 0 <= number < len(self._shown):
                self._zoom.move(self._shown[number].whole, number, request["across"], request["up"])
            self.show(self._figure)

    def _send_values(self) -> None:
        with self._lock:
            charts, links = [v.chart for v in self._shown], [link(v.whole) for v in self._shown]
            version = self._tools.state["version"]
        described, buffers = packed(charts, links)
        floors = (c.colours for c in charts for m in c.marks if getattr(m, "shaded", False))
        scale = next(floors, None)
        palette = coloured(np.linspace(*scale.limits, 64), scale)[:, :3].tolist() if scale else []
        self._tools.send({"charts": described, "palette": palette, "version": version}, buffers)

    def _boxed(self, number: int, shares: list[list[float]]) -> None:
        for view in self._shown[number : number + 1]:
            if view.chart.takes_boxes and self._on_box:
                self._on_box(_places_on(view.chart, shares))

    def _drawn(self, number: int, shares: list[list[float]]) -> None:
        """A line was drawn on a map. A figure that has its own line of section moves that one."""
        with self._lock:
            if number >= len(self._shown) or not (view := self._shown[number]).chart.colours:
                return
            ends = _places_on(view.chart, shares)
            if np.array_equal(*ends):
                return
            marks = (mark for chart in self._figure._charts for mark in chart.marks)
            if not (self._on_drag and any(getattr(m, "handle", "") == "line" for m in marks)):
                below = self._with_section()[1]
                self._line = number - (below is not None and below < number), link(view.whole), ends
                return self.show(self._figure)
        # Outside the lock, since a panel takes its own first.
        for index, (east, north) in enumerate(ends):
            self._on_drag("line", index, east, north)

    def close(self) -> None:
        for view in getattr(self, "_views", {}).values():
            pictures = [p._spare for kind in (Raster, Dots) for p in view._pools[kind]]
            close_all(view, view._pools, view._click_surface, pictures)
        if self.comm:
            close_all(self._head, self._caption, self.layout)
        super().close()

    def _clicked(self, chart: Chart, x: float, y: float) -> None:
        if chart.colours:
            with self._lock:
                self._probe = x, y
                self.show(self._figure)
        if chart.clickable and self._on_click:
            self._on_click(x, y)


def _places_on(chart: Chart, shares: list[list[float]]) -> Array:
    within = np.clip(shares, 0, 1)
    return np.array([(value_at(chart.x, across), value_at(chart.y, up)) for across, up in within])


def _tab_to_show(tab: int, before: list[str], names: list[str]) -> int:
    """The same tab, unless a control has changed only what another one holds."""
    if len(before) == len(names):
        changed = [number for number, name in enumerate(names) if name != before[number]]
        tab = changed[0] if len(changed) == 1 and changed[0] else tab
    return tab if tab < len(names) else 0


class _ChartView(ipywidgets.VBox):
    def __init__(
        self, chart: Chart, on_click: Callable[..., object], on_drag: OnDrag | None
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
        self._pools: dict[type, list[Any]] = {kind: [] for kind in _BACK_TO_FRONT}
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
        for kind, pool in self._pools.items():
            marks = [mark for mark in chart.marks if isinstance(mark, kind)]
            pool += [self._new(kind) for _ in marks[len(pool) :]]
            for widget, mark in zip(pool, marks, strict=False):
                if isinstance(mark, Raster | Dots):
                    widget.paint(mark, chart)
                # Moving a point that the pointer holds would make it jump back.
                elif widget is not self._held:
                    assign(widget, **_traits(mark))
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

    def _new(self, kind: type) -> Any:
        if kind in (Raster, Dots):
            return _Picture(self._scales)
        if kind is Text:
            return bqplot.Label(scales=self._scales, align="middle", default_size=11)
        if kind is Points:
            points = bqplot.Scatter(scales=self._scales, stroke_width=0)
            points.on_drag_start(self._picked_up)
            points.on_drag(self._dragged)
            points.on_drag_end(self._dropped)
            points.observe(self._overwritten, "y")
            return points
        if kind is Fill:
            return bqplot.Lines(scales=self._scales, fill="inside", close_path=True, stroke_width=0)
        return bqplot.Lines(scales=self._scales)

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
        assert chart.y.limits
        upward = chart.y.limits[::-1] if chart.y.downward else chart.y.limits
        assign(self._click_surface, x=np.array(chart.x.limits), y=np.array(upward))
        return self._click_surface

    def _clicked(self, widget: Any, event: dict[str, Any]) -> None:
        self._on_click(self.chart, event["data"]["click_x"], event["data"]["click_y"])


class _Picture(bqplot.Image):
    """bqplot's heat map paints blanks as data, so grids are coloured here and sent as PNG."""

    def __init__(self, scales: dict[str, Any]) -> None:
        # bqplot looks again only when given another image, so two take turns.
        self._spare = ipywidgets.Image()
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
            fresh, self._spare, self._painted = self._spare, self.image, wanted
            fresh.value = png(pixels)
            assign(self, image=fresh, x=np.array(x), y=np.array(y))


def _scale(axis: Axis) -> Any:
    return (bqplot.LogScale if axis.logarithmic else bqplot.LinearScale)(allow_padding=False)


def _traits(mark: Fill | Line | Points | Text) -> dict[str, Any]:
    x, y = mark.xy
    traits: dict[str, Any] = {"x": x.copy(), "y": y.copy(), "colors": [mark.colour]}
    if isinstance(mark, Fill):
        return traits | {"fill_colors": [mark.colour], "fill_opacities": [mark.opacity]}
    if isinstance(mark, Line):
        style = "dashed" if mark.dashed else "solid"
        return traits | {"stroke_width": mark.width, "line_style": style}
    if isinstance(mark, Points):
        known = np.isfinite(x + y)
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
