"""What every panel shares: its settings, its worker thread and its layout."""

import logging
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import ipywidgets

from .._errors import InputError, collect_warnings
from ..plots import Figure
from ..plots._screen import FigureView, style_sheet
from . import _downloads
from ._controls import Choice, Control, Settings, Slider, Start
from ._script import Script
from ._toolbar import Status, Toolbar, reveal
from ._worker import SLOW_SECONDS, Cancelled, Run, Worker

_log = logging.getLogger("gravwidgets")
_log.addHandler(logging.NullHandler())


class _Screen(NamedTuple):
    settings: Settings
    result: Any
    figure: Figure
    script: Script


class Panel(ipywidgets.VBox):
    """Controls beside a figure that follows them. Settings are in SI units, as in the API."""

    _TALL = False
    """Under a tall figure a message would be out of sight, so it goes under the controls."""

    def __init__(
        self,
        controls: Sequence[Control],
        presets: Mapping[str, Settings],
        settings: Settings,
        hint: str = "",
    ) -> None:
        super().__init__()
        self._controls = {control.name: control for control in controls}
        self._presets = presets
        self._defaults = {control.name: control.default for control in controls}
        self._settings = self._opening = self._resolved(self._defaults, settings)
        self._worker = Worker()
        # Guards the widgets. Whoever holds it is moving them, so their events are not a user's.
        self._lock = threading.RLock()
        self._echoing = False
        self._screen: _Screen | None = None
        self._error = ""
        self._reframe = False
        self._lay_out(hint)
        self._display()
        first = Run(partial(self._work, self._settings))
        first.work(first)

    @property
    def result(self) -> Any:
        """The result on screen, once the newest request has finished."""
        self._worker.wait()
        return self._screen.result if self._screen else None

    @property
    def error(self) -> str:
        """Why the newest request failed, or an empty string."""
        self._worker.wait()
        return self._error

    @property
    def code(self) -> str:
        """A program that gives the result on screen."""
        self._worker.wait()
        return self._code()

    @property
    def settings(self) -> dict[str, Any]:
        """The value of each control, by name."""
        return dict(self._settings)

    def set(self, **settings: Any) -> None:
        """Move controls, and compute once. A bad value raises `InputError` and moves none."""
        self._apply(self._resolved(self._settings, settings))

    def reset(self) -> None:
        """Go back to the settings that the panel opened with."""
        self._reframe = True
        self._apply(self._opening)

    def cancel(self) -> None:
        """Stop the work in hand, and keep the last picture."""
        self._worker.cancel()

    def close(self) -> None:
        if hasattr(self, "_worker"):
            self.cancel()
        super().close()

    def _compute(self, settings: Settings, script: Script) -> Any:
        """The result, made by public calls through `script`. Runs in the worker thread."""
        raise NotImplementedError

    def _draw(self, settings: Settings, result: Any) -> Figure:
        raise NotImplementedError

    def _automatic(self, settings: Settings, result: Any) -> Mapping[str, float | None]:
        """What the sliders left on "auto" turned out to be."""
        return {}

    def _clicked(self, x: float, y: float) -> None:
        """A click on a chart that takes them, in the units of its axes."""

    def _dragged(self, handle: str, index: int, x: float, y: float) -> None:
        """A point is being dragged."""

    def _resolved(self, base: Settings, changes: Settings) -> dict[str, Any]:
        for name in changes:
            if name not in self._controls:
                raise InputError(
                    f"{type(self).__name__} has no setting {name!r}. "
                    f"It has {', '.join(self._controls)}."
                )
        merged = {**base, **{n: False for n, c in self._controls.items() if isinstance(c, Start)}}
        for name, value in changes.items():
            control = self._controls[name]
            if not isinstance(control, Slider) and control.check(value, merged) != base[name]:
                merged |= control.sets(value)
        merged |= changes
        return {name: self._controls[name].check(value, merged) for name, value in merged.items()}

    def _apply(self, settings: dict[str, Any], preset: str = "") -> None:
        with self._lock:
            before, self._settings = self._settings, settings
            self._reframe |= bool(preset) or settings.get("data") != before.get("data")
            self._display(preset)
            self._worker.submit(partial(self._work, settings))

    def _moved(self, name: str, value: Any) -> None:
        with self._lock:
            if self._echoing:
                return
            try:
                if name != "preset":
                    self.set(**{name: value(self._settings) if callable(value) else value})
                elif value:
                    self._apply(self._resolved(self._opening, self._presets[value]), value)
            except InputError as error:
                self._display()
                self._status.finish(str(error))

    @contextmanager
    def _moving_widgets(self) -> Iterator[None]:
        with self._lock:
            before, self._echoing = self._echoing, True
            try:
                yield
            finally:
                self._echoing = before

    def _display(self, preset: str = "") -> None:
        with self._moving_widgets():
            self._preset.display(preset, self._settings)
            for name, widget in self._widgets.items():
                self._controls[name].display(self._settings[name], self._settings)
                reveal(widget, self._controls[name].when(self._settings))

    def _work(self, settings: Settings, run: Run) -> None:
        finished = False

        def show_busy(share: float | None = None) -> None:
            with self._lock:
                if not finished:
                    self._status.show_progress(share)
                    self._mark_stale(self._screen is None or self._screen.script is not script)

        def progress(share: float) -> None:
            run.check()
            if run.is_slow:
                show_busy(share)

        script = Script(progress, lambda part: self._show(settings, part, script))
        timer = threading.Timer(SLOW_SECONDS, show_busy)
        timer.daemon = True
        timer.start()
        error, stopped = "", False
        with collect_warnings() as notes:
            try:
                run.check()
                self._show(settings, self._compute(settings, script), script)
            except Cancelled:
                stopped = True
            except InputError as refusal:
                error = str(refusal)
            except Exception as fault:
                _log.exception("%s failed", type(self).__name__)
                error = f"These settings could not be computed ({type(fault).__name__}: {fault})."
        timer.cancel()
        with self._lock:
            finished = True
            if run.superseded and (stopped or error):
                return
            self._error = error
            stale = self._screen is None or self._screen.script is not script
            if stopped:
                notes = ["Cancelled. " + ("The picture is of earlier settings." if stale else "")]
            self._status.finish(error, notes, retry=stopped)
            self._mark_stale(stale)

    def _show(self, settings: Settings, result: Any, script: Script) -> None:
        figure = self._draw(settings, result)
        with self._moving_widgets():
            newest = settings is self._settings
            self._screen = _Screen(settings, result, figure, script)
            self._view.show(figure, reframe=self._reframe and newest)
            self._reframe &= not newest
            self._toolbar.refresh()
            for name, value in self._automatic(settings, result).items():
                slider = self._controls[name]
                if newest and settings[name] is None and isinstance(slider, Slider):
                    slider.suggest(value)

    def _mark_stale(self, stale: bool) -> None:
        (self._view.add_class if stale else self._view.remove_class)("gw-stale")

    def _code(self) -> str:
        screen = self._screen
        return screen.script.source(screen.result) if screen else ""

    def _links(self) -> str:
        screen = self._screen
        if screen is None:
            return "There is no result to download."
        return _downloads.links(screen.figure, screen.result, screen.script.source(screen.result))

    def _lay_out(self, hint: str) -> None:
        options = {"": "Choose one…"} | {name: name for name in self._presets}
        self._preset = Choice("preset", "Presets", "Settings worth seeing", options=options)
        presets = self._preset.build(partial(self._moved, "preset"))
        built = {n: c.build(partial(self._moved, n)) for n, c in self._controls.items()}
        self._widgets = {name: widget for name, widget in built.items() if widget is not None}
        common = [widget for name, widget in self._widgets.items() if not self._controls[name].rare]
        rare = [widget for name, widget in self._widgets.items() if self._controls[name].rare]
        common += [presets] if self._presets else []
        for widget in (*common, *rare):
            widget.add_class("gw-control")
        if rare:
            common.append(ipywidgets.Accordion([ipywidgets.VBox(rare)], titles=["More"]))
        if hint:
            common.insert(0, ipywidgets.HTML(f'<div class="gw-hint">{hint}</div>'))

        self._view = FigureView(self._clicked, self._dragged)
        self._status = Status(self.cancel, lambda: self._apply(self._settings))
        self._toolbar = Toolbar(self.reset if common else None, self._code, self._links)
        beside, under = ([self._status], []) if self._TALL else ([], [self._status])
        side = ipywidgets.VBox([*common, *beside])
        main = ipywidgets.VBox([self._view, *under, self._toolbar])
        body = ipywidgets.Box([side, main])
        for widget, name in ((self, "panel"), (body, "body"), (side, "side"), (main, "main")):
            widget.add_class(f"gw-{name}")
        self.children = (style_sheet("gravwidgets.panels", "panel.css"), body)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        still = self._screen.figure._still() if self._screen else {}
        return {**super()._repr_mimebundle_(**options), **still}

    def __repr__(self) -> str:
        return f"gw.panels.{type(self).__name__}()"
