"""A panel's figure and numbers as `data:` links, since Voilà serves no files."""

import base64
import html
import re
from collections.abc import Iterator, Mapping

from .._result import Result
from ..plots import Figure


def links(figure: Figure, result: object, code: str) -> str:
    files = [
        ("figure.png", "image/png", figure._bytes("png")),
        ("figure.svg", "image/svg+xml", figure._bytes("svg")),
        *((name, "text/csv", text.encode()) for name, text in tables(result)),
        ("code.py", "text/x-python", code.encode()),
    ]
    return " ".join(
        f'<a download="{html.escape(name)}" '
        f'href="data:{kind};base64,{base64.b64encode(content).decode()}">{html.escape(name)}</a>'
        for name, kind, content in files
    )


def tables(result: object, prefix: str = "") -> Iterator[tuple[str, str]]:
    """A CSV file for each dimension of each result, with units in the header."""
    if isinstance(result, Mapping):
        for name, part in result.items():
            yield from tables(part, prefix + re.sub(r"\W+", "_", name.lower()) + "_")
    elif isinstance(result, Result):
        import pandas

        dataset = result.to_dataset()
        for dimension in dataset.sizes:
            columns = {
                _heading(str(name), dataset[name].attrs.get("units")): dataset[name].values
                for name in [*dataset.coords, *dataset.data_vars]
                if dataset[name].dims == (dimension,)
            }
            yield f"{prefix}{dimension}.csv", pandas.DataFrame(columns).to_csv(index=False)


def _heading(name: str, unit: str | None) -> str:
    return f"{name}_{re.sub(r'[^a-z0-9]+', '_', unit.lower())}" if unit else name
