"""Progress and messages, as a terminal needs them."""

import re
import sys
from typing import Any

import typer

# The library's messages name its keywords.
_AS_OPTIONS: dict[str, Any] = {
    r"(columns|units)=\{'(\w+)': '?([^'}]*)'?\}": lambda m: (
        f"--{m[1][:-1]} {m[2]}={m[3]!r}" if " " in m[3] else f"--{m[1][:-1]} {m[2]}={m[3]}"
    ),
    r"columns=[\[{].*?[\]}]": "--column distance=0 --column gravity=1",
    r"\b(column|unit)s=": r"--\1",
    r"\b(decimal|regional)='([\w.,]+)'": r"--\1 \2",
    r"\b(sheet|variable|crs)=": r"--\1 ",
    r"\b(robust|open_ends)=True": lambda m: f"--{m[1].replace('_', '-')}",
    r"with gw\.basin\.residual or \.separate": "with --regional linear",
}


class Bar:
    """Progress on one line of a terminal, and in a few lines of a log."""

    def __init__(self) -> None:
        self._shown = -1

    def __call__(self, share: float) -> None:
        live = sys.stderr.isatty()
        percent = int(100 * share) // (1 if live else 25) * (1 if live else 25)
        if percent > self._shown:
            self._shown = percent
            typer.echo(
                f"{chr(13) * live}Inverting: {percent}%", nl=not live or percent == 100, err=True
            )

    @staticmethod
    def clear() -> None:
        if sys.stderr.isatty():
            typer.echo("\r", nl=False, err=True)


def in_options(message: str) -> str:
    for pattern, option in _AS_OPTIONS.items():
        message = re.sub(pattern, option, message)
    return message.replace(" .", ".")
