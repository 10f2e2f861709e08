"""In a draft, take each automatic choice from the last settled result, and do not make it again."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...inversion import Method

_CHOSEN_FOR = {"weight": ("weight", "noise"), "damping": ("depth", "damping")}
"""By an attribute that marks a kind of result, the arguments that are chosen if left None."""


def held_choices(
    function: Callable[..., Any], arguments: tuple[Any, ...], keywords: Mapping[str, Any], last: Any
) -> inspect.BoundArguments | None:
    """The call with its choices taken from `last`, or None if it leaves none to be made."""
    last = getattr(last, "fits", [last])[-1]
    names = next((names for mark, names in _CHOSEN_FOR.items() if hasattr(last, mark)), ())
    if not names:
        return None
    call = inspect.signature(function).bind(*arguments, **keywords)
    call.apply_defaults()
    given = call.arguments.get("options", call.arguments)
    chosen: dict[str, Any] = {
        name: float(np.nanmean(value))
        for name in names
        if given.get(name, 0) is None and (value := getattr(last, name, None)) is not None
    }
    method = given.get("method")
    alike = isinstance(method, Method) and type(method) is type(getattr(last, "method", None))
    if alike and method._weight is None and last.weight is not None:
        chosen["method"] = method._with_weight(last.weight)
    given.update(chosen)
    return call if chosen else None
