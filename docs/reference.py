"""Write docs/api.md from the docstrings: `uv run python -m docs.reference`."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import gravwidgets as gw

PAGE = Path(__file__).with_name("api.md")


def _signature(thing: type) -> str:
    try:
        whole = inspect.signature(thing)
    except ValueError:
        return ""
    shown = [
        each.replace(annotation=each.empty)
        for each in whole.parameters.values()
        if each.name != "self" and not each.name.startswith("_")
    ]
    return str(whole.replace(parameters=shown, return_annotation=whole.empty))


def _entry(name: str, thing: type) -> Iterator[str]:
    made_by_us = hasattr(thing, "to_dataset") and "kw_only=True" in inspect.getsource(thing)[:99]
    yield f"### `{name}`\n\n```text"
    yield "" if made_by_us else f"{name}{_signature(thing)}\n\n"
    yield inspect.getdoc(thing) or ""
    for key, member in vars(thing).items() if inspect.isclass(thing) else ():
        if not key.startswith("_") and (inspect.isfunction(member) or isinstance(member, property)):
            call = _signature(member) if callable(member) else ""
            words = inspect.cleandoc(member.__doc__ or "").replace("\n", "\n    ")
            yield f"\n\n.{key}{call}" + (words and f"\n    {words}")
    yield "\n```\n\n"


def _section(prefix: str, module: ModuleType) -> Iterator[str]:
    yield f"## `{prefix}`\n\n{inspect.getdoc(module)}\n\n"
    parts = {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    for name, part in parts.items():
        if callable(part):
            yield "".join(_entry(name, part)).replace("```text", "```text\n")
    for name, part in parts.items():
        if inspect.ismodule(part):
            yield from _section(name, part)


def reference() -> str:
    head = (
        "# API reference\n\n`uv run python -m docs.reference` writes this from the docstrings.\n\n"
    )
    lines = (head + "".join(_section("gw", gw))).rstrip().splitlines()
    return "".join(line.rstrip() + "\n" for line in lines)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
