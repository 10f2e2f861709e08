"""What a server's visitors share, and what they must not."""

import os
import subprocess
import sys
import threading
import time
import warnings

import nbformat
import numpy as np
import pytest
from IPython.core.events import EventManager, available_events
from numpy.testing import assert_array_equal

import gravwidgets as gw
from gravwidgets.cli import _openings
from gravwidgets.cli._page import as_dashboard
from gravwidgets.core import Shelf, keep_unshared, share_on, shareable, warn
from gravwidgets.panels.framework import memory

from ..browsing import NOTEBOOKS, ROOT

calls = []


@shareable
def doubled(values, timed=False, progress=None):
    calls.append(values)
    time.sleep(0.03)
    if timed:
        keep_unshared()
    if values[0] < 0:
        warn("That is negative.")
    return 2 * values


def results_in(folder):
    return sorted(path for path in folder.iterdir() if not path.suffix)


@pytest.fixture
def shelf(tmp_path):
    calls.clear()
    share_on(Shelf(tmp_path))
    yield tmp_path
    share_on(None)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(_openings, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setenv("GRAVWIDGETS_DATA", str(tmp_path / "data"))
    yield tmp_path
    share_on(None)


def test_a_call_is_made_once_and_other_data_get_their_own_answer_and_warning(shelf):
    for _ in range(2):
        assert_array_equal(doubled(np.arange(3.0), progress=lambda share: None), [0, 2, 4])
        with pytest.warns(gw.DataWarning, match="negative"):
            assert_array_equal(doubled(np.arange(3.0) - 1), [-2, 0, 2])
    assert len(calls) == 2


@pytest.mark.parametrize(
    "damage",
    [lambda whole, other: b"", lambda whole, other: whole[:-9] + b"?" + whole[-8:], lambda _, x: x],
    ids=["emptied", "one byte", "another's"],
)
def test_a_damaged_result_is_worked_out_again_and_mended(shelf, damage):
    doubled(np.ones(3))
    (path,) = results_in(shelf)
    doubled(np.zeros(3))
    (other,) = set(results_in(shelf)) - {path}
    path.write_bytes(damage(path.read_bytes(), other.read_bytes()))
    for _ in range(2):
        assert_array_equal(doubled(np.ones(3)), [2, 2, 2])
    assert len(calls) == 3


def test_a_timing_is_not_shared_and_a_lost_shelf_stops_nothing(shelf):
    doubled(np.ones(3), timed=True)
    assert results_in(shelf) == []
    share_on(Shelf(shelf / "gone"))
    assert_array_equal(doubled(np.ones(3)), [2, 2, 2])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such lock.")
def test_of_visitors_who_come_together_one_computes(shelf):
    def visit():
        share_on(Shelf(shelf))
        doubled(np.ones(3))

    visitors = [threading.Thread(target=visit) for _ in range(5)]
    for step in (threading.Thread.start, threading.Thread.join):
        for visitor in visitors:
            step(visitor)
    assert len(calls) == 1


def test_a_shared_opening_is_the_same_and_as_frozen_and_a_moved_slider_is_not_kept(shelf):
    panels = []
    for _ in range(2):
        memory._kept.clear()
        panels.append(gw.panels.ProfileInversion(method="entropic"))
    first, second = panels
    assert second.result.to_dataset().identical(first.result.to_dataset())
    assert second.code == first.code
    assert not second.result.depth.flags.writeable
    kept = results_in(shelf)
    with warnings.catch_warnings(action="ignore"):
        second.set(contrast=-270)
        assert second.result.depth.max() > first.result.depth.max()
    assert results_in(shelf) == kept != []


def test_only_cells_share_so_an_upload_between_them_does_not(cache):
    class Shell:
        events = EventManager(None, available_events)

    _openings.share_cells(Shell)
    folder = _openings.shelf_folder()
    for number, (event, kept) in enumerate(
        [("post_run_cell", 0), ("pre_run_cell", 1), ("post_run_cell", 1)]
    ):
        Shell.events.trigger(event, None)
        doubled(np.full(3, number))
        assert len(results_in(folder)) == kept


def test_only_a_lesson_is_told_to_share():
    lesson = nbformat.read(NOTEBOOKS / "01_forward_modelling.ipynb", 4)
    cells = [nbformat.v4.new_markdown_cell("# A saved result"), nbformat.v4.new_code_cell("1")]
    for page, shares in ((lesson, True), (nbformat.v4.new_notebook(cells=cells), False)):
        as_dashboard(None, page, "")
        assert any("share_cells" in cell.source for cell in page.cells) == shares


def test_changed_data_get_an_empty_shelf_and_old_ones_are_cleared(cache):
    (cache / "data").mkdir()
    folders = []
    for size in range(5):
        (cache / "data" / "survey.csv").write_text("1" * size)
        folders.append(_openings.shelf_folder())
        assert _openings.shelf_folder() == folders[-1]
        os.utime(folders[-1], (size, size))
    assert [folder.exists() for folder in folders] == [False, False, True, True, True]


def test_changed_code_is_another_edition(cache, monkeypatch):
    module = cache / "package" / "cli" / "module.py"
    module.parent.mkdir(parents=True)
    monkeypatch.setattr(_openings, "__file__", str(module))
    module.write_text("G = 6.67")
    before = _openings.edition()
    module.write_text("G = 6.674")
    assert _openings.edition() != before


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes.")
def test_a_shelf_that_others_can_write_to_is_not_used(cache):
    _openings.shelf_folder().parent.chmod(0o777)
    assert _openings.shelf_folder() is None


_TWO_VISITORS = """
import asyncio, os, signal, psutil
from gravwidgets.cli._template import template

async def said(kernels, identity, code):
    client, lines = kernels.get_kernel(identity).client(), []
    client.start_channels()
    await client.wait_for_ready(120)
    await client.execute_interactive(
        code, output_hook=lambda message: lines.append(message["content"].get("text", ""))
    )
    client.stop_channels()
    return "".join(lines).strip()

async def visits(kernels):
    first = await kernels.start_kernel(env=os.environ | {"VISITOR": "first"})
    await said(kernels, first, "import gravwidgets as gw; gw.secret = secret = 1")
    second = await kernels.start_kernel(env=dict(os.environ))
    look = "import os, sys; print('secret' in dir() + dir(sys.modules['gravwidgets']),"
    look += "os.getenv('VISITOR'))"
    print(await said(kernels, first, look), await said(kernels, second, look))
    number = kernels.get_kernel(first).provisioner.pid
    await kernels.shutdown_kernel(first)
    print(psutil.pid_exists(number))
    os.kill(psutil.Process().children()[0].pid, signal.SIGKILL)
    print(await said(kernels, await kernels.start_kernel(env=dict(os.environ)), "print(1 + 1)"))
    await kernels.shutdown_all(now=True)

with template() as ready:
    from gravwidgets.cli._forked import forked_from
    asyncio.run(visits(forked_from(ready)()))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks its kernels.")
def test_forked_kernels_know_nothing_of_each_other_and_a_lost_template_stops_no_visit():
    command = [sys.executable, "-c", _TWO_VISITORS]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert done.stdout.split() == ["True", "first", "False", "None", "False", "2"], done.stderr
