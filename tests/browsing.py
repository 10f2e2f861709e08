"""Start servers on loopback and drive Chromium. The benchmarks use this too."""

import contextlib
import io
import json
import os
import random
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parent.parent
NOTEBOOKS = ROOT / "notebooks"
LESSONS = sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb"))
# One for each of the five named experiments, and one for each lesson after the index.
PICTURES_IN_INDEX = 5 + len(LESSONS[1:])
_INSTALLED = os.environ.get("GRAVWIDGETS_COMMAND")
GRAVWIDGETS = [_INSTALLED] if _INSTALLED else [sys.executable, "-m", "gravwidgets"]
DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 390, "height": 844}
A_MARK = ".bqplot :is(path.line[d], path.dot, image[href])"
# Fills are closed paths, and so are round points: each is a line of no length.
A_CURVE = "path.line:not([d$='Z'])"
LAB_KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def free_port():
    """Below the ports that the system hands out, or a kernel could take it before the server."""
    for port in random.Random().sample(range(20_000, 32_768), 100):
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise RuntimeError("No port is free.")


@contextlib.contextmanager
def running(command, folder, environment=None):
    """Run a server with a port added to its command, and yield its address."""
    port = free_port()
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [*command, f"--port={port}", "--no-browser"],
            cwd=folder,
            env=os.environ | (environment or {}),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
        try:
            deadline = time.monotonic() + 120
            while not _listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"The server did not start:\n{log.read().decode()}")
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_FLAGS)
        yield browser
        browser.close()


def new_page(browser, viewport=DESKTOP):
    page = browser.new_page(viewport=viewport)
    page.set_default_timeout(90_000)
    page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", lambda route: route.abort())
    return page


def leave(page):
    """Intercepting requests would lose the one that a page sends as it goes."""
    page.unroute_all()
    page.goto("about:blank")


def figures_in(name):
    notebook = json.loads((NOTEBOOKS / f"{name}.ipynb").read_bytes())
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    left_out = {"exercise", "notebook-only"}
    shown = [cell for cell in cells if left_out.isdisjoint(cell["metadata"].get("tags", ()))]
    code = "".join("".join(cell["source"]) for cell in shown)
    return code.count("gw.panels.") + code.count("gw.plots.") + code.count(".plot(")


def open_lesson(page, address, name, query=""):
    """Open a dashboard, wait until every chart is drawn, and return its panels."""
    page.goto(f"{address}/voila/render/{name}.ipynb{query}")
    return wait_until_drawn(page, Path(name).name)


def wait_until_drawn(page, name):
    page.wait_for_function(
        """count => {
            const charts = [...document.querySelectorAll('.bqplot')];
            const drawn = chart => chart.querySelector('path.line[d], path.dot, image[href]');
            return document.querySelectorAll('.gw-figure').length >= count && charts.length
                && charts.length == document.querySelectorAll('.gw-legend').length
                && charts.every(drawn);
        }""",
        arg=figures_in(name),
    )
    page.wait_for_timeout(500)
    return page.locator(".gw-panel")


@contextlib.contextmanager
def in_jupyterlab(page, folder, name):
    """Open a notebook of `folder / "my lessons"`, to which the lessons are copied."""
    home = folder / "jupyter"
    home.mkdir()
    (home / "jupyter_lab_config.py").write_text(
        "c.LabApp.expose_app_in_browser = True\nc.IdentityProvider.token = 'test'\n"
        "c.LabApp.news_url = None\nc.LabApp.extension_manager = 'readonly'\n"
        "c.LabApp.check_for_updates_class = 'jupyterlab.NeverCheckForUpdate'\n"
    )
    command = [*GRAVWIDGETS, "lab", "my lessons"]
    with running(command, folder, {"JUPYTER_CONFIG_DIR": str(home)}) as address:
        page.goto(f"{address}/lab/tree/{name}.ipynb?token=test")
        page.wait_for_function(f"{LAB_KERNEL}?.status == 'idle'")
        yield


def eventually(page, condition):
    for _ in range(900):
        if condition():
            return
        page.wait_for_timeout(100)
    raise AssertionError("The page did not reach the expected state.")


def control(panel, label):
    return panel.locator(".gw-control", has_text=label).first


def centre(element):
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, element, across, down=0, steps=12, release=True):
    x, y = centre(element)
    page.mouse.move(x, y)
    page.mouse.down()
    for step in range(1, steps + 1):
        page.mouse.move(x + across * step / steps, y + down * step / steps)
        page.wait_for_timeout(15)
    if release:
        page.mouse.up()


def curve(panel, chart):
    """The vertices, in pixels, of the last line drawn in one of a panel's charts."""
    path = panel.locator(".bqplot").nth(chart).locator(A_CURVE).last.get_attribute("d")
    if not path:  # It is being drawn again.
        return np.empty((0, 2))
    points = path.replace("M", "").replace("Z", "").split("L")
    return np.array([point.split(",") for point in points], dtype=float)


def round_points(chart):
    """Where on the page a chart has the round points that cannot be dragged."""
    places = chart.locator("path.line").evaluate_all(
        """paths => paths.flatMap(path =>
            [...(path.getAttribute('d') ?? '').matchAll(/M([^,L]+),([^,L]+)Z/g)]
                .map(([, x, y]) => new DOMPoint(x, y).matrixTransform(path.getScreenCTM()))
                .map(({x, y}) => [x, y]))"""
    )
    return list(dict.fromkeys(map(tuple, places)))


def painted(panel, chart):
    """The pixels of the grid that one of a panel's maps shows."""
    image = panel.locator(".bqplot").nth(chart).locator("image").first
    script = """async image => Array.from(new Uint8Array(
        await (await fetch(image.getAttribute('href'))).arrayBuffer()))"""
    return np.array(Image.open(io.BytesIO(bytes(image.evaluate(script)))))
