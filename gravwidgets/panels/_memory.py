"""Keep the outcome of recent calls, so that a slider repeats only the steps that it changes.

Panels share this, which is safe because results cannot be changed and grids are copied.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import numpy as np

from .._errors import collect_warnings, warn

_Value = TypeVar("_Value")
_MOST_KEPT = 96

_lock = threading.Lock()
_kept: OrderedDict[Hashable, tuple[Any, list[str]]] = OrderedDict()


def remembered(
    function: Callable[..., Any], arguments: object, keywords: object, compute: Callable[[], _Value]
) -> _Value:
    key = function, _fingerprint(arguments), _fingerprint(keywords)
    with _lock:
        found = _kept.get(key)
    if found is None:
        with collect_warnings() as warnings:
            found = compute(), warnings
    with _lock:
        _kept[key] = found
        _kept.move_to_end(key)
        if len(_kept) > _MOST_KEPT:
            _kept.popitem(last=False)
    for message in found[1]:
        warn(message)
    return _own_copy(found[0])


def _fingerprint(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype.str, value.tobytes()
    if hasattr(value, "dims"):
        return value.dims, _fingerprint([value.values, *(value[dim].values for dim in value.dims)])
    if isinstance(value, Mapping):
        return _fingerprint(list(value.items()))
    return tuple(map(_fingerprint, value)) if isinstance(value, list | tuple) else value


def _own_copy(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _own_copy(part) for name, part in value.items()}
    if isinstance(value, tuple):
        return tuple(map(_own_copy, value))
    return value.copy() if isinstance(value, np.ndarray) or hasattr(value, "dims") else value
