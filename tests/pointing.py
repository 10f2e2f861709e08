"""Read, zoom and draw on a figure in Chromium."""

import re

import numpy as np
import pytest

import gravwidgets as gw


def place(panel, chart, across, down):
    panel.locator(".bqplot").nth(chart).scroll_into_view_if_needed()
    # Found and measured in one step, since a repaint may replace it.
    measure = "(panel, k) => panel.querySelectorAll('.gw-over')[k].getBoundingClientRect().toJSON()"
    box = panel.evaluate(measure, chart)
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def readings(panel, chart, across, down, until=lambda read: True):
    """The number and the unit beside each name, once they meet a condition."""
    panel.page.mouse.move(*place(panel, chart, across, down))
    for _ in range(600):
        rows = panel.locator(".gw-pointed > div").all_text_contents()
        found = filter(None, (re.fullmatch(r"(.+) (-?[\d.]+) (\S+)", row) for row in rows))
        read = {row[1]: (float(row[2]), row[3]) for row in found}
        if read and until(read):
            return read
        panel.page.wait_for_timeout(100)
    pytest.fail(f"The pointer reads {rows}.")


def distance_near(km):
    return lambda read: abs(read["Distance"][0] - km) < 0.15


def stroke(panel, chart, start, end):
    panel.page.mouse.move(*place(panel, chart, *start))
    panel.page.mouse.down()
    panel.page.mouse.move(*place(panel, chart, *end), steps=4)
    panel.page.mouse.up()


def read_and_zoom_a_basin(panel):
    """Lesson 1's first panel, whose profile is 40 km long, with 1% to spare at each end."""
    page, result = panel.page, gw.panels.ForwardModel().result["constant"]
    read = readings(panel, 1, 0.5, 0.9, distance_near(20))
    (gravity,) = (value for value, unit in read.values() if unit == "mGal")
    assert gravity == pytest.approx(np.interp(20_000, result.distance, result.gravity), abs=0.1)
    assert read["Depth"] == (pytest.approx(5.64, abs=0.06), "km")

    page.mouse.move(*place(panel, 1, 0.5, 0.5))
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    # The anomaly follows the section.
    readings(panel, 0, 0.75, 0.5, distance_near(20 + 10.2 / 1.6))
    stroke(panel, 0, (0.6, 0.03), (0.5, 0.03))
    readings(panel, 0, 0.5, 0.5, distance_near(20 + 4.08 / 1.6))
