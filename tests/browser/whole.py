"""Measures whether anything on a page is cut."""

from pathlib import Path

from tests.browser.driver import SETTLED

WIDTHS = (1920, 1280, 1024, 820, 660, 360)
"""At 820 the sidebar is open and leaves the least room. At 660 it is shut, and columns still stand."""

CUTS = Path(__file__).with_name("cuts.js").read_text(encoding="utf-8")

RESIZED = """() => [...document.querySelectorAll('.js-plotly-plot')].every(plot => {
    const room = plot.closest('.stPlotlyChart').clientWidth;
    return !room || Math.abs(plot._fullLayout.width - Math.max(room, 150)) < 2;
}) && chartsAreFitted() && !document.getAnimations().some(animation => animation instanceof CSSTransition)"""


def resize(page, width, height=800):
    """Wait until the sidebar has stopped sliding, and each chart is drawn for its new room."""
    page.set_viewport_size({"width": width, "height": height})
    for _ in range(2):
        page.wait_for_timeout(100)
        page.wait_for_function(f"() => ({SETTLED})() && ({RESIZED})()")


def cuts(page, widths=WIDTHS):
    """A sentence for each thing that is cut on the loaded page, at any of `widths`."""
    found = []
    for width in widths:
        resize(page, width)
        found += [f"at {width}: {cut}" for cut in page.evaluate(CUTS)]
    return found
