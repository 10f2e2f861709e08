"""Let a solver answer roughly, from where it last ended, while a hand is still on a slider.

Outside a draft a solver only leaves its trail and never follows it. So a settled result is the
one that a fresh call gives, whatever path the slider took.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

_Value = TypeVar("_Value")

Trail = dict[str, tuple[Hashable, Any]]
"""What the last solve of one call left behind, by name, with the kind of problem that it fits."""


@dataclass
class Attempt:
    trail: Trail
    draft: bool
    rough: bool = False
    """Whether any solver has cut a corner."""


_attempt: ContextVar[Attempt | None] = ContextVar("attempt", default=None)


@contextmanager
def attempting(trail: Trail, *, draft: bool) -> Iterator[Attempt]:
    token = _attempt.set(attempt := Attempt(trail, draft))
    try:
        yield attempt
    finally:
        _attempt.reset(token)


def cuts_corners() -> bool:
    """Whether this is a draft. Ask only to act on the answer, since it marks the work as rough."""
    if (attempt := _attempt.get()) and attempt.draft:
        attempt.rough = True
        return True
    return False


def leave(name: str, kind: Hashable, value: object) -> None:
    if attempt := _attempt.get():
        attempt.trail[name] = kind, value


def left(name: str, kind: Hashable) -> Any:
    """In a draft, what was left for a problem of this `kind`. Otherwise None."""
    attempt = _attempt.get()
    fits = attempt and name in attempt.trail and attempt.trail[name][0] == kind
    return attempt.trail[name][1] if attempt and fits and cuts_corners() else None


def held(name: str, kind: Hashable, compute: Callable[[], _Value]) -> _Value:
    """A choice that a draft does not make again."""
    if (value := left(name, kind)) is None:
        leave(name, kind, value := compute())
    return value
