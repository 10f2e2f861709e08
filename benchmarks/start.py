"""From the command to the first plot, beside bare Voilà with one line plot.

A fresh install has no compiled physics and no shared results. A second start has both.
"""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from tests import browsing

from .pages import VOILA, until_openings_are_ready, write_empty_pages

_ROUNDS = 5


def _first_plot(
    browser: Browser, command: list[str], folder: Path, name: str, environment: dict[str, str]
) -> float:
    page, start = browsing.new_page(browser), time.perf_counter()
    with browsing.running(command, folder, environment) as address:
        page.goto(f"{address}/voila/render/{name}.ipynb", wait_until="commit")
        page.wait_for_selector(browsing.A_MARK, state="attached")
        seconds = time.perf_counter() - start
        browsing.leave(page)
    page.close()
    return seconds


def main() -> None:
    serve, index = [*browsing.GRAVWIDGETS, "serve"], browsing.LESSONS[0]
    with tempfile.TemporaryDirectory() as scratch, browsing.chromium() as browser:
        folder, rounds = Path(scratch), []
        write_empty_pages(folder)
        with browsing.running(serve, folder):
            until_openings_are_ready()
        for number in range(_ROUNDS):
            empty = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), f"{folder}/{number}")
            starts = (VOILA, folder, "line", {}), (serve, folder, index, empty)
            starts += ((serve, folder, index, {}),)
            rounds.append([_first_plot(browser, *start) for start in starts])
    bare, *ours = map(statistics.median, zip(*rounds, strict=True))
    print("| Start | Bare Voilà | Ours | Ratio |\n| --- | --- | --- | --- |")
    for name, seconds in zip(("A fresh install", "A second start"), ours, strict=True):
        print(f"| {name} | {bare:.1f} s | {seconds:.1f} s | {seconds / bare:.1f} |")
