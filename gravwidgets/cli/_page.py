"""A lesson as a dashboard: a page for someone who reads no code."""

import html
import json
import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ..core import bundled
from ._openings import LEFT_OUT

_SHARING = "from gravwidgets.cli._openings import share_cells; share_cells(get_ipython())\n"
_HEADING = re.compile(r"^#{1,6} +(.+)$", re.MULTILINE)


class _Lesson(NamedTuple):
    file: str
    title: str


def as_dashboard(request: object, notebook: Any, cwd: str) -> None:
    """Voilà's `prelaunch_hook`. A cell that is only hidden still runs, and its output is sent."""
    from nbformat.v4 import new_markdown_cell

    cells = [cell for cell in notebook.cells if LEFT_OUT.isdisjoint(_tags(cell))]
    for cell in cells:
        if cell.cell_type == "markdown" and "derivation" in _tags(cell):
            cell.source = _folded(cell.source)
    title = _title(cells)
    if title:
        notebook.metadata["title"] = title
    ways = _ways(title)
    # Only the lessons have ways, and so a user's own result is never shared.
    if ways and (first := next((cell for cell in cells if cell.cell_type == "code"), None)):
        first.source = _SHARING + first.source
    top = _inline("style", "page.css"), _bar(ways, "Lessons"), _inline("script", "page.js")
    foot = [new_markdown_cell(_bar(ways, "Where to go next"))] if ways else []
    notebook.cells = [new_markdown_cell("\n\n".join(top)), *cells, *foot]


def _inline(tag: str, file: str) -> str:
    return f"<{tag}>\n{Path(__file__).with_name(file).read_text(encoding='utf-8')}</{tag}>"


def _bar(links: str, name: str) -> str:
    return f'<nav class="gw-bar" aria-label="{name}">{links}</nav>'


def _tags(cell: Any) -> list[str]:
    return list(cell.metadata.get("tags", ()))


def _title(cells: list[Any]) -> str:
    prose = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    return next((found[1].strip() for found in map(_HEADING.search, prose) if found), "")


def _folded(source: str) -> str:
    """The blank lines let Markdown, maths and attachments render inside the tags."""
    found = _HEADING.search(source)
    heading = found[0] if found else "**Derivation**"
    body = source.replace(heading, "", 1) if found else source
    return f"<details>\n<summary>\n\n{heading}\n\n</summary>\n\n{body.strip()}\n\n</details>"


@cache
def _lessons() -> list[_Lesson]:
    files = sorted(bundled("notebooks").glob("*.ipynb"))
    return [_Lesson(file.name, _title(json.loads(file.read_bytes())["cells"])) for file in files]


def _ways(title: str) -> str:
    """Links to the index and to each neighbour. A page that is no lesson has none."""
    lessons = _lessons()
    place = next((k for k, lesson in enumerate(lessons) if lesson.title == title), None)
    if place is None:
        return ""
    links = [f'<a href="{lessons[0].file}" rel="index">All lessons</a>'] if place else []
    for neighbour, relation, word in ((place - 1, "prev", "Previous"), (place + 1, "next", "Next")):
        if 0 < neighbour < len(lessons):
            file, called = lessons[neighbour]
            words = f"{word}<span>: {html.escape(called)}</span>"
            links.append(f'<a href="{file}" rel="{relation}">{words}</a>')
    return "".join(links)
