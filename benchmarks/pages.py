"""Dashboards in Chromium, beside empty ones: from a key press to the next frame with the new
picture, and from a visit to the first plot."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from playwright.sync_api import Browser, Page

from gravwidgets.cli._openings import mark_of_openings
from tests import browsing

VOILA = [sys.executable, "-m", "voila", "--Voila.ip=127.0.0.1"]
_AXES = """
import bqplot, ipywidgets, numpy as np
scales = {"x": bqplot.LinearScale(), "y": bqplot.LinearScale(min=0, max=1)}
axes = [bqplot.Axis(scale=scales["x"]), bqplot.Axis(scale=scales["y"], orientation="vertical")]
slider = ipywidgets.FloatSlider(50, step=1)
"""
_SHOWN = """
slider.observe(draw, "value")
draw()
ipywidgets.VBox([slider, bqplot.Figure(marks=[mark], axes=axes)])
"""
_EMPTY = {
    "line": """
x = np.linspace(0, 1, 122)
mark = bqplot.Lines(x=x, scales=scales)
def draw(*_):
    mark.y = slider.value * x / 100
""",
    "image": """
import io, PIL.Image
mark = bqplot.Image(image=ipywidgets.Image(), scales=scales)
pictures = [mark.image, ipywidgets.Image()]
def draw(*_):
    pixels = np.random.default_rng(int(slider.value)).integers(0, 255, (101, 101), np.uint8)
    PIL.Image.fromarray(pixels).save(stream := io.BytesIO(), "png")
    pictures.reverse()
    pictures[0].value = stream.getvalue()
    mark.image = pictures[0]
""",
}
_WATCH = """([chart, kind, curve]) => {
    const [selector, name] = kind == 'line' ? [curve, 'd'] : ['image', 'href'];
    const marks = [...chart.querySelectorAll(selector)];
    const mark = kind == 'line' ? marks.pop() : marks[0], before = mark.getAttribute(name);
    window.latency = new Promise(resolve => {
        let start;
        addEventListener('keydown', () => start = performance.now(), {once: true, capture: true});
        const observer = new MutationObserver(() => {
            if (mark.getAttribute(name) == before) return;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
        });
        observer.observe(mark, {attributes: true});
        setTimeout(() => resolve(5000), 5000);
    });
}"""
# The lesson, the kind of mark that its first slider changes, and the chart that has it.
SLIDERS = (
    ("00_start_here", "line", 1),
    ("01_forward_modelling", "line", 0),
    ("04_steptoe_comparison", "line", 2),
    ("08_heterogeneous_basement", "image", 1),
    ("10_downward_continuation", "image", 1),
)


def write_empty_pages(folder: Path) -> None:
    for kind, code in _EMPTY.items():
        cells = [nbformat.v4.new_code_cell(_AXES + code + _SHOWN)]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / f"{kind}.ipynb")


def until_openings_are_ready() -> None:
    """A new server works them out behind its pages, which would disturb a timing."""
    while (mark := mark_of_openings()) and not mark.exists():
        time.sleep(1)


def take_first_slider(page: Page, url: str) -> None:
    page.goto(url)
    page.wait_for_selector(browsing.A_MARK, state="attached")
    page.wait_for_timeout(8000)
    page.locator(".noUi-handle").first.focus()


def one_repaint(page: Page, kind: str, chart: int) -> float:
    """In milliseconds. The slider always moves onwards, since a panel remembers where it was."""
    watched = page.locator(".bqplot").nth(chart).element_handle()
    page.evaluate(_WATCH, [watched, kind, browsing.A_CURVE])
    page.keyboard.press("ArrowLeft")
    latency = page.evaluate("window.latency")
    page.wait_for_function("!document.querySelector('.gw-draft')")
    page.wait_for_timeout(200 + latency)
    return latency


def repaint(page: Page, url: str, kind: str, chart: int) -> float:
    take_first_slider(page, url)
    return statistics.median(one_repaint(page, kind, chart) for _ in range(15))


def first_plot(browser: Browser, url: str, visits: int = 2) -> float:
    seconds = []
    for _ in range(visits):
        # A pause lets the last kernel go, and the server make the next one ready.
        time.sleep(6)
        page, start = browsing.new_page(browser), time.perf_counter()
        page.goto(url, wait_until="commit")
        page.wait_for_selector(browsing.A_MARK, state="attached")
        seconds.append(time.perf_counter() - start)
        browsing.leave(page)
        page.close()
    return min(seconds)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, browsing.chromium() as browser:
        page, empty = browsing.new_page(browser), {}
        write_empty_pages(Path(folder))
        with browsing.running(VOILA, folder) as address:
            for kind in _EMPTY:
                empty[kind] = repaint(page, f"{address}/voila/render/{kind}.ipynb", kind, 0)
            opening = first_plot(browser, f"{address}/voila/render/line.ipynb", 3)
        print("| Work | Empty | Ours | Ratio |\n| --- | --- | --- | --- |")
        with browsing.running([*browsing.GRAVWIDGETS, "serve"], folder) as address:
            until_openings_are_ready()
            for name, kind, chart in SLIDERS:
                ours = repaint(page, f"{address}/voila/render/{name}.ipynb", kind, chart)
                figures = f"{empty[kind]:.0f} ms | {ours:.0f} ms | {ours / empty[kind]:.1f}"
                print(f"| Repaint, {name} | {figures} |", flush=True)
            browsing.leave(page)
            for name in browsing.LESSONS:
                ours = first_plot(browser, f"{address}/voila/render/{name}.ipynb")
                figures = f"{opening:.1f} s | {ours:.1f} s | {ours / opening:.1f}"
                print(f"| First plot, {name} | {figures} |", flush=True)
