"""Controls: each holds one setting in SI units, checks it, and shows it in a widget."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import ipywidgets

from .. import _checks
from .._errors import InputError

Settings = Mapping[str, Any]
OnChange = Callable[[Any], None]
Span = tuple[float, float, float]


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
    sets: Callable[[Any], Settings] = lambda value: {}
    """Other settings that follow from a new value of this one."""
    clean: Callable[[Any], Any] = lambda value: value

    def build(self, changed: OnChange) -> Any:
        return None

    def check(self, value: Any, settings: Settings) -> Any:
        return self.clean(value)

    def display(self, value: Any, settings: Settings) -> None:
        pass


@dataclass(eq=False, kw_only=True)
class Slider(Control):
    span: Span | Callable[[Settings], Span]
    """Least, greatest and step. The step of a logarithmic slider is in decades."""
    unit: str | Callable[[Settings], str] = ""
    per_unit: float | Callable[[Settings], float] = 1.0
    """SI units in each unit shown: 1000 for km."""
    logarithmic: bool = False
    whole: bool = False
    unset: str = ""
    """The word for a value of None, such as "auto". It gets a check box."""

    def build(self, changed: OnChange) -> Any:
        self._changed = changed
        self._slider: Any = None
        self._readout = ipywidgets.Text(
            continuous_update=False, tooltip=f"Type a value: {self.label}"
        )
        self._unset = ipywidgets.Checkbox(
            description=self.unset, indent=False, tooltip=self.tooltip
        )
        self._span: Span = (0.0, 0.0, 0.0)
        self._scale, self._shown = 1.0, 1.0

        def typed(event: Any) -> None:
            try:
                value: Any = self._scale * float(event.new.replace("−", "-").replace(",", "."))
            except ValueError:
                value = event.new
            changed(value)

        self._readout.observe(typed, "value")
        self._unset.observe(
            lambda e: changed(None if e.new else self._within(self._shown)), "value"
        )
        self._box = ipywidgets.Box()
        return self._box

    def check(self, value: Any, settings: Settings) -> Any:
        if value is None and self.unset:
            return None
        least, greatest, _ = _of(self.span, settings)
        if self.whole:
            return _checks.count(value, self.name, int(least), int(greatest))
        number = _checks.number(value, self.name)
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
        unit = _of(self.unit, settings)
        self._slider.description = f"{self.label} ({unit})" if unit else self.label
        self._unset.value = value is None
        self.suggest(shown)

    def _replace_slider(self, value: float) -> None:
        """The browser snaps a handle to its steps and range, and sends that back as if a user
        had moved it. So a handle gets only whole steps, a box of our own shows the exact
        value, and a new range gets a new widget."""
        least, greatest, step = self._span
        old, kind = (
            self._slider,
            ipywidgets.IntSlider if self.logarithmic else ipywidgets.FloatSlider,
        )
        self._slider = kind(
            value=self._position(value),
            min=self._position(least),
            max=self._position(greatest),
            step=1 if self.logarithmic else step / self._scale,
            tooltip=self.tooltip,
            readout=False,
        )
        self._slider.observe(self._moved, "value")
        self._box.children = (self._slider, self._readout, *([self._unset] if self.unset else []))
        if old:
            old.unobserve(self._moved, "value")
            for widget in (old.layout, old.style, old):
                widget.close()

    def _moved(self, event: Any) -> None:
        if abs(event.new - self._position(self._shown)) > self._slider.step / 2:
            self._changed(self._value_at(event.new))

    def suggest(self, value: float | None) -> None:
        """Show a value, such as what an automatic one turned out to be."""
        if value is not None:
            self._shown = value
            self._slider.value = self._position(value)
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
    options: Mapping[Any, str] = field(default_factory=dict)

    def build(self, changed: OnChange) -> Any:
        self._list = ipywidgets.Dropdown(
            options=[(label, key) for key, label in self.options.items()],
            description=self.label,
            tooltip=self.tooltip,
        )
        self._list.observe(lambda event: changed(event.new), "value")
        return self._list

    def check(self, value: Any, settings: Settings) -> Any:
        _checks.one_of(value, self.name, tuple(self.options))
        return value

    def display(self, value: Any, settings: Settings) -> None:
        self._list.value = value


class Switch(Control):
    def build(self, changed: OnChange) -> Any:
        self._box = ipywidgets.Checkbox(description=self.label, tooltip=self.tooltip, indent=False)
        self._box.observe(lambda event: changed(event.new), "value")
        return self._box

    def check(self, value: Any, settings: Settings) -> Any:
        return _checks.flag(value, self.name)

    def display(self, value: Any, settings: Settings) -> None:
        self._box.value = value


@dataclass(eq=False, kw_only=True)
class Button(Control):
    """Gives its setting the value `pressed`, or what that makes of the settings."""

    pressed: Any
    emphasis: str = ""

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
        return _checks.flag(value, self.name)


def _of(source: Any, settings: Settings) -> Any:
    return source(settings) if callable(source) else source
