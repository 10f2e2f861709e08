"""The drawing panel under a mouse."""

import sys

import nbformat
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import gravwidgets as gw

from ..browsing import centre, control, drag, running

pytestmark = [pytest.mark.browser, pytest.mark.slow]
expect.set_options(timeout=90_000)


def open_editor(page, folder, address):
    cells = [nbformat.v4.new_code_cell("import gravwidgets as gw\ngw.panels.SectionEditor()")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "editor.ipynb")
    page.goto(f"{address}/voila/render/editor.ipynb")
    section = page.locator(".gw-chart").last
    page.wait_for_selector(".gw-chart:has([data-spans]) path.dot", state="attached")
    page.wait_for_timeout(500)
    return section


def vertices(section):
    """The selected body's handles. The crosses come after them."""
    return section.locator("g:has(> .object_grp path.dot)").nth(-2).locator("path.dot")


def test_a_body_is_drawn_dragged_fitted_undone_saved_and_reopened(page, tmp_path):
    with running([sys.executable, "-m", "voila", "--Voila.ip=127.0.0.1"], tmp_path) as address:
        section = open_editor(page, tmp_path, address)
        caption, legend = page.locator(".gw-caption"), section.locator(".gw-legend")

        def press(name):
            page.get_by_role("button", name=name, exact=True).click()

        def saved(name):
            press("Download")
            with page.expect_download() as arrival:
                page.get_by_role("link", name="result.nc").click()
            arrival.value.save_as(tmp_path / name)
            return gw.load(tmp_path / name)

        press("Remove this body")
        expect(legend).not_to_contain_text("Dyke")
        control(page, "A click").locator("select").select_option(label="Draws a new body")
        area = section.locator(".gw-over").bounding_box()
        corners = [(0.40, 0.2), (0.48, 0.2), (0.55, 0.7), (0.47, 0.7)]
        for number, (across, down) in enumerate([*corners, corners[0]]):
            expect(section.locator("path.dot")).to_have_count(number)
            page.mouse.click(area["x"] + across * area["width"], area["y"] + down * area["height"])
        expect(legend).to_contain_text("Body 1")
        expect(vertices(section)).to_have_count(4)

        before, start = caption.inner_text(), centre(vertices(section).nth(2))
        drag(page, vertices(section).nth(2), 60, 10, steps=4, release=False)
        expect(caption).not_to_have_text(before, use_inner_text=True)
        page.mouse.up()
        page.wait_for_timeout(1500)
        assert_allclose(centre(vertices(section).nth(2)), (start[0] + 60, start[1] + 10), atol=2)

        dragged = caption.inner_text()
        page.get_by_text("Its contrast").click()
        page.get_by_text("Its susceptibility").click()
        press("Fit")
        expect(caption).to_contain_text("Magnetic misfit 1.")
        fitted, best = caption.inner_text(), saved("best.nc")
        assert best.bodies[0].top == pytest.approx(390, rel=0.1)
        assert best.start[0].vertices[2, 0] > 5900

        press("Undo")
        expect(caption).to_have_text(dragged, use_inner_text=True)
        page.get_by_text("More", exact=True).click()
        with page.expect_file_chooser() as chooser:
            page.get_by_text("Upload data or a section").click()
        chooser.value.set_files(tmp_path / "best.nc")
        expect(caption).to_have_text(fitted, use_inner_text=True)
        expect(vertices(section)).to_have_count(4)
