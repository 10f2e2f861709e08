"""What must hold on every dashboard, checked in one visit."""

import re

from axe_playwright_python.sync_playwright import Axe

from .browsing import PHONE, open_lesson

LAPTOP, WIDE = {"width": 1366, "height": 768}, {"width": 1920, "height": 1080}
# anywidget says this after two seconds on a busy machine. Our scripts work all the same.
_HARMLESS = "Failed to initialize model"
_FOR_PROGRAMMERS = re.compile(
    r"Exercise|import gravwidgets|Traceback|an error when|\bgw\.\w|\b(?:next|code) cell\b"
    r"|\bcells? (?:above|below)\b|\b(?:array|float64)\("
)
# Each panel's first control, with its first chart and its first section or map, in one window.
_OUT_OF_VIEW = """() => [...document.querySelectorAll('.gw-panel')].flatMap(panel => {
    const seen = query => [...panel.querySelectorAll(query)].filter(
        node => node.checkVisibility({visibilityProperty: true}));
    const charts = seen(':scope > .gw-body .bqplot');
    const control = seen(':scope > .gw-body .gw-control')[0];
    if (!control || !charts.length) return [];
    const sections = charts.filter(
        chart => /exaggeration/.test(chart.closest('.widget-vbox').textContent));
    const main = [charts[0], ...sections.slice(0, 1)];
    charts[0].closest('.gw-figure').scrollIntoView();
    return [control, ...main].map(node => node.getBoundingClientRect())
        .filter(box => box.top < 0 || box.bottom > innerHeight || box.right > innerWidth)
        .map(box => `${panel.ariaLabel}: ${Math.round(box.top)} to ${Math.round(box.bottom)}`);
})"""
_EQUIPPED = """() => [...document.querySelectorAll('.gw-figure:has(.gw-chart)')]
    .every(figure => figure.querySelector('.gw-tools:not([hidden]) button'))"""
# bqplot takes a new size only when a chart is in view, and some time later.
_RESIZED = """() => {
    const chart = document.querySelector('.gw-panel .gw-chart');
    const width = part => chart.querySelector(part)?.getBoundingClientRect().width;
    return !chart || !(Math.abs(width('.plotarea_background') - width('.gw-over')) > 3);
}"""
_TOO_TALL = """() => [...document.querySelectorAll('.gw-figure:has(.gw-chart)')]
    .filter(figure => figure.offsetHeight > innerHeight).map(figure => figure.innerText)"""
_OVER_THE_TEXT = """() => [...document.querySelectorAll('.gw-panel')].filter(panel =>
    panel.offsetHeight > panel.closest('.jp-OutputArea').offsetHeight + 1).length"""
_SCROLLS_SIDEWAYS = """() => [document.documentElement, document.body,
    document.querySelector('#rendered_cells')].some(box => box.scrollWidth > box.clientWidth)"""


def serious_faults(page):
    """What axe-core finds in our own markup. It is slow to walk a chart's marks."""
    ours = {
        "include": [".gw-bar", ".gw-panel", ".gw-figure", "details"],
        "exclude": [".bqplot svg"],
    }
    found = Axe().run(page, ours, {"resultTypes": ["violations"]}).response["violations"]
    return [
        (fault["id"], node["html"])
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]


def darken(page):
    """Give an open page what `?theme=dark` would, without the cost of another visit."""
    page.evaluate("""() => new Promise(loaded => {
        const sheet = document.querySelector('link[href*="theme-light.css"]');
        const dark = Object.assign(sheet.cloneNode(), {onload: () => loaded()});
        dark.href = sheet.href.replace(/light\\.css.*/, 'dark.css');
        sheet.replaceWith(dark);
        document.body.dataset.jpThemeLight = false;
    })""")


def inspected(page, address, name, query=""):
    """Open a dashboard, check it on three screens, and return its panels on a laptop's."""
    faults = []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.set_viewport_size(PHONE)
    panels = open_lesson(page, address, name, query)
    page.wait_for_function("!document.querySelector('.voila-skeleton-container')")
    assert page.title() == page.locator("h1").first.text_content().rstrip("¶")
    assert _FOR_PROGRAMMERS.findall(page.inner_text("body")) == []
    page.wait_for_function(_EQUIPPED)
    assert page.locator(".gw-error, .gw-stale").count() == 0
    boxes = page.eval_on_selector_all(".bqplot", "all => all.map(c => c.getBoundingClientRect())")
    assert all(box["right"] <= PHONE["width"] and box["width"] > 300 for box in boxes)
    assert not page.evaluate(_SCROLLS_SIDEWAYS)
    for screen in (WIDE, LAPTOP):
        page.set_viewport_size(screen)
        page.wait_for_timeout(500)
        assert page.evaluate(_OUT_OF_VIEW) == []
        assert page.evaluate(_TOO_TALL) == []
        assert not page.evaluate(_OVER_THE_TEXT)
    assert [fault for fault in faults if _HARMLESS not in fault] == []
    panels.first.evaluate("panel => panel.scrollIntoView()")
    page.wait_for_function(_RESIZED)
    return panels
