"""Sections of polygons: both fields beside GMT's talwani2d, a drag beside an empty panel's, and
how well dykes are recovered. GMT is timed if `gmt` is on PATH; conda-forge has it."""

import io
import resource
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import nbformat
import numpy as np
from playwright.sync_api import Page

import gravwidgets as gw
from gravwidgets.section import Pieces
from tests import browsing
from tests.section import dykes
from tests.section.shapes import star

from .pages import VOILA
from .timing import duration

_STATIONS = np.linspace(0, 49_900, 500)
_FIELD = 50_000, 60, 10
_EMPTY = """
import bqplot, numpy as np
scales = {"x": bqplot.LinearScale(min=0, max=1), "y": bqplot.LinearScale(min=0, max=1)}
axes = [bqplot.Axis(scale=scales["x"]), bqplot.Axis(scale=scales["y"], orientation="vertical")]
x = np.linspace(0, 1, 81)
line = bqplot.Lines(x=x, y=x, scales=scales)
point = bqplot.Scatter(x=[0.5], y=[0.5], scales=scales, enable_move=True)
point.on_drag(lambda _, event: setattr(line, "y", x * event["point"]["x"]))
bqplot.Figure(marks=[line, point], axes=axes)
"""
_EDITOR = "import gravwidgets as gw\ngw.panels.SectionEditor('dyke')"
_CROWDED = """
import gravwidgets as gw
from benchmarks.sections import crowded
gw.panels.SectionEditor(crowded())
"""
# From a move of the pointer to the frame after the last of these curves has changed.
_WATCH = """count => {
    const curves = [...document.querySelectorAll('.bqplot')].slice(0, count)
        .map(chart => chart.querySelector('path.line'));
    const before = curves.map(curve => curve.getAttribute('d'));
    window.latency = new Promise(resolve => {
        let start;
        const began = () => start = performance.now();
        addEventListener('pointermove', began, {once: true, capture: true});
        const observer = new MutationObserver(() => {
            if (curves.some((curve, k) => curve.getAttribute('d') == before[k])) return;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
        });
        curves.forEach(curve => observer.observe(curve, {attributes: true}));
        setTimeout(() => resolve(5000), 5000);
    });
}"""


def twenty_bodies(radius: float = 1100, strike: tuple[float, float] | None = None) -> list:
    """Of 20 vertices each. With the usual radius, none overlaps another."""
    rng = np.random.default_rng(0)
    outlines = (star(rng, (1500 + 2400 * k, 3500), radius, 20) for k in range(20))
    return [gw.section.Body(each, 200, 0.02, (1, -40, 150), strike) for each in outlines]


def both_fields(bodies: list) -> tuple[np.ndarray, np.ndarray]:
    return gw.section.gravity(_STATIONS, bodies), gw.section.magnetic(_STATIONS, bodies, _FIELD, 30)


def crowded() -> gw.section.Section:
    """The readings are noisy, since a smooth residual would be quicker to draw than a real one."""
    rng = np.random.default_rng(1)
    readings = [rng.normal(each, 0.02 * np.ptp(each)) for each in both_fields(twenty_bodies(1000))]
    return gw.section.Section(twenty_bodies(), _STATIONS, *readings, field=_FIELD, azimuth=30)


def least_seconds(work: Callable[[], object], repeats: int = 30) -> float:
    """Processor time, with that of child processes, so that other programs disturb it little."""

    def spent() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    seconds = []
    for _ in range(repeats):
        start = spent()
        work()
        seconds.append(spent() - start)
    return min(seconds)


def _afresh(work: Callable[[list], object], bodies: list) -> object:
    Pieces.of.cache_clear()
    return work(bodies)


def fields() -> None:
    print("| 20 bodies of 20 vertices, 500 stations | Both fields |\n| --- | --- |")
    for name, bodies in {
        "Without end": twenty_bodies(),
        "Each overlapping its neighbours": twenty_bodies(2500),
        "Ending 3 km to either side": twenty_bodies(strike=(-3000, 3000)),
        "Ending 2 km and 5 km to the sides": twenty_bodies(strike=(-2000, 5000)),
    }.items():
        print(f"| {name} | {duration(least_seconds(partial(_afresh, both_fields, bodies)))} |")


def beside_gmt() -> None:
    if not shutil.which("gmt"):
        print("GMT is not on PATH, so talwani2d is not timed.")
        return
    bodies = twenty_bodies()
    with tempfile.TemporaryDirectory() as folder:
        gw.write_talwani(Path(folder, "model"), bodies)

        def gmt(step: float) -> bytes:
            command = ["gmt", "talwani2d", "model", f"-T0/49900/{step}"]
            return subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout

        whole, start = (least_seconds(partial(gmt, step), 10) for step in (100, 49_900))
        theirs = np.loadtxt(io.BytesIO(gmt(100)))[:, 1]
    work = partial(_afresh, partial(gw.section.gravity, _STATIONS), bodies)
    ours, apart = least_seconds(work), np.abs(work() - theirs).max() / theirs.max()
    print(
        f"Gravity alone: {duration(ours)}. talwani2d: {duration(whole - start)} after "
        f"{duration(start)} to start, {(whole - start) / ours:.1f} times ours. "
        f"They differ by {apart:.0e} of the peak."
    )


def drags(rounds: int = 30) -> None:
    """The pages take turns, so that all meet the same load."""
    panels = {"Empty": (_EMPTY, 1), "The dyke": (_EDITOR, 2), "20 bodies": (_CROWDED, 2)}
    found: dict[str, list[float]] = {name: [] for name in panels}
    with (
        tempfile.TemporaryDirectory() as folder,
        browsing.chromium() as browser,
        browsing.running(VOILA, folder, {"PYTHONPATH": str(browsing.ROOT)}) as address,
    ):
        held = {}
        for number, (name, (code, _)) in enumerate(panels.items()):
            notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
            nbformat.write(notebook, Path(folder, f"{number}.ipynb"))
            page = browsing.new_page(browser)
            held[name] = page, _pick_up(page, f"{address}/voila/render/{number}.ipynb")
        for step in range(1, rounds + 1):
            for name, (page, (x, y)) in held.items():
                page.evaluate(_WATCH, panels[name][1])
                page.mouse.move(x + 5 + 3 * (step % 4), y)
                found[name].append(page.evaluate("window.latency"))
                # A panel writes its address 0.4 s later, which must not fall in another's turn.
                page.wait_for_timeout(600)
    empty = statistics.median(found["Empty"])
    print("| A drag repaints | Median | Ratio |\n| --- | --- | --- |")
    for name, times in found.items():
        print(f"| {name} | {(median := statistics.median(times)):.0f} ms | {median / empty:.1f} |")


def _pick_up(page: Page, url: str) -> tuple[float, float]:
    page.goto(url)
    page.wait_for_selector("path.dot", state="attached")
    page.wait_for_timeout(5000)
    marks = page.locator(".bqplot").last.locator("g:has(> .object_grp path.dot)")
    x, y = browsing.centre(marks.nth(max(marks.count() - 2, 0)).locator("path.dot").first)
    page.mouse.move(x, y)
    page.mouse.down()
    return x, y


def recovery() -> None:
    print("| 50 dykes | Top and dip within 5% | Median errors |\n| --- | --- | --- |")
    for known in (True, False):
        for joint in (True, False):
            errors = np.array([dykes.errors(seed, joint, known)[:2] for seed in range(50)])
            name = (
                f"{'Both fields' if joint else 'Gravity'}, contrast {'known' if known else 'free'}"
            )
            medians = "{:.1%} and {:.1%}".format(*np.median(errors, axis=0))
            print(f"| {name} | {(errors.max(axis=1) < 0.05).sum()} | {medians} |", flush=True)


def main() -> None:
    for part in (fields, beside_gmt, drags, recovery):
        part()
        print()
