"""A panel's link to the page round it: the keyboard, the address and names for a screen reader."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets
import traitlets

from ...plots.widgets import PageScript, script_of


class _Script(PageScript):
    _esm = script_of("gravwidgets.panels.framework", "browser.js")


class Browser(ipywidgets.Widget):
    """Calls the one of `actions` that browser.js asks for. Its `script` goes inside a panel."""

    number = traitlets.Int(0).tag(sync=True)
    """The panel's place on the page, from 1. At 0 it has no part in the address."""
    address = traitlets.Unicode().tag(sync=True)

    def __init__(self, actions: Mapping[str, Callable[..., object]]) -> None:
        super().__init__()
        self.script = _Script(channel=self, layout={"display": "none"})
        self._actions = actions
        self.on_msg(self._asked)

    def _asked(self, widget: Any, message: Any, buffers: Any) -> None:
        name, *arguments = message
        self._actions[name](*arguments)
