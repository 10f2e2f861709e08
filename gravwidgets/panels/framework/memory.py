"""Keep the outcome of recent calls, so that a slider repeats only the steps that it changes.

Panels share this, which is safe because results cannot be changed and grids are copied.
"""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import numpy as np

from ...basin import Pass
from ...core import Result, collect_warnings, warn
from ...geodesy import Layer

_Value = TypeVar("_Value")
_LEAST_KEPT, _MOST_KEPT, _MOST_BYTES = 4, 96, 100_000_000

_lock = threading.Lock()
_kept: OrderedDict[Hashable, tuple[Any, list[str], int]] = OrderedDict()


def remembered(
    function: Callable[..., Any],
    arguments: object,
    keywords: object,
    compute: Callable[[], _Value],
    is_exact: Callable[[], bool] = lambda: True,
) -> _Value:
    key = function, _fingerprint(arguments), _fingerprint(keywords)
    with _lock:
        found = _kept.get(key)
    if found is None:
        with collect_warnings() as warnings:
            value = compute()
        if not is_exact():
            return value
        found = value, warnings, _bytes_in(value)
    with _lock:
        _kept[key] = found
        _kept.move_to_end(key)
        while len(_kept) > _MOST_KEPT or (
            len(_kept) > _LEAST_KEPT and sum(size for _, _, size in _kept.values()) > _MOST_BYTES
        ):
            _kept.popitem(last=False)
    for message in found[1]:
        warn(message)
    return _own_copy(found[0])


def _fingerprint(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype.str, hashlib.blake2b(value.tobytes()).digest()
    if hasattr(value, "dims"):
        arrays = [value.values, *(value[dim].values for dim in value.dims)]
        return value.dims, repr(value.attrs), _fingerprint(arrays)
    if hasattr(value, "iloc"):
        return str(value.to_csv())
    if isinstance(value, Mapping):
        return _fingerprint(list(value.items()))
    return tuple(map(_fingerprint, value)) if isinstance(value, list | tuple) else value


def _bytes_in(value: Any) -> int:
    if isinstance(value, Mapping | list | tuple):
        return sum(map(_bytes_in, value.values() if isinstance(value, Mapping) else value))
    held = isinstance(value, Result | Pass | Layer)
    return _bytes_in(vars(value)) if held else getattr(value, "nbytes", 0)


def _own_copy(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _own_copy(part) for name, part in value.items()}
    if isinstance(value, tuple):
        return tuple(map(_own_copy, value))
    return value.copy() if isinstance(value, np.ndarray) or hasattr(value, "dims") else value
