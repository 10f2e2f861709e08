"""Write down the `gw.` calls that a panel makes, as it makes them.

"Show code" is this record, so it cannot drift from what is on screen.
"""

import dataclasses
import inspect
import sys
import textwrap
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ...core import STEERING, InputError, Progress, Result, call_shared, drafts
from ...io import Source
from ...profile import ProfileResult
from .holding import held_choices
from .memory import remembered

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")

_KEEPERS = "gravwidgets.experiments", "gravwidgets.datasets"
_WIDTH = 76
_IMPORTS = {
    "np.linspace(": "import numpy as np",
    "np.negative(": "import numpy as np",
    "xr.DataArray(": "import xarray as xr",
}


class Script:
    """`progress` is for long calls, and `preview` draws a result that is not yet whole.

    Solvers leave their `trails`, by the name of the call. A script that is `drafted_from` a settled
    one follows them, and holds that one's automatic choices.
    """

    def __init__(
        self,
        progress: Progress,
        preview: Callable[[Any], None],
        origin: "Script | None" = None,
        trails: dict[str, drafts.Trail] | None = None,
        drafted_from: "Script | None" = None,
    ) -> None:
        self.progress, self.preview = progress, preview
        self._trails = {} if trails is None else trails
        self._settled = drafted_from and drafted_from._values()
        self.rough_calls = 0
        self._calls: list[tuple[str, Callable[..., Any], tuple[Any, ...], dict[str, Any]]] = []
        self._named: dict[int, Any] = {}
        if origin:
            self._calls, self._named = list(origin._calls), dict(origin._named)

    def _values(self) -> dict[str, Any]:
        return {self._calls[index][0]: value for index, value in self._named.items()}

    def has(self, value: object) -> bool:
        return any(value is known for known in self._named.values())

    def call(
        self,
        name: str,
        function: Callable[_Arguments, _Value],
        /,
        *arguments: _Arguments.args,
        **keywords: _Arguments.kwargs,
    ) -> _Value:
        """Run a public function, and record that its value goes by `name`."""
        index = len(self._calls)
        self._calls.append((name, function, arguments, keywords))
        try:
            value = self._named[index] = self._run(name, function, arguments, keywords)
        except InputError:
            self._calls.pop()
            raise
        return value

    def know(
        self,
        name: str,
        value: _Value,
        function: Callable[..., _Value],
        /,
        *args: Any,
        **kwargs: Any,
    ) -> _Value:
        """Record a call whose `value` is already at hand."""
        self._named[len(self._calls)] = value
        self._calls.append((name, function, args, kwargs))
        return value

    def own_grid(self, name: str, grid: Any) -> None:
        """Record a user's grid by its numbers, unless the calls that made it are known."""
        if not self.has(grid):
            axes = {str(dim): grid[dim].values for dim in grid.dims}
            self.know(name, grid, type(grid), grid.values, axes)

    def reuse(
        self,
        name: str,
        function: Callable[_Arguments, _Value],
        /,
        *arguments: _Arguments.args,
        **keywords: _Arguments.kwargs,
    ) -> _Value:
        """Like `call`, but a value that was computed lately is not computed again."""
        recorded = {key: value for key, value in keywords.items() if key not in STEERING}
        compute, before = partial(self._run, name, function, arguments, keywords), self.rough_calls
        value = remembered(
            function, arguments, recorded, compute, is_exact=lambda: self.rough_calls == before
        )
        return self.know(name, value, function, *arguments, **keywords)

    def _run(
        self, name: str, function: Callable[..., _Value], arguments: Any, keywords: Any
    ) -> _Value:
        # These keep what they work out, and a draft must not be kept.
        keeps = getattr(function, "__module__", "").startswith(_KEEPERS)
        settled = None if keeps else self._settled
        with drafts.attempting(self._trails.setdefault(name, {}), draft=bool(settled)) as attempt:
            if settled and (call := held_choices(function, arguments, keywords, settled.get(name))):
                arguments, keywords, attempt.rough = call.args, call.kwargs, True
            try:
                return call_shared(function, *arguments, **keywords)
            finally:
                self.rough_calls += attempt.rough

    def source(self, result: object) -> str:
        """A program that ends with `result` holding the same."""
        names: dict[int, str] = {}
        lines = []
        for index, (name, function, arguments, keywords) in enumerate(self._calls):
            parts = [_literal(argument, names) for argument in arguments]
            parts += [
                f"{key}={_literal(value, names)}"
                for key, value in keywords.items()
                if key not in STEERING and not _is_default(function, key, value)
            ]
            lines.append(_wrapped(f"{name} = {_public_name(function, names)}", parts))
            names = {key: old for key, old in names.items() if old.partition(".")[0] != name}
            if index in self._named:
                _remember(self._named[index], name, names)
        if isinstance(result, Mapping) and id(result) not in names:
            lines.append(f"result = {_literal(result, names)}")
        elif names.get(id(result), "result") != "result":
            lines.append(f"result = {names[id(result)]}")
        if isinstance(result, Result):
            lines.append("result.plot()")
        elif isinstance(result, Mapping) and _are_sections(result) and "data" in names.values():
            lines.append("gw.plots.sections(result, data)")
        imports = [text for call, text in _IMPORTS.items() if any(call in line for line in lines)]
        return "\n".join([*dict.fromkeys(imports), "import gravwidgets as gw", "", *lines])


def _is_default(function: Callable[..., Any], key: str, value: object) -> bool:
    parameter = inspect.signature(function).parameters.get(key)
    if parameter is None:
        return value is None
    return (value is None or value is False) and parameter.default is value


def _are_sections(results: Mapping[str, object]) -> bool:
    return all(isinstance(result, ProfileResult) for result in results.values())


def _remember(value: object, name: str, names: dict[int, str]) -> None:
    names[id(value)] = name
    if dataclasses.is_dataclass(value):
        for field, part in vars(value).items():
            if (
                isinstance(part, np.ndarray | Result)
                or hasattr(part, "dims")
                or hasattr(part, "iloc")
                or (isinstance(part, tuple) and part)
            ):
                names.setdefault(id(part), f"{name}.{field}")


def _public_name(function: Callable[..., Any], names: dict[int, str]) -> str:
    if id(owner := getattr(function, "__self__", function)) in names:
        return f"{names[id(owner)]}.{function.__name__}"
    if isinstance(function, np.ufunc):
        return f"np.{function.__name__}"
    if function.__module__.startswith("xarray"):
        return f"xr.{function.__name__}"
    if getattr(sys.modules["gravwidgets"], function.__name__, None) is function:
        return f"gw.{function.__name__}"
    if isinstance(owner, type) and owner is not function:
        return f"{_public_name(owner, names)}.{function.__name__}"
    top = sys.modules["gravwidgets"]
    homes = [(f"gw.{name}", vars(top).get(name)) for name in top.__all__]
    for path, home in homes:
        offered = getattr(home, "__all__", ())
        if function.__name__ in offered and getattr(home, function.__name__) is function:
            return f"{path}.{function.__name__}"
        homes += [(f"{path}.{name}", getattr(home, name)) for name in offered]
    raise TypeError(f"{function.__name__} is not public, so no program can call it.")


def _literal(value: Any, names: dict[int, str]) -> str:
    if id(value) in names:
        return names[id(value)]
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.size > 5:
        ends = value[0], value[-1]
        if np.array_equal(value, np.linspace(*ends, value.size)):
            return f"np.linspace({_literal(ends, names)[1:-1]}, {value.size})"
    if isinstance(value, np.ndarray | np.generic):
        return _literal(value.tolist(), names)
    if (
        isinstance(value, tuple)
        and len(value) > 1
        and any(isinstance(x, np.ndarray) or id(x) in names for x in value)
    ):
        return f"({', '.join(_literal(item, names) for item in value)})"
    if isinstance(value, list | tuple):
        return f"[{', '.join(_literal(item, names) for item in value)}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{k!r}: {_literal(v, names)}" for k, v in value.items()) + "}"
    if isinstance(value, Source):
        return repr(value)
    if hasattr(value, "dims"):
        axes = _literal({str(dim): value[dim].values for dim in value.dims}, names)
        return f"xr.DataArray({_literal(value.values, names)}, {axes})"
    if dataclasses.is_dataclass(value):
        given = [
            f"{field.name}={_literal(getattr(value, field.name), names)}"
            for field in dataclasses.fields(value)
            if field.default is dataclasses.MISSING or getattr(value, field.name) != field.default
        ]
        return f"{_public_name(type(value), {})}({', '.join(given)})"
    if isinstance(value, float):
        return repr(value).removesuffix(".0") if np.isfinite(value) else f"float('{value}')"
    return repr(value)


def _wrapped(head: str, parts: list[str]) -> str:
    line = f"{head}({', '.join(parts)})"
    if len(line) <= _WIDTH:
        return line
    # Only lists of numbers are folded: a break inside a user's text would change it.
    folded = [
        "\n     ".join(
            textwrap.wrap(part, _WIDTH - 5, break_on_hyphens=False, break_long_words=False)
        )
        if part.endswith(("]", "])")) and "'" not in part
        else part
        for part in parts
    ]
    return "\n".join([f"{head}(", *(f"    {part}," for part in folded), ")"])
