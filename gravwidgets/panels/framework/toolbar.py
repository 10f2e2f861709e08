"""What lies round a panel's figure: its buttons, its progress bar and its messages."""

import html
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets

from ...plots.widgets import assign


def _styled(widget: Any, name: str) -> Any:
    widget.add_class(name)
    return widget


def _button(label: str, tooltip: str, action: Callable[[], object]) -> Any:
    button = ipywidgets.Button(description=label, tooltip=tooltip)
    button.on_click(lambda _: action())
    return button


def _as_notes(notes: Sequence[str]) -> str:
    return "".join(f'<div class="gw-note">{html.escape(note)}</div>' for note in notes)


def reveal(widget: Any, visible: object) -> None:
    widget.layout.display = None if visible else "none"


class Status(ipywidgets.VBox):
    """Progress with a way to cancel, then an error or the warnings of the last run."""

    def __init__(self, cancel: Callable[[], object], retry: Callable[[], object]) -> None:
        self._bar = ipywidgets.FloatProgress(min=0, max=1, description="Working")
        stop = _button("Cancel", "Stop, and keep the last picture", cancel)
        self._busy = _styled(ipywidgets.HBox([self._bar, stop]), "gw-busy")
        self._retry = _button("Run again", "Compute the current settings", retry)
        self._text = ipywidgets.HTML()
        self._link, self._compared = ipywidgets.HTML(), ipywidgets.HTML()
        messages = ipywidgets.VBox([self._link, self._text, self._compared])
        super().__init__([self._busy, _styled(messages, "gw-messages"), self._retry])
        self.add_class("gw-status")
        self.finish()

    def show_progress(self, share: float | None = None) -> None:
        if share is not None:
            assign(self._bar, value=round(share, 2))
        reveal(self._busy, True)
        reveal(self._retry, False)

    def finish(self, error: str = "", notes: Sequence[str] = (), *, retry: bool = False) -> None:
        lines = [f'<div class="gw-error" role="alert">{html.escape(error)}</div>'] if error else []
        self._text.value = "".join(lines) + _as_notes(notes)
        self._bar.value = 0
        reveal(self._busy, False)
        reveal(self._retry, retry)

    def remark_on_link(self, notes: Sequence[str]) -> None:
        self._link.value = _as_notes(notes)

    def compare(self, differences: str) -> None:
        self._compared.value = differences


class Actions(ipywidgets.HBox):
    """Undo, Redo, Reset and Pin, which stay at the head of the controls."""

    def __init__(
        self,
        undo: Callable[[], object],
        redo: Callable[[], object],
        reset: Callable[[], object],
        pin: Callable[[], object],
    ) -> None:
        self._undo = _button("Undo", "Take back the last change (Ctrl+Z)", undo)
        self._redo = _button("Redo", "Make that change again (Ctrl+Shift+Z)", redo)
        self._pin = _button("Pin", "Keep this result as a ghost, to compare with the next", pin)
        back = _button("Reset", "Go back to the opening settings", reset)
        super().__init__([self._undo, self._redo, back, self._pin])
        self.add_class("gw-actions")
        self.offer(undo=False, redo=False)

    def offer(self, *, undo: bool, redo: bool) -> None:
        self._undo.disabled, self._redo.disabled = not undo, not redo

    def show_pinned(self, pinned: bool) -> None:
        self._pin.description = "Unpin" if pinned else "Pin"


class Toolbar(ipywidgets.VBox):
    """The buttons "Show code" and "Download", which are worked out only when asked for."""

    def __init__(self, code: Callable[[], str], links: Callable[[], str]) -> None:
        self._code, self._links = code, links
        self._toggle = ipywidgets.ToggleButton(
            description="Show code", tooltip="The Python calls that give this result"
        )
        self._toggle.observe(lambda _: self._write_code(), "value")
        self._listing = _styled(ipywidgets.HTML(), "gw-code")
        self._files = _styled(ipywidgets.HTML(), "gw-files")
        self._download = _button("Download", "The figure and its numbers", self._offer)
        row = _styled(ipywidgets.HBox([self._toggle, self._download]), "gw-buttons")
        super().__init__([row, self._files, self._listing])
        self.add_class("gw-toolbar")

    def name_subject(self, subject: str) -> None:
        """Tell these buttons from those of a panel round this one."""
        self._toggle.description = f"Code of {subject}"
        self._download.description = f"Download {subject}"

    def refresh(self) -> None:
        """For a new result, to which the old links no longer belong."""
        self._files.value = ""
        self._write_code()

    def _offer(self) -> None:
        self._files.value = self._links()

    def _write_code(self) -> None:
        self._listing.value = (
            f"<pre>{html.escape(self._code())}</pre>" if self._toggle.value else ""
        )
