"""Published figures beside ours."""

import html
from collections.abc import Iterable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """`published` is in the study's own terms; `ours` has just been computed, in `unit`."""

    quantity: str
    published: str
    ours: float | str
    unit: str = ""
    note: str = ""

    def _cells(self) -> tuple[str, str, str, str]:
        ours = self.ours if isinstance(self.ours, str) else f"{float(f'{self.ours:.3g}'):g}"
        return self.quantity, self.published, f"{ours} {self.unit}".strip(), self.note


@dataclass(frozen=True, repr=False)
class Table:
    """Rows that show themselves in a notebook. `table[quantity]` is our value."""

    title: str
    rows: tuple[Row, ...]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __getitem__(self, quantity: str) -> float | str:
        return {row.quantity: row.ours for row in self.rows}[quantity]

    def __repr__(self) -> str:
        lines = ["  {}: published {}; ours {}. {}".format(*row._cells()) for row in self.rows]
        return "\n".join([self.title, *map(str.rstrip, lines)])

    def _repr_html_(self) -> str:
        return f"<b>{html.escape(self.title)}</b>{self._body()}"

    def _body(self) -> str:
        def line(tag: str, cells: tuple[str, ...]) -> str:
            style = 'style="text-align:left;vertical-align:top;min-width:7.5em;max-width:none"'
            inside = "".join(f"<{tag} {style}>{html.escape(cell)}</{tag}>" for cell in cells)
            return f"<tr>{inside}</tr>"

        head = line("th", ("", "Published", "Ours", "Remark"))
        body = "".join(line("td", row._cells()) for row in self.rows)
        return (
            '<div style="overflow-x:auto"><table style="margin-left:0;table-layout:auto">'
            f"<thead>{head}</thead><tbody>{body}</tbody></table></div>"
        )


@dataclass(frozen=True, repr=False)
class _Tables:
    tables: tuple[Table, ...]

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self.tables))

    def _repr_html_(self) -> str:
        return "".join(
            f"<details {'' if index else 'open'}><summary style='cursor:pointer'>"
            f"<b>{html.escape(table.title)}</b></summary>{table._body()}</details>"
            for index, table in enumerate(self.tables)
        )


def together(tables: Iterable[Table]) -> _Tables:
    """Several tables as one output, each of which folds away under its title."""
    return _Tables(tuple(tables))
