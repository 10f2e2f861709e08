"""A panel's figure and numbers as `data:` links, since Voilà serves no files."""

import base64
import html
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from .._result import Result
from ..experiments._table import Table
from ..plots import Figure

_KINDS = {"csv": "text/csv", "geojson": "application/geo+json"}


def links(figure: Figure, result: object, code: str) -> str:
    files = [
        ("figure.png", "image/png", figure._bytes("png")),
        ("figure.svg", "image/svg+xml", figure._bytes("svg")),
        *((name, _KINDS[name.rpartition(".")[2]], text.encode()) for name, text in tables(result)),
        ("code.py", "text/x-python", code.encode()),
    ]
    return " ".join(
        f'<a download="{html.escape(name)}" '
        f'href="data:{kind};base64,{base64.b64encode(content).decode()}">{html.escape(name)}</a>'
        for name, kind, content in files
    )


def tables(result: object, prefix: str = "") -> Iterator[tuple[str, str]]:
    """A CSV file for each dimension of each result, with units in the header."""
    if isinstance(result, Mapping) and result.get("type") == "FeatureCollection":
        yield f"{prefix}line.geojson", json.dumps(result, indent=1)
    elif isinstance(result, Mapping):
        for name, part in result.items():
            yield from tables(part, prefix + re.sub(r"\W+", "_", name.lower()) + "_")
    elif isinstance(result, Result) or hasattr(result, "dims"):
        yield from _by_dimension(result, prefix)
    elif isinstance(result, Table):
        import pandas

        yield f"{prefix}figures.csv", pandas.DataFrame(map(vars, result)).to_csv(index=False)


def _by_dimension(result: Any, prefix: str) -> Iterator[tuple[str, str]]:
    dataset = result.to_dataset() if hasattr(result, "to_dataset") else result
    for dims in dict.fromkeys(dataset[name].dims for name in dataset.data_vars):
        names = [
            name for name in [*dataset.coords, *dataset.data_vars] if dataset[name].dims == dims
        ]
        # A row for each node of a grid, with its coordinates.
        table = dataset[names].to_dataframe(dims).reset_index()
        table = table[
            list(
                dict.fromkeys([*(d for d in dims if d in dataset.coords or len(dims) > 1), *names])
            )
        ]
        table.columns = [_heading(str(n), dataset[n].attrs.get("units")) for n in table.columns]
        yield f"{prefix}{'_'.join(dims)}.csv", table.to_csv(index=False)


def _heading(name: str, unit: str | None) -> str:
    return f"{name}_{re.sub(r'[^a-z0-9]+', '_', unit.lower())}" if unit else name
