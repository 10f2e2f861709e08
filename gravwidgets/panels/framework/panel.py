"""What every panel shares: its settings, its worker thread and its layout."""

import html
import itertools
import logging
import os
import threading
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, NamedTuple

import ipywidgets

from ...core import Array, InputError, collect_warnings, drafts
from ...plots import Figure
from ...plots.screen import FigureView
from ...plots.widgets import close_all, style_sheet
from ...storage import Saved, load, report, results_in, saved_bytes
from . import address, downloads
from .browser import Browser
from .comparison import Pin, differences, with_ghosts
from .controls import Button, Choice, Control, Exact, Settings, Slider, Start, Switch
from .history import History, same
from .script import Script
from .startup import take_opening
from .toolbar import Actions, Status, Toolbar, reveal
from .wording import in_panel_words
from .worker import SLOW_SECONDS, Cancelled, Run, Worker

_log = logging.getLogger("gravwidgets")
_log.addHandler(logging.NullHandler())
# A dashboard has a kernel to itself, so this counts the panels down its page.
_places = itertools.count(1)
# A hand that is still for this long has let go, or wants to look.
_REST_SECONDS = 0.2


class _Screen(NamedTuple):
    settings: Settings
    result: Any
    figure: Figure
    script: Script


class Panel(ipywidgets.VBox):
    """Controls beside a figure that follows them: the base of every panel.

    Settings are in SI units, as in the API, even where a slider shows kilometres. Each panel takes
    its controls as keywords, so you open one of those and do not call this class yourself.

    Parameters
    ----------
    controls : sequence
        The sliders, choices and buttons, each of which holds one setting.
    presets : dict
        Settings worth seeing, under the title that the list of presets shows.
    settings : dict
        The values to open with, by the name of their control.
    hint : str, optional
        A line of advice to show above the controls.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> panel = gw.panels.RibbonCount(count=5)
    >>> isinstance(panel, gw.panels.Panel)
    True
    >>> panel.set(count=55)
    >>> panel.settings
    {'count': 55, 'at': 'top'}
    >>> panel.result["along"].x.size
    26
    """

    _KINDS: ClassVar[dict[str, Any]] = {}
    """This package's panels, by the name that a result file knows them by."""
    _REOPENS = True
    """Whether a result file may name this panel and its settings. An upload is not trusted."""
    _LINKED = True
    """Whether a dashboard's address holds the settings."""
    _TAKES_DATA = False
    """Whether the first argument may be a user's `_own` data."""
    _own: Any = None
    _successor: "Panel | None" = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.__module__.startswith("gravwidgets."):
            cls._KINDS[cls.__name__] = cls

    def __init__(
        self,
        controls: Sequence[Control],
        presets: Mapping[str, Settings],
        settings: Settings,
        hint: str = "",
    ) -> None:
        super().__init__()
        self._how = take_opening()
        self._controls = {control.name: control for control in controls}
        self._presets = presets
        self._defaults = {control.name: control.default for control in controls}
        self._settings = self._opening = self._resolved(self._defaults, settings)
        self._worker = Worker()
        # Guards the widgets. Whoever holds it is moving them, so their events are not a user's.
        self._lock = threading.RLock()
        self._echoing = False
        self._screen: _Screen | None = None
        self._drafted: Settings | None = None
        self._trails: dict[str, drafts.Trail] = {}
        self._error = ""
        self._notes: list[str] = []
        self._reframe = False
        self._history = History()
        self._gesture: Hashable = None
        self._pinned: Pin | None = None
        self._lay_out(hint)
        self._display()
        if self._how.saved is not None:
            self._show_saved()
        elif os.environ.get("NBGRADER_EXECUTION"):
            # Nobody is looking, and compiling all that a panel needs can take a cell's 30 s.
            self._worker.defer(partial(self._work, self._settings))
        elif self._how.later:
            self._worker.submit(partial(self._work, self._settings))
        else:
            first = Run(partial(self._work, self._settings))
            first.work(first)

    @property
    def result(self) -> Any:
        """The result on screen, once the newest request has finished."""
        screen = self._finished()._screen
        return screen.result if screen else None

    @property
    def error(self) -> str:
        """Why the newest request failed, or an empty string."""
        return self._finished()._error

    @property
    def code(self) -> str:
        """A program that gives the result on screen."""
        return self._finished()._code()

    @property
    def settings(self) -> dict[str, Any]:
        """The value of each control, by name."""
        return dict((self._successor or self)._settings)

    def set(self, **settings: Any) -> None:
        """Move controls, and compute once.

        Parameters
        ----------
        **settings
            The new value of each control to move, by name and in SI units.

        Raises
        ------
        InputError
            If a name or a value is bad. No control is then moved.
        """
        self._successor = self._successor or self._successor_for(settings)
        if self._successor:
            self._successor.set(**settings)
        else:
            self._change(self._resolved(self._settings, settings))

    def _finished(self) -> "Panel":
        """The panel that is on screen, once its newest request has finished."""
        panel = self._successor or self
        panel._worker.wait()
        return panel

    def _successor_for(self, settings: Settings) -> "Panel | None":
        """The panel that takes this one's place, if only that can serve these settings."""
        return None

    def reset(self) -> None:
        """Go back to the settings that the panel opened with."""
        self._reframe = True
        self._change(self._opening)

    def cancel(self) -> None:
        """Stop the work in hand, and keep the last picture."""
        self._worker.cancel()

    def close(self) -> None:
        """Stop the work in hand, and free the panel's widgets."""
        if hasattr(self, "_toolbar") and self.comm:
            self.cancel()
            with self._lock:
                self._view.close()
                close_all(*self.children, self.layout)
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

    def _boxed(self, corners: Array) -> None:
        """Take two opposite corners of a box, drawn on a chart that takes them."""

    def _resolved(self, base: Settings, changes: Settings) -> dict[str, Any]:
        for name in changes:
            if name not in self._controls:
                raise InputError(
                    f"{type(self).__name__} has no setting {name!r}. "
                    f"It has {', '.join(self._controls)}."
                )
        merged = self._unstarted(base)
        for name, value in changes.items():
            control = self._controls[name]
            if (
                isinstance(control, Choice | Switch | Button)
                and control.sets
                and control.check(value, merged) != base[name]
            ):
                merged |= control.sets(value)
        merged |= changes
        if isinstance(exact := self._controls.get("exact"), Exact) and "exact" not in changes:
            merged["exact"] = exact.after(changes, merged["exact"])
        return {name: self._controls[name].check(value, merged) for name, value in merged.items()}

    def _change(self, settings: dict[str, Any], preset: str = "") -> None:
        """Apply settings as a step that can be undone."""
        with self._lock:
            before = self._unstarted(self._settings)
            if not same(before, self._unstarted(settings)):
                self._history.record(before, self._gesture)
                self._status.remark_on_link(())
            self._apply(settings, preset)

    def _unstarted(self, settings: Settings) -> dict[str, Any]:
        """Leave heavy work off, so that it starts only from its own button."""
        return {**settings, **{n: False for n, c in self._controls.items() if isinstance(c, Start)}}

    def _undo(self) -> None:
        with self._lock:
            if self._history.past:
                self._apply(dict(self._history.back(self._unstarted(self._settings))))

    def _redo(self) -> None:
        with self._lock:
            if self._history.future:
                self._apply(dict(self._history.forward(self._unstarted(self._settings))))

    @contextmanager
    def _in_gesture(self, moving: Hashable) -> Iterator[None]:
        """Join a change to the last, if it moves the same thing and the hand has not let go."""
        self._gesture = moving
        try:
            yield
        finally:
            self._gesture = None

    def _point_moved(self, handle: str, index: int, x: float, y: float) -> None:
        with self._in_gesture((handle, index)):
            self._dragged(handle, index, x, y)

    def _toggle_pin(self) -> None:
        self._settle()
        with self._lock:
            if screen := self._screen:
                present = Pin(screen.figure, self._in_words(screen.settings))
                self._pinned = None if self._pinned else present
                self._actions.show_pinned(self._pinned is not None)
                self._paint(screen)

    def _open_link(self, text: str) -> None:
        with self._lock:
            settings, notes = address.read(text, self._controls, self._from_opening)
            if not same(settings, self._settings):
                self._reframe = True
                self._change(settings)
            self._status.remark_on_link(notes)

    def _write_address(self) -> None:
        if number := self._browser.number:
            self._browser.address = address.written(
                number, self._controls, self._settings, self._from_opening
            )

    def _from_opening(self, changes: Settings) -> dict[str, Any]:
        return self._resolved(self._opening, changes)

    def _apply(self, settings: dict[str, Any], preset: str = "") -> None:
        with self._lock:
            before, self._settings = self._settings, settings
            self._reframe |= bool(preset) or settings.get("data") != before.get("data")
            self._display(preset)
            self._actions.offer(undo=bool(self._history.past), redo=bool(self._history.future))
            self._worker.submit(partial(self._work, settings, moving=self._gesture is not None))

    def _moved(self, name: str, value: Any) -> None:
        with self._lock:
            if self._echoing:
                return
            try:
                if name != "preset":
                    with self._in_gesture(
                        name if isinstance(self._controls[name], Slider) else None
                    ):
                        self.set(**{name: value(self._settings) if callable(value) else value})
                elif value:
                    self._change(self._from_opening(self._presets[value]), value)
            except InputError as error:
                self._display()
                self._say(str(error))

    def _say(self, error: str, notes: Sequence[str] = (), *, retry: bool = False) -> None:
        reworded = partial(in_panel_words, controls=self._controls, settings=self._settings)
        self._status.finish(reworded(error), [*map(reworded, notes)], retry=retry)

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

    def _work(self, settings: Settings, run: Run, *, moving: bool = False) -> None:
        finished = False

        def show_busy(share: float | None = None) -> None:
            with self._lock:
                if not finished:
                    self._status.show_progress(share)
                    shown = self._screen is not None and self._screen.script is script
                    self._mark_stale(not shown and self._drafted is not settings)

        def progress(share: float) -> None:
            run.check()
            if run.is_slow:
                show_busy(share)

        def preview(part: Any) -> None:
            if not script.rough_calls:
                self._show(settings, part, script)

        new_script = partial(Script, progress, preview, self._how.origin, self._trails)
        script = new_script(self._screen.script if moving and self._screen else None)

        def running_long() -> None:
            show_busy()
            with self._lock:
                self._write_address()

        timer = threading.Timer(SLOW_SECONDS, running_long)
        timer.daemon = True
        timer.start()
        error, stopped, rested = "", False, False
        with collect_warnings() as notes:
            try:
                run.check()
                self._answer(settings, script)
                if rested := bool(script.rough_calls):
                    run.rest(_REST_SECONDS)
                    notes.clear()
                    self._answer(settings, script := new_script())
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
            if (run.superseded and (stopped or error)) or not self.comm:
                return
            self._error = error
            if self._drafted and self._screen and not run.superseded:
                self._paint(self._screen)
            stale = self._screen is None or self._screen.script is not script
            self._notes = self._notes if stale else notes
            if stopped:
                notes = ["Cancelled. " + ("The picture is of earlier settings." if stale else "")]
            self._say(error, notes, retry=stopped)
            self._mark_stale(stale)
        with suppress(Cancelled):
            # Nobody reads the address during a drag, and writing it would hold up the picture.
            if moving and not (stopped or rested):
                run.rest(_REST_SECONDS)
            with self._lock:
                if self.comm and not run.superseded:
                    self._write_address()

    def _answer(self, settings: Settings, script: Script) -> None:
        """A draft is only painted. It is never the panel's result, nor its failure an error."""
        try:
            result = self._compute(settings, script)
            if not script.rough_calls:
                return self._show(settings, result, script)
            draft = _Screen(settings, result, self._figure_of(settings, result), script)
        except Exception:
            if not script.rough_calls:
                raise
        else:
            with self._moving_widgets():
                if self.comm:
                    self._paint(draft)

    def _figure_of(self, settings: Settings, result: Any) -> Figure:
        figure = self._draw(settings, result)
        return figure if self._how.labelled else replace(figure, _label=None)

    def _show(self, settings: Settings, result: Any, script: Script) -> None:
        figure = self._figure_of(settings, result)
        with self._moving_widgets():
            if not self.comm:
                return
            newest = settings is self._settings
            self._screen = _Screen(settings, result, figure, script)
            self._paint(self._screen, reframe=self._reframe and newest)
            self._reframe &= not newest
            self._toolbar.refresh()
            for name, value in self._automatic(settings, result).items():
                slider = self._controls[name]
                if newest and settings[name] is None and isinstance(slider, Slider):
                    slider.suggest(value)

    def _paint(self, screen: _Screen, *, reframe: bool = False) -> None:
        figure, compared = screen.figure, ""
        if self._pinned:
            compared = differences(Pin(figure, self._in_words(screen.settings)), self._pinned)
            figure = with_ghosts(figure, self._pinned.figure)
        self._drafted = screen.settings if screen.script.rough_calls else None
        self._view.show(figure, reframe=reframe, draft=bool(self._drafted))
        self._status.compare(compared)
        (self._view.add_class if self._drafted else self._view.remove_class)("gw-draft")
        if self._drafted:
            self._mark_stale(False)

    def _settle(self) -> None:
        """What is pinned or downloaded is the result that the draft on screen stands for."""
        if self._drafted:
            self._worker.wait()

    def _in_words(self, settings: Settings) -> dict[str, str]:
        return {
            control.title(settings): control.text(settings[name], settings)
            for name, control in self._controls.items()
            if control.label and control.when(settings) and control.text(settings[name], settings)
        }

    def _show_saved(self) -> None:
        result, script = self._how.saved, Script(lambda share: None, lambda part: None)
        script.know("result", result, load, self._how.file)
        with collect_warnings():
            self._show(self._settings, result, script)
        every = (getattr(part, "warnings", ()) for part in results_in(result).values())
        self._notes = list(next(every, ()))
        self._say("", self._notes)

    def _take(self, data: Any, origin: Script) -> None:
        """Go on with other data of the user's, and the same settings."""
        with self._lock:
            self._own, self._how = data, replace(self._how, origin=origin)
            self._apply(dict(self._settings))

    def _mark_stale(self, stale: bool) -> None:
        (self._view.add_class if stale else self._view.remove_class)("gw-stale")

    def _code(self) -> str:
        screen = self._screen
        return screen.script.source(screen.result) if screen else ""

    def _links(self) -> str:
        self._settle()
        screen = self._screen
        if screen is None:
            return "There is no result to download."
        code, (settings, result, figure, _) = screen.script.source(screen.result), screen
        more = {
            "report.html": report(figure, result, self._in_words(settings), self._notes, code),
            "code.py": code.encode(),
        }
        reopens = (type(self).__name__, settings, self._own) if self._REOPENS else ()
        try:
            more["result.nc"] = saved_bytes(Saved(result, figure._label, *reopens))
            return downloads.links(figure, result, more)
        except InputError as error:
            return html.escape(str(error))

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
        adjustable = any(control.linked for control in self._controls.values())
        self._actions = Actions(self._undo, self._redo, self.reset, self._toggle_pin)
        reveal(self._actions, adjustable)
        if not adjustable:
            self.add_class("gw-fixed")
        if hint:
            common.insert(0, ipywidgets.HTML(f'<div class="gw-hint">{hint}</div>'))

        self._view = FigureView(self._clicked, self._point_moved, self._boxed)
        self._status = Status(self.cancel, lambda: self._apply(self._settings))
        self._toolbar = Toolbar(self._code, self._links)
        self._browser = Browser(
            {
                "undo": self._undo,
                "redo": self._redo,
                "gesture": self._history.end_gesture,
                "link": self._open_link,
            }
        )
        side = ipywidgets.VBox([self._actions, *common, self._status])
        main = self._main = ipywidgets.VBox([self._view, self._toolbar])
        body = ipywidgets.Box([side, main, self._browser.script])
        for widget, name in ((self, "panel"), (body, "body"), (side, "side"), (main, "main")):
            widget.add_class(f"gw-{name}")
        self.children: tuple[Any, ...] = (
            style_sheet("gravwidgets.panels.framework", "panel.css"),
            body,
        )

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        if self._LINKED and not self._browser.number:
            self._browser.number = next(_places)
        still = self._screen.figure._still() if self._screen else {}
        return {**super()._repr_mimebundle_(**options), **still}

    def __repr__(self) -> str:
        return f"gw.panels.{type(self).__name__}()"
