"""From a key press on a slider to the next frame with the new curve, in Voilà."""

import statistics
import sys
import tempfile
from pathlib import Path

import nbformat
from playwright.sync_api import Page

from tests import browsing

_EMPTY_PANEL = """
import bqplot, ipywidgets, numpy as np
x = np.linspace(0, 1, 122)
scales = {"x": bqplot.LinearScale(), "y": bqplot.LinearScale(min=0, max=200)}
line = bqplot.Lines(x=x, y=50 * x, scales=scales)
axes = [bqplot.Axis(scale=scales["x"]), bqplot.Axis(scale=scales["y"], orientation="vertical")]
slider = ipywidgets.FloatSlider(50, step=1)
slider.observe(lambda change: setattr(line, "y", change.new * x), "value")
ipywidgets.VBox([slider, bqplot.Figure(marks=[line], axes=axes)])
"""
_WATCH = """chart => {
    const line = [...chart.querySelectorAll('path.line')].pop(), before = line.getAttribute('d');
    window.latency = new Promise(resolve => {
        let start;
        addEventListener('keydown', () => start = performance.now(), {once: true, capture: true});
        const observer = new MutationObserver(() => {
            if (line.getAttribute('d') == before) return;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
        });
        observer.observe(line, {attributes: true});
    });
}"""


def _milliseconds(page: Page, url: str) -> float:
    page.goto(url)
    page.wait_for_selector("path.line[d]", state="attached")
    page.wait_for_timeout(8000)
    page.locator(".noUi-handle").first.focus()
    times = []
    for press in range(40):
        # The last chart is drawn last, so the whole figure is new by then.
        page.locator(".bqplot").last.evaluate(_WATCH)
        page.keyboard.press("ArrowLeft" if press // 10 % 2 == 0 else "ArrowRight")
        times.append(page.evaluate("window.latency"))
        page.wait_for_timeout(200)
    return statistics.median(times)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, browsing.chromium() as browser:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_EMPTY_PANEL)])
        nbformat.write(notebook, Path(folder, "empty.ipynb"))
        page = browsing.new_page(browser)
        voila = [sys.executable, "-m", "voila", "empty.ipynb", "--Voila.ip=127.0.0.1"]
        with browsing.running(voila, folder) as address:
            empty = _milliseconds(page, address)
        print(f"An empty panel, one slider and one line: {empty:.0f} ms")
        with browsing.running([*browsing.GRAVWIDGETS, "serve"], folder) as address:
            for name in ("04_steptoe_comparison", "00_start_here"):
                ours = _milliseconds(page, f"{address}/voila/render/{name}.ipynb")
                print(f"{name}: {ours:.0f} ms, {ours / empty:.2f} times as long")
