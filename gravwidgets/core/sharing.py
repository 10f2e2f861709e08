"""Work out what a lesson opens with once, and share it between a server's visitors.

Only a lesson's own cells share. They are the same for everyone, whereas what a visitor moves or
uploads is computed in a callback or in a panel's thread, and is never written down.
"""

import contextlib
import dataclasses
import functools
import hashlib
import io
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from .errors import InputError, collect_warnings, warn
from .files import write_whole

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")

STEERING = ("progress", "executor", "on_update")
"""Keywords that steer a run without changing its answer."""

_WORTH_SECONDS = 0.02
_MOST_BYTES = 50_000_000
_DIGEST_BYTES = 32


@dataclasses.dataclass(frozen=True)
class Shelf:
    folder: Path
    """Its name stands for the code and the data files, so that nothing in it can be stale."""
    queues: bool = True
    """Whether to wait for another process that is working out the same result."""


class _Thread(threading.local):
    shelf: Shelf | None = None
    fit_to_share = True


_this = _Thread()
_unmarked: dict[int, Callable[..., Any]] = {}


def share_on(shelf: Shelf | None) -> None:
    """Start sharing what this thread computes, or with None stop."""
    _this.shelf = shelf


def keep_unshared() -> None:
    """The work in hand depends on the moment, as a timing or a failed download does."""
    _this.fit_to_share = False


def shareable(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Mark a slow function that lessons call, and whose answer follows from its arguments."""

    @functools.wraps(function)
    def sharing(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Value:
        return call_shared(sharing, *arguments, **keywords)

    _unmarked[id(sharing)] = function
    return sharing


def call_shared(
    function: Callable[_Arguments, _Value],
    /,
    *arguments: _Arguments.args,
    **keywords: _Arguments.kwargs,
) -> _Value:
    """Make the call, unless the shelf holds its outcome."""
    plain = _unmarked.get(id(function), function)
    shelf, compute = _this.shelf, functools.partial(plain, *arguments, **keywords)
    if shelf is None:
        return compute()
    key = _key(function, arguments, {k: v for k, v in keywords.items() if k not in STEERING})
    if key is None:
        return compute()
    path = shelf.folder / key
    found = _read(path)
    if found is None:
        with _turn(path) if shelf.queues else contextlib.nullcontext():
            found = _read(path) or _worked_out(compute, path)
    for message in found[1]:
        warn(message)
    return found[0]


class _ByContent(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Leave out what an object has cached, which depends on how it has been used."""
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            return type(value), tuple(getattr(value, f.name) for f in dataclasses.fields(value))
        return NotImplemented


def _key(*call: object) -> str | None:
    pickler = _ByContent(stream := io.BytesIO(), protocol=4)
    # Otherwise the bytes would say which equal parts are also one object.
    pickler.fast = True
    try:
        pickler.dump(call)
    except Exception:  # Each kind of thing that cannot be pickled has an error of its own.
        return None
    return hashlib.sha256(stream.getbuffer()).hexdigest()


def _sealed(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest() + content


def _read(path: Path) -> tuple[Any, list[str]] | None:
    try:
        whole = path.read_bytes()
        content = whole[_DIGEST_BYTES:]
        return pickle.loads(content) if _sealed(path, content) == whole else None
    except Exception:  # Whatever is wrong with it, it can be worked out again.
        return None


def _worked_out(compute: Callable[[], Any], path: Path) -> tuple[Any, list[str]]:
    shelf, start = _this.shelf, time.perf_counter()
    # The calls within this one need no places of their own.
    _this.shelf, _this.fit_to_share = None, True
    try:
        with collect_warnings() as warnings:
            found = compute(), warnings
    finally:
        _this.shelf = shelf
    if _this.fit_to_share and time.perf_counter() - start > _WORTH_SECONDS:
        with contextlib.suppress(InputError, pickle.PicklingError, TypeError, AttributeError):
            # This protocol keeps a result's arrays read-only.
            if len(content := pickle.dumps(found, protocol=5)) < _MOST_BYTES:
                write_whole(path, _sealed(path, content))
    return found


@contextlib.contextmanager
def _turn(path: Path) -> Iterator[None]:
    """Of ten visitors who come together, one computes and nine wait for the answer."""
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):
                lock = stack.enter_context(path.with_name(f"{path.name[:3]}.lock").open("ab"))
                fcntl.flock(lock, fcntl.LOCK_EX)
        yield
