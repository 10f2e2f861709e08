"""Controls: each holds one setting in SI units, checks it, and shows it in a widget."""

import math
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import ipywidgets

from ...core import InputError, checks
from ...io import uploaded
from ...plots.widgets import close_all
from ...storage import described

Settings = Mapping[str, Any]
OnChange = Callable[[Any], None]
Span = tuple[float, float, float]
_ECHO_SECONDS = 10


def _unchecked(value: Any) -> Any:
    return value


@dataclass(eq=False)
class Control:
    """On its own, a setting with no widget, such as the points that a user has dragged."""

    name: str
    label: str = ""
    tooltip: str = ""
    default: Any = None
    _: KW_ONLY
    rare: bool = False
    when: Callable[[Settings], object] = lambda settings: True
    """Whether the control applies, and so is shown."""
    sets: Callable[[Any], Settings] | None = None
    """Other settings that follow from a new value of this one."""
    clean: Callable[[Any], Any] = _unchecked
    as_text: Callable[[Any], str] | None = None
    """How a link holds a value that is no plain number or list. `clean` then reads that text."""

    @property
    def linked(self) -> bool:
        """Whether a link may hold it: only values that are checked, and never a file."""
        return isinstance(self, Slider | Choice | Switch) or (
            self.clean not in (_unchecked, tuple) and not isinstance(self, Upload)
        )

    def option(self, value: str, settings: Settings) -> str:
        """Give the words that stand for one of a list's values, or none."""
        return ""

    def build(self, changed: OnChange) -> Any:
        return None

    def check(self, value: Any, settings: Settings) -> Any:
        return self.clean(value)

    def display(self, value: Any, settings: Settings) -> None:
        pass

    def title(self, settings: Settings) -> str:
        return self.label

    def text(self, value: Any, settings: Settings) -> str:
        """The value in a report; empty to leave it out."""
        return described(value) if value and isinstance(value, tuple) else ""


@dataclass(eq=False)
class Exact(Control):
    """Arguments of a reopened result that the controls cannot express, such as uneven prisms.

    Each holds until one of the controls that `stands_for` it is moved.
    """

    name: str = "exact"
    default: Any = field(default_factory=dict)
    _: KW_ONLY
    stands_for: Mapping[str, tuple[str, ...]]

    def check(self, value: Any, settings: Settings) -> Any:
        if not isinstance(value, Mapping) or not value.keys() <= self.stands_for.keys():
            raise InputError(f"exact is a dict of some of {', '.join(self.stands_for)}.")
        return value

    def after(self, changes: Settings, held: Settings) -> Settings:
        return {k: x for k, x in held.items() if changes.keys().isdisjoint(self.stands_for[k])}


@dataclass(eq=False, kw_only=True)
class Slider(Control):
    span: Span | Callable[[Settings], Span]
    """Least, greatest and step. The step of a logarithmic slider is in decades."""
    unit: str | Callable[[Settings], str] = ""
    per_unit: float | Callable[[Settings], float] = 1.0
    """SI units in each unit shown: 1000 for km."""
    logarithmic: bool = False
    whole: bool = False
    loose: bool = False
    """A value beyond the span may be typed: a user's own data may need any."""
    unset: str = ""
    """The word for a value of None, such as "auto". It gets a check box."""

    def build(self, changed: OnChange) -> Any:
        self._changed = changed
        self._slider: Any = None
        self._readout = ipywidgets.Text(
            continuous_update=False, tooltip=f"Type a value: {self.label}"
        )
        self._unset: Any = self.unset and ipywidgets.Checkbox(
            description=self.unset, indent=False, tooltip=self.tooltip
        )
        self._span: Span = (0.0, 0.0, 0.0)
        self._scale, self._shown = 1.0, 1.0
        self._sent: deque[tuple[float, float]] = deque(maxlen=8)

        def typed(event: Any) -> None:
            try:
                value: Any = self._scale * float(event.new.replace("−", "-").replace(",", "."))
            except ValueError:
                value = event.new
            changed(value)

        self._readout.observe(typed, "value")
        if self._unset:
            self._unset.observe(
                lambda e: changed(None if e.new else self._within(self._shown)), "value"
            )
        self._box = ipywidgets.Box()
        return self._box

    def check(self, value: Any, settings: Settings) -> Any:
        if value is None and self.unset:
            return None
        least, greatest, _ = _of(self.span, settings)
        if self.loose and self.whole:
            return checks.count(value, self.name, 1, 10**6)
        if self.loose:
            return (checks.not_negative if self.logarithmic else checks.number)(value, self.name)
        if self.whole:
            return checks.count(value, self.name, int(least), int(greatest))
        number = checks.number(value, self.name)
        if not least <= number <= greatest:
            scale, unit = _of(self.per_unit, settings), _of(self.unit, settings)
            raise InputError(
                f"{self.name} runs from {least / scale:g} to {greatest / scale:g} {unit} here, "
                f"not {number / scale:g}."
            )
        return number

    def display(self, value: Any, settings: Settings) -> None:
        before = self._span, self._scale
        self._span, self._scale = _of(self.span, settings), _of(self.per_unit, settings)
        shown = self._within(self._shown) if value is None else value
        if (self._span, self._scale) != before:
            self._replace_slider(shown)
        self._slider.description = self.title(settings)
        if self.unset:
            self._unset.value = value is None
        self.suggest(shown)

    def title(self, settings: Settings) -> str:
        unit = _of(self.unit, settings)
        return f"{self.label} ({unit})" if unit else self.label

    def text(self, value: Any, settings: Settings) -> str:
        return self.unset if value is None else f"{value / _of(self.per_unit, settings):.6g}"

    def _replace_slider(self, value: float) -> None:
        """The browser snaps a handle to its steps and range, and sends that back as if a user
        had moved it. So a handle gets only whole steps, a box of our own shows the exact
        value, and a new range gets a new widget."""
        least, greatest, step = self._span
        old = self._slider
        kind = ipywidgets.IntSlider if self.logarithmic else ipywidgets.FloatSlider
        self._slider = kind(
            value=self._position(value),
            min=self._position(least),
            max=self._position(greatest),
            step=1 if self.logarithmic else step / self._scale,
            tooltip=self.tooltip,
            readout=False,
        )
        self._slider.observe(self._moved, "value")
        self._sent.append((self._slider.value, time.monotonic()))
        self._box.children = (self._slider, self._readout, *([self._unset] if self.unset else []))
        if old:
            old.unobserve(self._moved, "value")
            close_all(old)

    def _moved(self, event: Any) -> None:
        if self._is_echo(event.new):
            self._place_handle(self._shown)
        elif abs(event.new - self._position(self._shown)) > self._slider.step / 2:
            self._changed(self._value_at(event.new))

    def _is_echo(self, position: float) -> bool:
        """The browser sends back 2.3 as 2.3000000000000003, at times after a newer value."""
        for sent in tuple(self._sent):
            given, when = sent
            near = 0 < abs(position - given) < 1e-6 * self._slider.step
            if near and time.monotonic() - when < _ECHO_SECONDS:
                with suppress(ValueError):
                    self._sent.remove(sent)
                return True
        return False

    def _place_handle(self, value: float) -> None:
        position = self._position(value)
        if abs(position - self._slider.value) > 1e-6 * self._slider.step:
            self._sent.append((position, time.monotonic()))
            self._slider.value = position

    def suggest(self, value: float | None) -> None:
        """Show a value, such as what an automatic one turned out to be."""
        if value is not None:
            self._shown = value
            self._place_handle(value)
            rounded = float(f"{value / self._scale:.{3 if self.logarithmic else 4}g}")
            self._readout.value = f"{rounded:g}".replace("-", "−")

    def _within(self, value: float) -> float:
        return min(max(value, self._span[0]), self._span[1])

    def _position(self, value: float) -> float:
        least, _, step = self._span
        if self.logarithmic:
            return round(math.log10(self._within(value)) / step)
        snapped = least + step * round((self._within(value) - least) / step)
        return float(f"{snapped / self._scale:.10g}")

    def _value_at(self, position: float) -> float:
        if self.logarithmic:
            return self._within(float(f"{10 ** (position * self._span[2]):.2g}"))
        return self._within(float(f"{position * self._scale:.10g}"))


@dataclass(eq=False, kw_only=True)
class Choice(Control):
    options: Mapping[Any, str] | Callable[[Settings], Mapping[Any, str]] = field(
        default_factory=dict
    )

    def build(self, changed: OnChange) -> Any:
        self._list = ipywidgets.Dropdown(description=self.label, tooltip=self.tooltip)
        self._list.observe(lambda event: changed(event.new), "value")
        return self._list

    def check(self, value: Any, settings: Settings) -> Any:
        checks.one_of(value, self.name, tuple(_of(self.options, settings)))
        return value

    def display(self, value: Any, settings: Settings) -> None:
        options = tuple((label, key) for key, label in _of(self.options, settings).items())
        with self._list.hold_sync():
            if self._list.options != options:
                self._list.options = options
            self._list.value = value

    def text(self, value: Any, settings: Settings) -> str:
        return _of(self.options, settings)[value]

    def option(self, value: str, settings: Settings) -> str:
        return _of(self.options, settings).get(value, "")


class Switch(Control):
    def build(self, changed: OnChange) -> Any:
        self._box = ipywidgets.Checkbox(description=self.label, tooltip=self.tooltip, indent=False)
        self._box.observe(lambda event: changed(event.new), "value")
        return self._box

    def check(self, value: Any, settings: Settings) -> Any:
        return checks.flag(value, self.name)

    def display(self, value: Any, settings: Settings) -> None:
        self._box.value = value

    def text(self, value: Any, settings: Settings) -> str:
        return "yes" if value else "no"


class Typed(Control):
    def build(self, changed: OnChange) -> Any:
        self._box = ipywidgets.Text(
            description=self.label, tooltip=self.tooltip, continuous_update=False
        )
        self._box.observe(lambda event: changed(event.new.strip()), "value")
        return self._box

    def display(self, value: Any, settings: Settings) -> None:
        self._box.value = value

    def text(self, value: Any, settings: Settings) -> str:
        return value


class Upload(Control):
    """The only way for a dashboard's visitor to give a file."""

    def build(self, changed: OnChange) -> Any:
        button = ipywidgets.FileUpload(
            description=self.label, tooltip=self.tooltip, button_style="primary", icon=""
        )

        def received(event: Any) -> None:
            if event.new:
                file, button.value = event.new[0], ()
                changed(lambda settings: uploaded(file.name, file.content))

        button.observe(received, "value")
        return button

    def text(self, value: Any, settings: Settings) -> str:
        return getattr(value, "name", "")


@dataclass(eq=False, kw_only=True)
class Button(Control):
    """Gives its setting the value `pressed`, or what that makes of the settings."""

    pressed: Any
    emphasis: str = ""

    def title(self, settings: Settings) -> str:
        return self.name.replace("_", " ").capitalize()

    def build(self, changed: OnChange) -> Any:
        button = ipywidgets.Button(
            description=self.label, tooltip=self.tooltip, button_style=self.emphasis
        )
        button.on_click(lambda _: changed(self.pressed))
        return button


@dataclass(eq=False, kw_only=True)
class Start(Button):
    """Starts heavy work. Any other change turns it off, so heavy work never starts by itself."""

    pressed: Any = True
    emphasis: str = "primary"

    def check(self, value: Any, settings: Settings) -> Any:
        return checks.flag(value, self.name)


def _of(source: Any, settings: Settings) -> Any:
    return source(settings) if callable(source) else source
