"""The patches in the browser: their guards, the plots' layout, and the app without them."""

from importlib.resources import files

import pytest

from dashboard.pages.component import script

from .driver import PANEL_SERVE, ROOT, Visitor, eventually, free_port, serving

# For each plot on screen, the size of its element, of its layout and of its canvas.
_SIZES = """() => [...Bokeh.index.query(view => view.canvas_view && view.el.offsetWidth)]
  .map(view => [view.el.getBoundingClientRect(), view.layout.bbox, view.canvas_view.bbox]
    .map(({width, height}) => [Math.floor(width), Math.floor(height)]))"""


def expect_plots_to_fit(visitor, before=None):
    """Wait until every plot fills its element, at other sizes than `before`, and return them."""

    def check():
        sizes = visitor.page.evaluate(_SIZES)
        assert sizes
        assert sizes != before
        for element, layout, canvas in sizes:
            assert element == layout == canvas
        return sizes

    return eventually(check)


def grow_a_heading(visitor):
    """Shrink a plot inside a card that keeps its size."""
    visitor.page.locator(".card.plane .heading").evaluate("e => e.style.paddingTop = '40px'")


def test_a_patch_whose_target_has_changed_is_skipped_with_a_warning(browser):
    page, warnings = browser.new_page(), []
    page.on("console", lambda message: message.type == "warning" and warnings.append(message.text))
    page.add_script_tag(path=files("bokeh") / "server/static/js/bokeh.min.js")
    page.add_script_tag(
        content="""
        const plot = Bokeh.require("models/plots/plot").PlotView.prototype
        const rewritten = plot.after_resize = function () { this.something_new() }"""
    )
    page.add_script_tag(content=script("../compat/guard.js", "../compat/layout.js"))
    assert page.evaluate("plot.after_resize == rewritten")
    assert [warning.split(":")[0] for warning in warnings] == ["Skipped the patch refit_plots"]
    page.close()


class TestLayout:
    def test_the_plots_fit_after_each_change_of_size(self, visitor):
        page = visitor.page
        sizes = expect_plots_to_fit(visitor)
        for change in (
            lambda: grow_a_heading(visitor),
            lambda: page.set_viewport_size({"width": 1200, "height": 700}),
            lambda: page.get_by_role("button", name="Close drawer").click(),
            lambda: visitor.press("page", "Lessons"),
            lambda: page.set_viewport_size({"width": 1366, "height": 768}),
            lambda: visitor.press("page", "Explore"),  # which was hidden during the resize
        ):
            change()
            visitor.settle()
            sizes = expect_plots_to_fit(visitor, sizes)


@pytest.mark.slow
def test_the_app_works_without_the_speed_patches(browser, tmp_path):
    port, log = free_port(), tmp_path / "log"
    with serving([*PANEL_SERVE, "--setup", "tests/browser/no_speed_patches.py"], port, ROOT, log):
        visitor = Visitor(browser, f"http://localhost:{port}/dashboard?dimension=1&estimator=fixed")
        before = visitor.points("line_estimate")[:, 1].max()
        visitor.step("bandwidth", 3)

        def smoother():
            assert visitor.points("line_estimate")[:, 1].max() < before

        eventually(smoother)
        sizes = expect_plots_to_fit(visitor)
        visitor.page.set_viewport_size({"width": 1200, "height": 700})
        expect_plots_to_fit(visitor, sizes)
        visitor.page.close()
    assert not visitor.complaints
    assert "The speed patches are off" in log.read_text()
    assert "Traceback" not in log.read_text()
