"""Draw a figure on screen with bqplot, and change it in place."""

import threading
from collections.abc import Callable
from typing import Any

import ipywidgets
import numpy as np
import traitlets

from ..core import Array
from . import _html
from ._axes import framed
from ._batch import Batch
from ._chart_view import ChartView, OnDrag
from ._marks import Chart, Description
from ._paint import coloured
from ._probe import probed
from ._tabs import end_of_row, places, tab_names
from ._transect import transect, with_line
from ._values import packed
from ._zoom import Zoom, link, value_at
from .widgets import PageScript, close_all, script_of, style_sheet

OnClick = Callable[[float, float], object]
OnBox = Callable[[Array], object]


class _ToolsScript(PageScript):
    _esm = script_of("gravwidgets.plots", "batch.js", "pointer.js", "relief.js", "tools.js")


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
        self._batch = Batch(self._tools)
        self._batch.carry(self, self._tools, self._caption)
        self._views: dict[tuple[object, ...], ChartView] = {}
        self._shown: list[ChartView] = []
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
        with self._lock, self._batch.gathering():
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
                    self._views[key] = ChartView(chart, self._batch, self._clicked, self._on_drag)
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
        if ask == "batches":
            return self._batch.page_listens()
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
            close_all(view, view.set_aside)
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
