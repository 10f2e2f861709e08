"""Repaints beside those of the last release. The two take turns, so they share any other load."""

import statistics
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from playwright.sync_api import Browser

from tests import browsing

from .pages import SLIDERS, one_repaint, take_first_slider, until_openings_are_ready

_RELEASE = "5ed8081"
_POSITIONS = 15
# One visit's times can differ from the next one's by a third.
_VISITS = 3


def side_by_side(
    browser: Browser, addresses: list[str], name: str, kind: str, chart: int
) -> list[list[float]]:
    pages = [browsing.new_page(browser) for _ in addresses]
    for page, address in zip(pages, addresses, strict=True):
        take_first_slider(page, f"{address}/voila/render/{name}.ipynb")
    turns = [[one_repaint(page, kind, chart) for page in pages] for _ in range(_POSITIONS)]
    for page in pages:
        browsing.leave(page)
        page.close()
    return turns


def main() -> None:
    serve = [*browsing.GRAVWIDGETS, "serve"]
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", _RELEASE], cwd=browsing.ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        with (
            browsing.running(serve, Path(folder), {"PYTHONPATH": folder}) as released,
            browsing.running(serve, browsing.ROOT) as present,
            browsing.chromium() as browser,
        ):
            until_openings_are_ready()
            print("| Repaint | Release | Now | Ratio |\n| --- | --- | --- | --- |")
            for name, kind, chart in SLIDERS:
                visit = partial(side_by_side, browser, [released, present], name, kind, chart)
                turns = [turn for _ in range(_VISITS) for turn in visit()]
                then, now = map(statistics.median, zip(*turns, strict=True))
                print(f"| {name} | {then:.0f} ms | {now:.0f} ms | {now / then:.2f} |", flush=True)
