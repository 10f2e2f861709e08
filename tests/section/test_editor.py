"""The drawing panel, driven from Python. test_editor_in_browser.py drives it with a mouse."""

import base64
import io
import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
from numpy import inf
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import gravwidgets as gw
from gravwidgets.io import uploaded
from gravwidgets.panels.framework import address
from gravwidgets.plots import Backdrop, Fill
from gravwidgets.section import Body, Free

from .shapes import box

LEFT, RIGHT = Body(box(2000, 4000, 500, 1500), 200), Body(box(4000, 6000, 500, 1500), -150, 0.01)


def editor(**settings):
    return gw.panels.SectionEditor("dyke", bodies=[LEFT, RIGHT], **settings)


def drag(panel, handle, index, *places):
    """One gesture, through places in km."""
    panel._history.end_gesture()
    for x, depth in places:
        panel._point_moved(handle, index, x, depth)
    assert panel.error == ""


def outlines(panel):
    return [[tuple(row) for row in body.vertices.tolist()] for body in panel.result.bodies]


def said(panel):
    panel._worker.wait()
    return panel._status._text.value


def downloads(panel):
    panel._worker.wait()
    found = re.findall(r'download="([^"]+)" href="data:[^,]+,([^"]+)"', panel._links())
    return {name: base64.b64decode(text) for name, text in found}


def test_a_shared_vertex_moves_in_both_bodies_and_the_whole_drag_is_one_step():
    panel = editor()
    before = panel.result.predicted
    drag(panel, "vertex", 1, (4.2, 0.4), (4.5, 0.3))
    assert outlines(panel)[0][1] == outlines(panel)[1][0] == (4500, 300)
    assert not any(np.allclose(before[kind], panel.result.predicted[kind]) for kind in before)
    panel._undo()
    assert panel.result.bodies == (LEFT, RIGHT)
    panel.set(shared=False)
    drag(panel, "vertex", 1, (3.5, 0.3))
    assert panel.result.bodies[1] == RIGHT


def test_a_vertex_snaps_to_another_only_where_it_is_dropped():
    panel = gw.panels.SectionEditor(
        "dyke", bodies=[replace(LEFT, vertices=box(1000, 3000, 500, 1500)), RIGHT]
    )
    drag(panel, "vertex", 1, (4.01, 0.51), (3.5, 0.2))
    assert panel.result.bodies[1] == RIGHT
    drag(panel, "vertex", 1, (4.01, 0.51))
    assert outlines(panel)[0][1] == (4000, 500)


def test_a_body_is_dragged_by_its_middle_and_stops_at_the_ground():
    panel = editor(shared=False)
    drag(panel, "body", 1, (7, 0.1))
    assert (outlines(panel)[1], panel.settings["contrast"]) == (box(6000, 8000, 0, 1000), -150)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda panel: drag(panel, "vertex", 0, (3, 2.5), (5, 1.0)), "crosses itself"),
        (
            lambda panel: (panel.set(selected=1, sensor=0), drag(panel, "vertex", 1, (6, 0))),
            "corner",
        ),
        (lambda panel: (panel.set(tool="vertex"), panel._clicked(9, 3)), "Click on the outline"),
        (
            lambda panel: (
                panel.set(tool="draw", sketch=[(0, 9), (900, 900), (900, 9), (0, 900)]),
                panel._clicked(0, 0.9),
            ),
            "crosses",
        ),
        (lambda panel: panel._moved("fit", True), "Nothing is free"),
        (lambda panel: panel._moved("place", "Durham"), "a longitude, a latitude and a year"),
        (lambda panel: panel._moved("susceptibility", 3000), "No rock"),
        (lambda panel: panel._moved("backdrop", uploaded("line.png", b"text")), "not a picture"),
        (
            lambda panel: panel._moved("file", uploaded("model", b"> 300\n0 0\n1 1\n")),
            "at least three",
        ),
    ],
)
def test_a_refused_edit_is_named_and_leaves_the_section_as_it_was(edit, words):
    panel = editor(free=[])
    edit(panel)
    assert words in said(panel) and panel.result.bodies == panel.settings["bodies"] == (LEFT, RIGHT)
    panel.set(contrast=100)
    assert words not in said(panel)


def test_slips_in_the_controls_are_named():
    panel = editor(contrast=0.3, susceptibility=0.3, field=50)
    assert all(words in said(panel) for words in ("g/cm³", "self-demagnetisation", "µT"))


def test_a_body_is_drawn_inside_another_given_a_rock_and_removed():
    panel = editor(tool="draw", free=[Free(1, contrast=True)])
    for x, depth in [(4.5, 0.7), (5.5, 0.7), (5, 1.3), (4.5, 0.7)]:
        panel._clicked(x, depth)
    panel.set(rock="Gabbro", right=3000)
    new = Body(
        [(4500, 700), (5500, 700), (5000, 1300)], 360, 0.07, strike=(-inf, 3000), name="Gabbro"
    )
    assert panel.result.bodies == (LEFT, new, RIGHT) and panel.settings["tool"] == "move"
    assert set(panel.settings["free"]) == {Free(2, contrast=True), Free(1, True)}
    panel.set(remove=True)
    assert (panel.result.bodies, panel.settings["free"]) == (
        (LEFT, RIGHT),
        (Free(1, contrast=True),),
    )
    panel._clicked(5, 1)
    panel.set(forward=True)
    assert panel.result.bodies == (RIGHT, LEFT)
    for _ in range(2):
        panel.set(remove=True)
    panel._clicked(5, 1)
    assert panel.result.bodies == () and panel.error == ""


def test_a_vertex_is_added_to_a_shared_side_freed_and_removed():
    panel = editor(tool="vertex", free=[Free(0, [3])])
    panel._clicked(4.02, 1)
    assert [outline.index((4000, 1000)) for outline in outlines(panel)] == [2, 4]
    panel.set(tool="free")
    panel._clicked(4, 1)
    panel.set(moves="sideways", free_contrast=True, contrast_bounds="100 to 400")
    assert panel.settings["free"] == (Free(0, [2, 4], depth=False, contrast=(100, 400)),)
    panel.set(tool="vertex")
    panel._clicked(4, 1)
    assert panel.result.bodies == (LEFT, RIGHT) and panel.settings["free"][0].vertices == (3,)


def test_a_side_runs_on_and_then_follows_its_vertex():
    panel = editor(tool="layer")
    panel._clicked(2, 1)
    drag(panel, "vertex", 0, (2, 0.3))
    assert outlines(panel)[0][-2:] == [(-inf, 1500), (-inf, 300)]


def test_a_fit_becomes_the_drawing_can_be_undone_and_reopens():
    panel = gw.panels.SectionEditor("dyke")
    drawn = panel.result.bodies
    panel.set(fit=True)
    best = panel.result
    assert best.bodies == panel.settings["bodies"] and best.rms["magnetic"] < 1.6
    files = downloads(panel)
    assert tuple(gw.read_talwani(io.BytesIO(files["talwani2d.txt"]))) == best.bodies
    again = gw.panels.reopen(io.BytesIO(files["result.nc"]))
    assert again.settings == panel.settings and again.result.values == best.values
    with gw.core.collect_warnings():
        exec(panel.code, names := {})
    assert names["result"].bodies == best.bodies
    panel._undo()
    assert panel.result.bodies == drawn
    panel._redo()
    assert panel.result.bodies == best.bodies
    assert gw.panels.reopen(best).settings["bodies"] == best.bodies


def test_a_link_holds_the_drawing():
    layer = Body(box(-inf, 3000, 2000, 2500), 120, remanence=(1, -30, 170), name="A & B")
    panel, other = gw.panels.SectionEditor("dyke"), gw.panels.SectionEditor("dyke")
    panel.set(data="basin", bodies=[LEFT, layer], free=[Free(1, contrast=(50, 200))], selected=1)
    panel.set(place="-2.1, 54.8, 1960", tool="well")
    panel._clicked(3, 1)
    link = address.written(
        1, panel._controls, panel._settings, lambda c: panel._resolved(panel._opening, c)
    )
    other._open_link("&".join(part.removeprefix("1.") for part in link.split("&")))
    assert other.settings == panel.settings and other.settings["inclination"] == pytest.approx(69.3)
    assert len(other.result.wells) == 2


def test_a_backdrop_is_drawn_where_it_is_placed_and_is_saved():
    Image.linear_gradient("L").save(stream := io.BytesIO(), "png")
    panel = editor(
        backdrop=uploaded("line.png", stream.getvalue()), backdrop_edges="1000, 9000, 0, 2500"
    )
    again = gw.panels.reopen(io.BytesIO(downloads(panel)["result.nc"]))
    (mark,) = (m for m in again._screen.figure._charts[-1].marks if isinstance(m, Backdrop))
    assert_array_equal(mark.xy, [[1, 9], [0, 2.5]])
    assert mark.values[0, 0, 0] < 10 < 245 < mark.values[-1, 0, 0]


def test_two_uploaded_tables_and_a_model_make_one_section():
    x = np.arange(0, 8001, 200.0)

    def table(header, values):
        return uploaded(
            "line.csv",
            "\n".join([header, *(f"{a},{b}" for a, b in zip(x, values, strict=True))]).encode(),
        )

    panel = gw.panels.SectionEditor("dyke")
    panel.set(file=table("distance (m),gravity (mGal)", gw.section.gravity(x, RIGHT)))
    assert panel.result.bodies[0].contrast < 0 and list(panel.result.rms) == ["gravity"]
    panel.set(
        file=table("distance (m),TMI (nT)", gw.section.magnetic(x, RIGHT, (24_000, -30, 0), 0))
    )
    assert "main field is a guess" in said(panel)
    panel.set(field=24_000, inclination=-30, model_unit="km")
    panel.set(file=uploaded("model", b"> -0.15 susceptibility=0.01\n4 .5\n6 .5\n6 1.5\n4 1.5\n"))
    assert_allclose(list(panel.result.rms.values()), [0, 0], atol=1e-9)


def test_a_basin_from_an_inversion_opens_with_few_vertices():
    data = gw.datasets.steptoe()
    result = gw.panels.SectionEditor(gw.profile.invert(data.distance, data.gravity, -300)).result
    assert len(result.bodies[0].vertices) < 30 and result.rms["gravity"] < 1


def test_lesson_15_takes_a_magnetic_profile(tmp_path):
    x = np.arange(0, 8001, 200.0)
    rows = np.c_[x / 1000, gw.section.magnetic(x, RIGHT, (24_000, -30, 0), 0)]
    np.savetxt(tmp_path / "line.csv", rows, delimiter=",", header="x (km),TMI (nT)", comments="")
    panel = gw.panels.YourData(tmp_path / "line.csv")
    assert (panel.error, panel.settings["job"]) == ("", "section")
    panel.analysis.set(field=24_000, inclination=-30, bodies=[RIGHT])
    panel.set(left_out=[3])
    found = panel.analysis.result
    assert found.magnetic.size == 40 and found.rms == pytest.approx({"magnetic": 0}, abs=1e-9)
    panel.set(job="profile")
    assert "needs gravity" in panel.error


def test_weardale_hides_its_well_and_has_a_labelled_stand_in(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAVWIDGETS_DATA", str(tmp_path))
    panel = gw.panels.SectionEditor("weardale")
    assert (panel.result.label, panel.result.wells) == ("stand-in", ())
    panel.set(show_wells=True)
    assert panel.result.wells and "390 m drilled, 2.00 km drawn" in panel._view._caption.value


@pytest.mark.slow
def test_the_lessons_claims_about_its_ensembles_hold():
    free = [Free(0, True, contrast=True, susceptibility=True)]
    alone, joint = (
        gw.panels.SectionEditor("dyke", magnetics=both, free=free, others=True).result.ranges
        for both in (False, True)
    )
    assert alone["Dyke contrast"][1] > 3 * alone["Dyke contrast"][0]
    assert np.ptp(joint["Dyke vertex 0 depth"]) < np.ptp(alone["Dyke vertex 0 depth"]) / 3
    assert np.ptp(joint["Dyke vertex 2 depth"]) > 500
    granite = gw.panels.SectionEditor("weardale", others=True).result
    assert granite.result.label == "stand-in" or granite.ranges["Granite vertex 3 depth"][0] > 390


def test_a_long_drag_ends_with_the_section_the_notes_and_the_controls_of_a_fresh_panel():
    slipped = replace(RIGHT, contrast=0.3)
    panel = gw.panels.SectionEditor("dyke", bodies=[LEFT, slipped], regional="linear")
    drag(panel, "body", 1, (5.5, 1.2), (6, 1.4), (7, 1.5))
    assert_allclose(panel.result.bodies[1].vertices, slipped.vertices + np.array([2000, 500]))
    fresh = gw.panels.SectionEditor(**panel.settings)
    for kind, predicted in fresh.result.predicted.items():
        assert_array_equal(panel.result.predicted[kind], predicted)
    assert "g/cm³" in said(panel) == said(fresh)
    assert panel._controls["contrast"]._readout.value == "0.3"
    assert panel.code == fresh.code


def test_each_of_many_bodies_is_filled_once_and_neighbours_differ_in_colour():
    bodies = [Body(box(500 * k, 500 * k + 400, 500, 1500), 200) for k in range(17)]
    chart = gw.panels.SectionEditor("dyke", bodies=bodies)._view.charts[-1]
    fills = [mark for mark in chart.marks if isinstance(mark, Fill)]
    found = [[f.colour for f in fills if np.isclose(f.x, k / 2).any()] for k in range(17)]
    assert [len(colours) for colours in found] == [1] * 17
    assert all(left != right for left, right in itertools.pairwise(found))


def test_a_body_can_be_selected_in_the_same_step_that_brings_it():
    panel = editor(selected="1")
    assert panel.settings["contrast"] == -150
    other = gw.panels.SectionEditor()
    other.set(file=uploaded("result.nc", downloads(panel)["result.nc"]))
    assert (other.result.bodies, other.settings["selected"]) == ((LEFT, RIGHT), "1")
    with pytest.raises(gw.InputError, match="selected must be '0' or '1'"):
        editor(selected="2")
