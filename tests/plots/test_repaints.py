"""A repaint travels as one message, and a page ends up with the kernel's picture."""

import io
import json
import threading

import ipywidgets
import nbformat
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from numpy.testing import assert_allclose
from PIL import Image

import gravwidgets as gw
from gravwidgets.plots import BLUE, RED, Axis, Chart, Figure, Line, Points
from gravwidgets.plots._batch import Batch
from gravwidgets.plots._paint import picture
from gravwidgets.plots.screen import FigureView

from ..browsing import LAB_KERNEL, ROOT, eventually, in_jupyterlab, painted
from .test_reading import plane

X = np.linspace(1, 9, 5)


@pytest.fixture
def sent(monkeypatch):
    """Each message that any widget sends, with its buffers."""
    messages = []
    monkeypatch.setattr(
        ipywidgets.Widget,
        "_send",
        lambda _, message, buffers=None: messages.append((message, buffers)),
    )
    return messages


def states_in(message):
    return dict(json.loads(message["content"]["batch"]))


def sloping(slope):
    y = 5 + slope * (X - 5)
    marks = Line(X, y - 1, "Line", RED), Points(X, y, "Points", BLUE, size=12)
    chart = Chart("Slope", Axis("x", limits=(0, 10)), Axis("y", limits=(0, 10)), marks)
    return Figure((chart, *gw.plots.maps({"Plane": plane() ** slope})._charts), f"Slope {slope}")


def test_a_listening_page_gets_a_repaint_as_one_message_and_others_get_each_change(sent):
    view = FigureView()
    view.show(sloping(0.2))
    sent.clear()
    view.show(sloping(0.4))
    assert {message["method"] for message, _ in sent} == {"update"}
    separate = len(sent)

    sent.clear()
    view._answer({"ask": "batches"})
    view.show(sloping(0.6))
    ((message, buffers),) = sent
    states, line = states_in(message), view.children[2].children[1].marks[0]
    assert len(states) == separate
    assert list(states[line.model_id]) == ["y"]
    y = np.frombuffer(buffers[states[line.model_id]["y"]["value"]["$buffer"]])
    assert_allclose(y, [1.6, 2.8, 4, 5.2, 6.4])


def test_nothing_is_lost_to_a_fault_to_another_thread_or_to_a_page_that_comes_late(sent):
    first, second, closed = (ipywidgets.HTML() for _ in range(3))
    batch = Batch(ipywidgets.Widget())
    batch.carry(first, second, closed)
    batch.page_listens()
    with pytest.raises(ZeroDivisionError), batch.gathering():
        first.value = closed.value = "gathered"
        closed.close()
        other = threading.Thread(target=setattr, args=(second, "value", "alone"))
        other.start()
        other.join()
        raise ZeroDivisionError
    assert sent[0][0]["state"] == {"value": "alone"}
    assert states_in(sent[1][0]) == {first.model_id: {"value": "gathered"}}

    first.value = "newest"
    batch.page_listens()
    assert states_in(sent[-1][0]) == {first.model_id: {"value": "newest"}}


def shows(page, slope):
    """Whether the map has its pixels, and each point is painted where its values put it."""
    chart = sloping(slope)._charts[1]
    view = FigureView()
    view.show(sloping(slope))
    wanted = picture(chart.marks[0], view.charts[1])[0]
    if not page.locator(".bqplot image[href]").count():
        return False
    area = page.locator(".gw-over").first.bounding_box()
    screen = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    across = area["x"] + area["width"] * X / 10
    down = area["y"] + area["height"] * (5 - slope * (X - 5)) / 10
    blue = tuple(round(255 * share) for share in to_rgb(BLUE))
    return np.array_equal(painted(page, 1), wanted) and all(
        (screen.getpixel((round(x + shift), round(y))) == blue) == (abs(shift) < 6)
        for x, y in zip(across, down, strict=True)
        for shift in (-9, -3, 3, 9)
    )


@pytest.mark.browser
@pytest.mark.slow
def test_a_page_that_is_loaded_again_catches_up_with_the_repaints_that_it_missed(page, tmp_path):
    def run(code):
        page.evaluate(f"code => {LAB_KERNEL}.requestExecute({{code}}).done.then(() => 0)", code)

    def command(name):
        page.evaluate("name => jupyterapp.commands.execute(name).then(() => 0)", name)

    (tmp_path / "my lessons").mkdir()
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("view")], metadata=kernel)
    nbformat.write(notebook, tmp_path / "my lessons" / "own.ipynb")
    with in_jupyterlab(page, tmp_path, "own"):
        run(f"import sys; sys.path.append({str(ROOT)!r})")
        run(f"from {__name__} import FigureView, sloping")
        run("view = FigureView(); view.show(sloping(0.2))")
        command("notebook:run-all-cells")
        eventually(page, lambda: shows(page, 0.2))
        page.get_by_role("button", name="Zoom in").wait_for()
        run("view.show(sloping(-0.5), reframe=True)")
        eventually(page, lambda: shows(page, -0.5))

        command("notebook:clear-all-cell-outputs")
        command("docmanager:save")
        page.reload()
        page.wait_for_function(f"{LAB_KERNEL}?.status == 'idle'")
        page.wait_for_timeout(3000)
        run("for slope in (0.1, 0.7): view.show(sloping(slope), reframe=True)")
        command("notebook:run-all-cells")
        eventually(page, lambda: shows(page, 0.7))


@pytest.mark.parametrize("seed", range(5))
def test_a_long_curve_is_thinned_unseen_and_zooming_brings_its_points_back(seed):
    rng = np.random.default_rng(seed)
    x = np.sort(rng.uniform(0, 10, 2000 + seed))
    y = np.sin(x) + 1e-3 * np.sin(40 * x)
    y[rng.integers(x.size, size=5)] += 0.5
    y[rng.integers(x.size, size=3)] = np.nan
    view = FigureView()
    view.show(Figure((Chart("Curve", Axis("x"), Axis("y"), (Line(x, y),)),)))
    line, height = view.children[2].children[1].marks[0], np.ptp(view.charts[0].y.limits)
    assert (count := line.x.size) < x.size / 3
    assert_allclose(np.interp(x, line.x, line.y), y, rtol=0, atol=height / 5000)
    view._answer({"ask": "zoom", "number": 0, "across": [0, 1], "up": [0.5, 0.51]})
    assert line.x.size > 3 * count


def test_thinning_keeps_steps_and_lines_that_turn_back():
    steps = np.repeat(np.arange(201.0), 2)[1:-1], np.repeat(np.arange(200.0) % 2, 2)
    to_and_fro = np.arange(400.0) + np.tile([0, 20], 200), np.zeros(400)
    view = FigureView()
    view.show(Figure((Chart("Both", Axis("x"), Axis("y"), (Line(*steps), Line(*to_and_fro))),)))
    assert [mark.x.size for mark in view.children[2].children[1].marks] == [400, 400]
