"""What figures and panels both need of ipywidgets: styles, scripts, changes and closing."""

from importlib.resources import files
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import traitlets


def style_sheet(package: str, name: str) -> ipywidgets.HTML:
    rules = files(package).joinpath(name).read_text(encoding="utf-8")
    return ipywidgets.HTML(f"<style>{rules}</style>", layout={"display": "none"})


def assign(widget: Any, **wanted: Any) -> None:
    """Send only what has changed, in one message."""
    if changed := [name for name in wanted if not _same(getattr(widget, name), wanted[name])]:
        with widget.hold_sync():
            for name in changed:
                setattr(widget, name, wanted[name])


def _same(held: Any, value: Any) -> bool:
    if not isinstance(value, np.ndarray):
        return bool(held == value)
    held = np.asarray(held)
    # By their bytes, which is quick, and takes a NaN for a NaN.
    return (held.dtype, held.shape, held.tobytes()) == (value.dtype, value.shape, value.tobytes())


def close_all(*widgets: Any) -> None:
    """Close widgets and all that they hold, since the kernel keeps every open one for ever."""
    for widget in widgets:
        if isinstance(widget, dict | list | tuple):
            close_all(*(widget.values() if isinstance(widget, dict) else widget))
        elif isinstance(widget, ipywidgets.Widget) and widget.comm:
            held = [getattr(widget, key) for key in widget.keys]
            widget.close()
            close_all(*held)


class PageScript(anywidget.AnyWidget):
    """A script on the page, which talks to the kernel through a plain widget, its `channel`.

    An anywidget that a busy browser takes over two seconds to start never hears the kernel again.
    """

    channel = traitlets.Instance(ipywidgets.Widget).tag(
        sync=True, **ipywidgets.widget_serialization
    )


def script_of(package: str, *names: str) -> str:
    """Join files into one module, after channel.js."""
    paths = [files("gravwidgets.plots") / "channel.js", *(files(package) / name for name in names)]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)
