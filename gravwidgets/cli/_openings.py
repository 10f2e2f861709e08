"""Where the lessons' shared results are kept, and how they come to be ready before a visit."""

import contextlib
import hashlib
import json
import os
import shutil
import sys
from pathlib import Path
from typing import Any

from ..core import Shelf, bundled, collect_warnings, share_on
from ..datasets import cache_folder

LEFT_OUT = {"exercise", "notebook-only"}
"""The tags of the cells that a dashboard neither shows nor runs."""

_EDITIONS_KEPT = 3


def _listing(folder: Path) -> list[tuple[str, int, int]]:
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(set(folders) - {"__pycache__"})
        for name in sorted(names):
            with contextlib.suppress(OSError):
                status = Path(parent, name).stat()
                found.append((name, status.st_size, status.st_mtime_ns))
    return found


def edition() -> str:
    """Changes with any file of the package or of its data, and with any installed library."""
    import numpy

    downloads = Path(os.environ.get("GRAVWIDGETS_DATA") or cache_folder()).expanduser()
    folders = Path(__file__).parents[1], bundled("data"), bundled("notebooks"), downloads
    # Each library's folder of metadata has its version in its name.
    libraries = sorted(path.name for path in Path(numpy.__file__).parents[1].glob("*-info"))
    state = sys.version, libraries, [*map(_listing, folders)]
    return hashlib.sha256(repr(state).encode()).hexdigest()[:16]


def shelf_folder() -> Path | None:
    """None where no folder can be had that only this user may write to."""
    editions = cache_folder().with_name(f"{cache_folder().name}-openings")
    folder = editions / edition()
    try:
        editions.mkdir(0o700, parents=True, exist_ok=True)
        # Reading a pickle can run code, so nobody else may have put one there.
        status = editions.stat()
        if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
            return None
        if not folder.exists():
            folder.mkdir(exist_ok=True)
            for old in sorted(editions.iterdir(), key=os.path.getmtime)[:-_EDITIONS_KEPT]:
                shutil.rmtree(old, ignore_errors=True)
    except OSError:
        return None
    return folder


def share_cells(shell: Any) -> None:
    """In a dashboard's kernel: share while this cell and each later one runs, and not between."""
    if folder := shelf_folder():
        shell.events.register("pre_run_cell", lambda info: share_on(Shelf(folder)))
        shell.events.register("post_run_cell", lambda result: share_on(None))
        share_on(Shelf(folder))


def _cells_of(lesson: Path) -> list[str]:
    return [
        "".join(cell["source"])
        for cell in json.loads(lesson.read_bytes())["cells"]
        if cell["cell_type"] == "code" and LEFT_OUT.isdisjoint(cell["metadata"].get("tags", ()))
    ]


def mark_of_openings() -> Path | None:
    """Where to note that every lesson has been worked out."""
    return (folder := shelf_folder()) and folder / "complete"


def work_out_openings() -> None:
    """Run every dashboard's first cell, and then every dashboard whole."""
    lessons = [_cells_of(path) for path in sorted(bundled("notebooks").glob("*.ipynb"))]
    for cells in [cells[:1] for cells in lessons] + lessons:
        # Looked up each time, since a lesson may download its data.
        if (folder := shelf_folder()) is None:
            return
        # This process gives way to all others, so none of them may be left waiting for it.
        share_on(Shelf(folder, queues=False))
        with collect_warnings(), contextlib.suppress(Exception):
            exec("\n".join(cells), {})
    share_on(None)
    if mark := mark_of_openings():
        mark.touch()
