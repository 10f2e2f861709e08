"""The user's own copy of the lessons."""

import contextlib
import hashlib
import json
from pathlib import Path

from .._files import bundled

INDEX = "00_start_here.ipynb"
_RECORD = ".gravwidgets.json"


def copy_notebooks(folder: Path) -> list[str]:
    """Copy the lessons, and return the names of those left alone because the user changed them.

    A record of what was copied tells an untouched older lesson, which is brought up to date,
    from one that holds the user's work.
    """
    folder.mkdir(parents=True, exist_ok=True)
    copied = _read_record(folder / _RECORD)
    kept = []
    for source in sorted(bundled("notebooks").glob("*.ipynb")):
        target, content = folder / source.name, source.read_bytes()
        present = _digest(target.read_bytes()) if target.is_file() else None
        if present != _digest(content):
            untouched = present is not None and present == copied.get(source.name)
            if (target.exists() or target.is_symlink()) and not untouched:
                kept.append(source.name)
                continue
            _write_whole(target, content)
        copied[source.name] = _digest(content)
    _write_whole(folder / _RECORD, json.dumps(copied, indent=1).encode())
    return kept


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_record(path: Path) -> dict[str, str]:
    """Without a readable record, every notebook that differs counts as changed."""
    with contextlib.suppress(OSError, ValueError):
        record = json.loads(path.read_bytes())
        if isinstance(record, dict):
            return record
    return {}


def _write_whole(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{path.name}.part")
    partial.write_bytes(content)
    partial.replace(path)
