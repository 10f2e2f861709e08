"""Send all the changes of one repaint as one message, which batch.js hands out.

A browser paints between messages, so ten of them cost three frames, of which two are half drawn.
"""

import json
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import ipywidgets

_Changes = dict[ipywidgets.Widget, set[str]]


class Batch:
    """Until a page says that it listens on `channel`, each widget sends its own changes."""

    def __init__(self, channel: ipywidgets.Widget) -> None:
        self._channel = channel
        self._heard = False
        self._lock = threading.RLock()
        self._gatherer: threading.Thread | None = None
        self._gathered: _Changes = {}
        self._ever_sent: _Changes = {}

    def carry(self, *widgets: ipywidgets.Widget) -> None:
        """Take the changes of these widgets, whenever they are made while gathering."""
        for widget in widgets:
            widget.send_state = partial(self._take, widget)

    def _take(self, widget: ipywidgets.Widget, key: str | Iterable[str] | None = None) -> None:
        if key is None or self._gatherer is not threading.current_thread():
            type(widget).send_state(widget, key)
        elif names := {key} if isinstance(key, str) else set(key):
            _note(self._gathered, widget, names)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        with self._lock:
            self._gatherer = threading.current_thread() if self._heard else None
            try:
                yield
            finally:
                changes, self._gathered, self._gatherer = self._gathered, {}, None
                self._send(changes)

    def page_listens(self) -> None:
        """A page that was loaded again has missed whatever was sent before its script started."""
        with self._lock:
            self._heard = True
            self._send(self._ever_sent)

    def _send(self, changes: _Changes) -> None:
        states, buffers = [], list[Any]()

        def set_aside(binary: Any) -> dict[str, int]:
            buffers.append(binary)
            return {"$buffer": len(buffers) - 1}

        for widget, names in list(changes.items()):
            if widget.comm:
                states.append((widget.model_id, widget.get_state(names)))
                _note(self._ever_sent, widget, names)
        if states:
            self._channel.send({"batch": json.dumps(states, default=set_aside)}, buffers)


def _note(changes: _Changes, widget: ipywidgets.Widget, names: set[str]) -> None:
    """Widgets stay in the order of their last changes, so an image is filled before it is shown."""
    changes[widget] = changes.pop(widget, set()) | names
