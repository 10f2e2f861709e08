"""Dashboards and JupyterLab in Chromium, driven with a mouse."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import gravwidgets as gw
from gravwidgets.plots._paint import picture

from ..browsing import (
    GRAVWIDGETS,
    LESSONS,
    centre,
    control,
    curve,
    drag,
    eventually,
    in_jupyterlab,
    leave,
    open_lesson,
    painted,
    round_points,
    running,
)
from ..cli.test_real_basins import write_survey
from ..inspecting import darken, inspected, serious_faults
from ..pointing import distance_near, read_and_zoom_a_basin, readings, stroke

pytestmark = pytest.mark.browser
expect.set_options(timeout=90_000)
RED = "rgb(224, 96, 13)"
STEPTOE = gw.datasets.steptoe()


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    with running([*GRAVWIDGETS, "serve"], tmp_path_factory.mktemp("anywhere")) as address:
        yield address


@pytest.mark.slow
@pytest.mark.parametrize(("name", "token"), [(LESSONS[0], ""), (LESSONS[4], "sesame")])
def test_leaving_a_page_stops_its_kernel(page, tmp_path, name, token):
    with running([*GRAVWIDGETS, "serve", f"--token={token}"], tmp_path) as address:
        open_lesson(page, address, name, f"?token={token}")
        kernel = json.loads(page.locator("#jupyter-config-data").text_content())["kernelId"]
        url = f"{address}/api/kernels/{kernel}"
        assert page.request.get(url, headers={"Referer": address}).status == 200
        leave(page)
        eventually(page, lambda: page.request.get(url, headers={"Referer": address}).status == 404)


def draws(panel, chart, values):
    """Whether a chart's last line is these values, up to the scale of its axis."""
    pixels = curve(panel, chart)[:, 1]
    if pixels.size != values.size:
        return False
    return np.abs(np.polyval(np.polyfit(values, pixels, 1), values) - pixels).max() < 0.02


def value_of(slider):
    return float(slider.locator("input[type=text]").input_value().replace("−", "-"))


def drag_contrast_and_check(page, panel):
    slider, before = control(panel, "Density contrast"), curve(panel, 1)
    panel.get_by_role("button", name="Pin", exact=True).click()
    drag(page, slider.locator(".noUi-handle"), -30, release=False)
    eventually(page, lambda: not np.array_equal(curve(panel, 1), before))
    x, y = centre(slider.locator(".noUi-handle"))
    for shift in (40, -50, 30, -20):
        page.mouse.move(x + shift, y, steps=6)
    page.mouse.up()
    last = float(slider.locator(".noUi-handle").get_attribute("aria-valuenow"))
    assert last < -350
    method = gw.TwoStage(5, gw.Ribbons())
    expected = gw.profile.invert(STEPTOE.distance, STEPTOE.gravity, last, method, 61, 0.35)
    eventually(page, lambda: draws(panel, 1, np.repeat(expected.depth, 2)))
    page.wait_for_timeout(500)
    assert draws(panel, 1, np.repeat(expected.depth, 2))
    assert value_of(slider) == last
    expect(panel.locator(".gw-legend").nth(1)).to_contain_text("Pinned")
    expect(panel.locator(".gw-compared")).to_contain_text(f"−300 → −{-last:g}")
    for keys, value in (("Control+z", -300), ("Control+Shift+z", last)):
        page.keyboard.press(keys)
        expect(slider.locator("input[type=text]")).to_have_value(f"−{-value:g}")
    eventually(page, lambda: draws(panel, 1, np.repeat(expected.depth, 2)))
    return expected


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_a_dashboard_fits_every_screen_and_has_no_serious_barrier(page, address, name):
    inspected(page, address, name)
    assert serious_faults(page) == []
    darken(page)
    assert serious_faults(page) == []


def test_a_link_reopens_to_the_same_numbers_and_a_hostile_one_stays_text(page, address):
    hostile = "?theme=dark#1.method=smooth&1.noise=<img src=x>&1.contrast=-9999"
    panel = open_lesson(page, address, "00_start_here", hostile).first
    assert page.locator("link[href^='https:'], script[src^='https:']").count() == 0
    expect(panel.locator(".gw-note")).to_contain_text(["“-9999”", "“<img src=x>”"])
    assert panel.locator(".gw-status img").count() == 0
    panel.get_by_role("button", name="Pin", exact=True).click()
    panel.get_by_role("button", name="More").press("Enter")
    expect(panel.get_by_role("slider", name="Prisms")).to_be_visible()
    assert serious_faults(page) == []

    panel.get_by_role("slider", name="Density contrast (kg/m³)").press("ArrowLeft")
    expect(page).to_have_url(re.compile(r"\?theme=dark#1\.contrast=-305&1\.method=smooth$"))
    caption = panel.locator(".gw-caption").inner_text()
    page.reload()
    depth = gw.panels.ProfileInversion(contrast=-305, method="smooth").result.depth
    expect(panel.locator(".gw-caption")).to_have_text(caption, use_inner_text=True)
    eventually(page, lambda: draws(panel, 1, np.repeat(depth, 2)))


def test_the_section_follows_a_drag_and_ends_on_the_last_request(page, address):
    # As on a slow machine, anywidget's patience runs out before our scripts have started.
    page.add_init_script("AbortSignal.timeout = AbortSignal.timeout.bind(AbortSignal, 0)")
    panel = inspected(page, address, "04_steptoe_comparison").first
    assert panel.locator(".widget-slider").first.inner_text().startswith("Density contrast")
    expected = drag_contrast_and_check(page, panel)
    expect(page).to_have_url(re.compile(rf"#1\.contrast={expected.settings['density']:g}$"))
    assert serious_faults(page) == []

    panel.get_by_text("Show code").click()
    expect(panel.locator("pre")).to_contain_text(f"density={expected.settings['density']:g}")
    panel.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        panel.get_by_text("ribbons_prism.csv").click()
    assert_allclose(pd.read_csv(download.value.path()).depth_m, expected.depth)
    panel.get_by_role("button", name="Reset").click()
    expect(panel.locator(".gw-caption")).to_contain_text("3.14 km")


def test_a_basement_point_is_dragged_and_undone_and_the_section_zoomed_and_read(page, address):
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    panel = open_lesson(page, address, "01_forward_modelling").first
    before, point = curve(panel, 0), panel.locator(".bqplot").nth(1).locator("path.dot").nth(2)
    basement = curve(panel, 1)
    pixels_per_metre = (basement[5, 1] - basement[0, 1]) / 3000
    drag(page, point, 0, 3400 * pixels_per_metre, release=False)
    eventually(page, lambda: not np.array_equal(curve(panel, 0), before))
    page.mouse.up()
    page.wait_for_timeout(1000)
    depth = np.round((curve(panel, 1)[:, 1] - basement[0, 1]) / pixels_per_metre, -1)
    assert depth[2] == pytest.approx(4000, abs=60)
    basin = np.c_[np.linspace(2500, 37_500, 11), depth]
    assert draws(panel, 0, gw.profile.simulate(np.linspace(0, 40_000, 101), basin, -300).gravity)

    # Above the ground, the point comes back to the surface.
    drag(page, point, 0, -4600 * pixels_per_metre)
    level = panel.locator(".bqplot").nth(1).locator("path.dot").first
    eventually(page, lambda: abs(centre(point)[1] - centre(level)[1]) < 1)

    page.keyboard.press("Control+z")
    eventually(page, lambda: centre(point)[1] - centre(level)[1] > 3500 * pixels_per_metre)
    panel.get_by_role("button", name="Undo").click()
    eventually(page, lambda: np.allclose(curve(panel, 1), basement, atol=0.1))
    expect(panel.get_by_role("button", name="Undo")).to_be_disabled()

    # Zoomed, a point is still dragged and the chart is not.
    read_and_zoom_a_basin(panel)
    handle = panel.locator(".bqplot").nth(1).locator("path.dot").nth(5)
    (x, y), caption = centre(handle), panel.locator(".gw-caption").inner_text()
    drag(page, handle, 0, 30, steps=4)
    expect(panel.locator(".gw-caption")).not_to_have_text(caption, use_inner_text=True)
    assert centre(handle)[0] == pytest.approx(x, abs=1)
    assert centre(handle)[1] > y + 5

    panel.get_by_role("button", name="Whole view").click()
    readings(panel, 0, 0.75, 0.5, distance_near(30.2))
    page.wait_for_timeout(1000)
    sent.clear()
    readings(panel, 1, 0.25, 0.5, distance_near(9.8))
    # bqplot tells the kernel of each mark that the pointer crosses, and waits for no answer.
    assert [frame for frame in sent if '"event":"hover"' not in str(frame)] == []


@pytest.mark.slow
def test_the_stated_exaggeration_is_true_and_controls_keep_their_values(page, address):
    panel = open_lesson(page, address, "00_start_here").first
    control(panel, "Profile").locator("select").select_option("Ponte do Poema (measured)")
    expect(panel.locator(".gw-title")).to_contain_text("Ponte do Poema")
    control(panel, "Profile").locator("select").select_option("San Jacinto (digitised)")
    expect(panel.locator(".gw-title")).to_contain_text("San Jacinto")
    page.wait_for_timeout(1000)
    assert (value_of(control(panel, "Density")), value_of(control(panel, "Noise"))) == (-630, 0.25)
    expect(control(panel, "Weight (").locator("input[type=checkbox]")).to_be_checked()

    result = gw.panels.ProfileInversion("san jacinto").result
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 900})
        # bqplot takes a new size only when a chart is in view.
        panel.locator(".bqplot").nth(1).scroll_into_view_if_needed()
        page.wait_for_timeout(1500)
        across, down = np.ptp(curve(panel, 1), axis=0)
        stated = re.search(
            r"exaggeration ([\d.]+)", panel.locator(".gw-legend").nth(1).inner_text()
        )
        true = down / np.ptp(result.depth) / (across / np.ptp(result.edges))
        assert float(stated[1]) == pytest.approx(true, rel=0.06)


def click_in(page, chart, across, down):
    chart.locator("image").last.scroll_into_view_if_needed()
    box = chart.locator("image").last.bounding_box()
    page.mouse.click(box["x"] + across * box["width"], box["y"] + down * box["height"])


@pytest.mark.slow
def test_the_maps_open_whole_show_a_clicked_cell_and_are_computed_again(page, address):
    panel = open_lesson(page, address, "06_validity_map").first
    caption = panel.locator(".gw-caption").first

    def cells():
        return int(re.search(r"(\d+) of 636", caption.inner_text())[1])

    assert cells() == 636
    click_in(page, panel.locator(".bqplot").first, (2 - 0.45) / 4.6, 6 / 8.25)
    expect(panel.locator(".gw-title").nth(1)).to_contain_text("d = 2 km, H = 6 km")

    control(panel, "Noise").locator(".noUi-handle").press("ArrowRight")
    eventually(page, lambda: 2 < cells() < 636)
    panel.get_by_role("button", name="Cancel").first.click()
    expect(panel.locator(".gw-note").first).to_contain_text("Cancelled")
    stopped = cells()
    page.wait_for_timeout(1500)
    assert cells() == stopped < 636


@pytest.mark.slow
def test_a_clicked_well_narrows_the_band(page, address):
    panel = open_lesson(page, address, "07_field_profiles").nth(1)
    section = panel.locator(".bqplot").nth(1)

    def band_area():
        path = section.locator("path.line").nth(2).get_attribute("d")
        x, y = np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", path), dtype=float).T
        return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1))

    before = band_area()
    click_in(page, section, 0.55, 0.69)
    expect(panel.locator(".gw-legend").nth(1)).to_contain_text("Well")
    eventually(page, lambda: band_area() < 0.8 * before)


@pytest.mark.slow
def test_a_drawn_range_lifts_the_floor(page, address):
    panel = open_lesson(page, address, "00_start_here").first
    panel.evaluate("panel => panel.scrollIntoView()")
    control(panel, "A click on").locator("select").select_option("Adds a range of depth (or drag)")
    expect(panel.locator(".gw-takes-boxes")).to_be_attached()
    stroke(panel, 1, (0.25, 0.05), (0.35, 0.1))
    expect(panel.locator(".gw-legend").nth(1)).to_contain_text("Allowed range")
    read = readings(panel, 1, 0.3, 0.1, lambda read: "Greatest depth" in read)
    assert read["Estimated basement"][0] == pytest.approx(read["Depth"][0], abs=0.05)


@pytest.mark.slow
def test_the_maps_follow_the_height_slider_and_give_the_value_under_a_click(page, address):
    panel = open_lesson(page, address, "14_goias_refinement").first
    before = painted(panel, 0)
    drag(page, control(panel, "Height").locator(".noUi-handle"), 300)
    expect(panel.locator(".gw-title")).to_contain_text("at 40 km")
    expected = gw.panels.Refinement(height=40_000)._screen
    chart = expected.figure._charts[0]
    wanted = picture(chart.marks[0], chart)[0]
    eventually(page, lambda: np.array_equal(painted(panel, 0), wanted))
    assert not np.array_equal(before, wanted)

    click_in(page, panel.locator(".bqplot").first, 0.25, 0.75)
    legend = panel.locator(".gw-legend").nth(1)
    expect(legend).to_contain_text("mGal at")
    value, east, north = map(
        float, re.search(r"([-\d.e]+) mGal at (\S+), (\S+)", legend.inner_text()).groups()
    )
    assert (east, north) == pytest.approx((-51.6, -17.7), abs=0.2)
    refined = expected.result["maps"]["refined"]
    assert value == pytest.approx(
        float(refined.sel(longitude=east, latitude=north, method="nearest")), abs=0.3
    )


def line_of(panel, chart, colour):
    return (
        panel.locator(".bqplot")
        .nth(chart)
        .locator(f"path.line[style*='{colour}']")
        .last.get_attribute("d")
    )


@pytest.mark.slow
def test_a_salt_body_is_added_and_dragged_and_the_section_answers(page, address):
    panel = open_lesson(page, address, "11_salt_and_basement").first
    section, before = panel.locator(".bqplot").nth(1), line_of(panel, 1, RED)
    click_in(page, section, 0.7, 0.25)
    expect(section.locator("path.dot")).to_have_count(4)
    eventually(page, lambda: line_of(panel, 1, RED) != before)
    before = line_of(panel, 1, RED)
    drag(page, section.locator("path.dot").first, -90, 0)
    eventually(page, lambda: line_of(panel, 1, RED) != before)
    expect(panel.locator(".gw-caption")).to_contain_text(re.compile(r"true salt 0\.[0-3]"))
    expect(section.locator("path.dot")).to_have_count(4)


@pytest.mark.slow
def test_the_section_follows_the_moho(page, address):
    panel = open_lesson(page, address, "12_campos_jequitinhonha").nth(1)
    before = line_of(panel, 0, RED)
    drag(page, panel.locator(".bqplot").nth(2).locator("path.dot").nth(3), 0, -5)
    eventually(page, lambda: line_of(panel, 0, RED) != before)
    expect(panel.get_by_text("Fit the curve again")).to_be_visible()


@pytest.mark.slow
def test_the_pass_the_section_line_and_a_corner_of_the_outline_can_be_moved(page, address):
    panel = open_lesson(page, address, "08_heterogeneous_basement").first
    floor = painted(panel, 1)
    control(panel, "Pass").locator(".noUi-handle").press("Home")
    expect(panel.locator(".gw-legend").nth(1)).to_contain_text("pass 1")
    eventually(page, lambda: not np.array_equal(painted(panel, 1), floor))

    before = line_of(panel, 2, RED)
    drag(page, panel.locator(".bqplot").nth(1).locator("path.dot").last, -120, 10)
    eventually(page, lambda: line_of(panel, 2, RED) != before)

    def volume():
        return float(re.search(r"Volume (\d+)", panel.locator(".gw-caption").inner_text())[1])

    before = volume()
    drag(page, panel.locator(".bqplot").first.locator("path.dot").nth(8), 25, 25)
    eventually(page, lambda: volume() < 0.9 * before)


@pytest.mark.slow
def test_the_weight_is_moved_and_picked_points_are_downloaded_as_a_line(page, address):
    panels = open_lesson(page, address, "10_downward_continuation")
    panel, before = panels.first, painted(panels.first, 1)
    drag(page, control(panel, "Weight, Dirichlet").locator(".noUi-handle"), 70)
    eventually(page, lambda: not np.array_equal(painted(panel, 1), before))

    panel = panels.last
    for count, place in enumerate([(0.6, 0.1), (0.65, 0.4)], 1):
        click_in(page, panel.locator(".bqplot").nth(1), *place)
        eventually(page, lambda n=count: len(round_points(panel.locator(".bqplot").last)) == n)
    panel.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        panel.get_by_text("edge_line.geojson").click()
    line = json.loads(download.value.path().read_text())["features"][0]["geometry"]
    assert_allclose(line["coordinates"], [(-38.44, -14.46), (-38.35, -15.28)], atol=0.05)


@pytest.mark.slow
def test_a_panel_is_dragged_pinned_undone_zoomed_and_read_in_jupyterlab(page, tmp_path):
    with in_jupyterlab(page, tmp_path, "04_steptoe_comparison"):
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(1)")
        panel = page.locator(".gw-panel")
        expect(panel).to_have_count(1)
        expect(panel.locator("path.line[d]")).to_have_count(8)
        page.wait_for_timeout(1000)
        drag_contrast_and_check(page, panel)
        whole = np.ptp(curve(panel, 1)[:, 0])
        panel.get_by_role("button", name="Zoom in").click()
        eventually(page, lambda: abs(np.ptp(curve(panel, 1)[:, 0]) / whole - 1.6) < 0.01)
        assert readings(panel, 1, 0.5, 0.5)["Distance"] == (pytest.approx(5.85, abs=0.1), "km")


def upload(panel, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    with panel.page.expect_file_chooser() as chooser:
        panel.get_by_text("Upload a file (").click()
    chooser.value.set_files(file)


@pytest.mark.slow
def test_an_upload_is_inverted_and_its_result_file_brings_the_same_section_back(
    page, address, tmp_path
):
    data = gw.datasets.san_jacinto()
    rows = (f"{x / 1000};{g}" for x, g in zip(data.distance, data.gravity, strict=True))
    text = "\r\n".join(["Distância (km);Anomalia (mGal)", *rows]).replace(".", ",")
    panels = open_lesson(page, address, "15_your_data")
    upload(panels.first, "<b>perfil.csv", text.encode("cp1252"))
    job = panels.nth(1)
    expect(job.locator(".gw-title")).to_contain_text("<b>perfil.csv")
    box = control(job, "Density contrast").locator("input[type=text]")
    box.fill("-420")
    box.press("Enter")
    expected = gw.panels.ProfileInversion((data.distance, data.gravity), contrast=-420).result
    section = np.repeat(expected.depth, 2)
    eventually(page, lambda: draws(job, 1, section))
    job.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        job.get_by_text("result.nc").click()
    download.value.save_as(saved := tmp_path / "result.nc")

    upload(panels.first, "broken.nc", saved.read_bytes()[:-9])
    expect(panels.first.locator(".gw-error").first).to_contain_text("damaged")
    assert draws(job, 1, section)

    panels = open_lesson(page, address, "15_your_data")
    upload(panels.first, "result.nc", saved.read_bytes())
    expect(panels.nth(1).locator(".gw-title")).to_contain_text("perfil.csv")
    eventually(page, lambda: draws(panels.nth(1), 1, section))
    assert value_of(control(panels.nth(1), "Density contrast")) == -420

    with running([*GRAVWIDGETS, "serve", str(saved)], tmp_path) as alone:
        page.goto(alone)
        panel = page.locator(".gw-panel")
        expect(panel.locator(".bqplot").nth(1).locator("path.line[d]").last).to_be_attached()
        eventually(page, lambda: draws(panel, 1, section))
        drag(page, control(panel, "Density contrast").locator(".noUi-handle"), -30)
        eventually(page, lambda: not draws(panel, 1, section))


@pytest.mark.slow
def test_twenty_megabytes_are_uploaded(page, address):
    east, north = np.random.default_rng(0).uniform(0, 50_000, (2, 400_000))
    gravity = -20 * np.exp(-((np.hypot(east - 25_000, north - 25_000) / 9000) ** 2))
    table = pd.DataFrame({"easting_m": east, "northing_m": north, "gravity_mgal": gravity})
    content = table.to_csv(index=False).encode()
    assert len(content) > 20e6
    panels = open_lesson(page, address, "15_your_data")
    upload(panels.first, "large.csv", content)
    expect(panels.first.locator(".gw-caption").first).to_contain_text("400,000")


@pytest.mark.slow
def test_a_map_is_read_cut_turned_and_has_a_second_tab(page, address):
    panel = open_lesson(page, address, "08_heterogeneous_basement").first
    result = gw.panels.BasinSeparation().result
    read = readings(panel, 1, 0.36, 0.62)
    where = {"easting": 1000 * read["Easting"][0], "northing": 1000 * read["Northing"][0]}
    gravity = float(result["separation"].gravity.sel(where, method="nearest"))
    assert read["Gravity"] == (pytest.approx(gravity, abs=0.006), "mGal")

    panel.get_by_role("button", name="Draw a section").click()
    stroke(panel, 0, (0.1, 0.9), (0.6, 0.9))
    readings(panel, 2, 0.5, 0.5, lambda read: abs(read["Distance from A"][0] - 50) < 1.5)

    panel.get_by_role("button", name="3D").click()
    relief = panel.locator(".gw-relief")
    expect(relief).to_have_attribute("aria-label", re.compile("200 × 200 km"))
    before = relief.screenshot()
    drag(page, relief, 80, steps=3)
    assert relief.screenshot() != before

    panel.locator(".gw-tabs button").last.click()
    expect(panel.locator(".bqplot").last).to_be_visible()
    expect(panel.locator(".bqplot").first).to_be_hidden()
    expect(relief).to_be_hidden()


@pytest.mark.slow
def test_a_borehole_is_clicked_into_use_and_stations_take_uploaded_wells(page, address, tmp_path):
    panel = open_lesson(page, address, "16_wells_and_real_basins").first
    section = panel.locator(".bqplot").nth(1)
    section.scroll_into_view_if_needed()
    count = len(tips := round_points(section))
    page.mouse.click(*tips[count // 2 - 1])
    expect(panel.locator(".gw-caption").first).to_contain_text(f"the {count - 1} held back")

    write_survey(tmp_path)
    panels = open_lesson(page, address, "15_your_data")
    upload(panels.first, "stations.csv", (tmp_path / "stations.csv").read_bytes())
    caption = panels.nth(1).locator(".gw-caption").first
    expect(caption).to_contain_text("Regional field")
    with page.expect_file_chooser() as chooser:
        panels.first.get_by_text("Upload wells (").click()
    chooser.value.set_files(tmp_path / "wells.csv")
    expect(caption).to_contain_text("each left out")
