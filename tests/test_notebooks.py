import re

import nbformat
import pytest
from nbclient import NotebookClient

import gravwidgets as gw

from .browsing import LESSONS, NOTEBOOKS


def read(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4)


WITH_DOWNLOADS = [name for name in LESSONS if "gravwidgets fetch" in str(read(name).cells)]


@pytest.mark.parametrize(
    ("name", "offline"),
    [(name, False) for name in LESSONS] + [(name, True) for name in WITH_DOWNLOADS],
)
def test_a_lesson_runs_cleanly_and_its_checks_tell_right_from_wrong(
    name, offline, tmp_path, monkeypatch
):
    if offline:
        monkeypatch.setenv("GRAVWIDGETS_DATA", str(tmp_path))
    notebook = read(name)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    # Each check is also tried with its own outcome, and with an answer that must be wrong.
    spy = """
import gravwidgets as gw
real, checked = gw.exercises.check, []
def spy(answer, outcome, hint, **options):
    wrong = "neither" if isinstance(outcome, str) else 2 * outcome + 1
    assert real(outcome, outcome, hint, **options)
    assert hint in repr(real(wrong, outcome, hint, **options))
    checked.append(hint)
    return real(answer, outcome, hint, **options)
gw.exercises.check = spy
"""
    finale = f"""
assert len(checked) >= {1 if name == LESSONS[0] else 3}
import gc
for shown in [each for each in gc.get_objects() if isinstance(each, gw.panels.Panel)]:
    assert shown.error == "" and shown.result is not None
"""
    notebook.cells = [
        nbformat.v4.new_code_cell(spy),
        *notebook.cells,
        nbformat.v4.new_code_cell(finale),
    ]
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert {"application/vnd.jupyter.widget-view+json", "image/png"} <= outputs[0].data.keys()


@pytest.mark.parametrize("name", LESSONS)
def test_links_lead_to_lessons_and_exercises_are_tagged(name):
    cells = read(name).cells
    linked = {link for cell in cells for link in re.findall(r"\]\((\w+)\.ipynb\)", cell.source)}
    assert linked <= set(LESSONS)
    assert linked >= (set(LESSONS[1:]) if name == LESSONS[0] else {LESSONS[0]})
    for cell in cells:
        if "exercises.check" in cell.source or "## Exercise" in cell.source:
            assert cell.metadata.tags == ["exercise"]


def test_a_check_is_lenient_about_form_and_never_raises():
    check = gw.exercises.check
    assert check(" Deeper", "deeper", "hint")
    assert check(1.05, 1.0, "hint")
    assert not check(1.05, 1.0, "hint", tolerance=0.01)
    assert "None" in repr(check(None, 1.0, "hint"))
    assert "number" in repr(check("1 km", 1.0, "hint"))
