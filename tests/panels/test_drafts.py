"""What a panel shows under a moving hand, and what it settles on."""

import threading

import numpy as np
import pytest

import gravwidgets as gw
from gravwidgets.panels.framework import Slider, memory
from gravwidgets.panels.framework import panel as base

from .test_every_panel import HEAVY, OPENING, PANELS, run_code, same

pytestmark = pytest.mark.filterwarnings("ignore::gravwidgets.DataWarning")
ON_EVERY_COMMIT = gw.panels.BasinSeparation, gw.panels.Continuation, gw.panels.SaltInversion
ON_EVERY_COMMIT += gw.panels.EntropicInversion, gw.panels.Boreholes


@pytest.fixture(autouse=True)
def short_rests(monkeypatch):
    monkeypatch.setattr(base, "_REST_SECONDS", 0.02)


def first_slider(panel):
    sliders = (c for c in panel._controls.values() if isinstance(c, Slider))
    return next((c for c in sliders if c.when(panel._settings)), None)


def drag(panel, steps, origin):
    """Stop at each position until it has been drawn, and return all that was painted."""
    handle, painted, drawn, paint = first_slider(panel)._slider, [], threading.Event(), panel._paint

    def watched(screen, **options):
        paint(screen, **options)
        painted.append(screen)
        drawn.set()

    panel._paint = watched
    inwards = handle.step if origin < (handle.min + handle.max) / 2 else -handle.step
    for step in steps:
        drawn.clear()
        handle.value = origin + step * inwards
        while not (drawn.wait(0.01) or panel._worker._idle.is_set()):
            pass
    panel._worker.wait()
    del panel._paint
    return painted


@pytest.mark.parametrize(
    "kind",
    [
        pytest.param(
            kind, marks=[pytest.mark.slow] * (kind in HEAVY and kind not in ON_EVERY_COMMIT)
        )
        for kind in PANELS
        # Its answer is a time.
        if kind is not gw.panels.RunTime
    ],
    ids=lambda kind: kind.__name__,
)
def test_two_paths_settle_on_the_result_of_a_fresh_call(kind):
    panel, results = kind(**OPENING.get(kind, {})), []
    if first_slider(panel) is None:
        assert same(run_code(panel), panel.result)
        return
    origin = first_slider(panel)._slider.value
    for path in ((1, 2), (4, 3, 2)):
        memory._kept.clear()
        drag(panel, path, origin)
        assert panel.error == ""
        assert "gw-draft" not in panel._view._dom_classes
        results.append(panel.result)
    assert same(*results)
    assert same(run_code(panel), results[0])


@pytest.mark.parametrize(
    ("kind", "options", "depth_of"),
    [
        (gw.panels.ProfileInversion, {"weight": 2}, lambda result: result.depth),
        (gw.panels.PrismsAndRibbons, {"data": "steptoe"}, lambda result: result["Prisms"].depth),
        (gw.panels.BasinSeparation, {"data": "guitiriz"}, lambda found: found["separation"].depth),
    ],
    ids=["profile", "two stages", "separation"],
)
def test_a_draft_is_far_nearer_to_the_answer_than_the_last_picture_was(kind, options, depth_of):
    memory._kept.clear()
    panel = kind(**options)
    before = depth_of(panel.result)
    *_, draft, settled = drag(panel, (3,), first_slider(panel)._slider.value)
    assert (draft.script.rough_calls > 0, settled.script.rough_calls) == (True, 0)
    assert settled.result is panel.result
    # By volume, since the settled answer may put a fault one prism further along.
    draft, settled = depth_of(draft.result), depth_of(settled.result)
    assert abs(np.mean(draft - settled)) < 0.3 * abs(np.mean(before - settled))


def test_a_draft_is_marked_and_a_cancelled_one_gives_way_to_the_last_result(monkeypatch):
    monkeypatch.setattr(base, "_REST_SECONDS", 0.5)
    panel = gw.panels.ProfileInversion()
    before, marks = panel.result, []

    def cancel_on_a_draft(change):
        marks.append(set(change.new))
        if "gw-draft" in change.new:
            panel.cancel()

    memory._kept.clear()
    panel._view.observe(cancel_on_a_draft, "_dom_classes")
    panel._controls["contrast"]._slider.value = -410
    assert panel.result is before
    assert "gw-draft" in marks[0]
    assert {"gw-draft", "gw-stale"} & marks[-1] == {"gw-stale"}
