"""A lecturer's way through all the lessons, and a student's on a phone."""

import numpy as np
import pytest

from dashboard.lessons.files import load_lessons

from .driver import Visitor, eventually
from .expect import expect_text

LESSONS = load_lessons()[0]
# By lesson: a slider to move, and a glyph or a card that must change.
STEPS = {
    1: ("origin", "chart0_area"),
    2: ("x", "bumps_dash"),
    3: ("stretch", "chart0_bold"),
    4: ("bandwidth_factor", "line_estimate"),
    5: ("size", "chart1_bold"),
    6: ("bandwidth_factor", "line_estimate"),
    7: ("bandwidth_factor", "line_estimate"),
    8: ("bandwidth_factor", "plane_ellipses"),
    9: ("sensitivity", "chart1_dot"),
    10: ("n_neighbors", "chart1_dot"),
    11: ("bandwidth_factor", "line_estimate"),
    12: ("dimensions", "chart1_bold"),
    13: ("bandwidth_factor", "chart1_spot"),
    14: ("bandwidth_factor", "chart1_image"),
    15: ("bandwidth_factor", "chart0_bold"),
    16: ("bandwidth_factor", "chart0_bold"),
    17: ("bandwidth_factor", "box_solids"),
    18: (None, None),
}
EXERCISES = {
    2: ["The sum at x = 6 is 0.03059225"],
    3: [
        "Box, ±1.5 0.05555556 0 0 0.08333333 1.000",
        "Gaussian, σ = 3.0 0.03059225 0.02257435 0.04662755 0.04663158 1.000",
        "Epanechnikov, ±1.5 0.06481481 0 0 0.00016661 1.000",
    ],
}


@pytest.fixture(scope="module")
def tab(browser, server):
    visitor = Visitor(browser, f"{server[0]}?page=lessons")
    yield visitor
    visitor.page.close()


def press(visitor, label):
    visitor.page.get_by_role("button", name=label, exact=True).click()


def arrive(visitor, number):
    visitor.page.locator("h1 small").get_by_text(str(number), exact=True).wait_for()
    visitor.settle(calm_for=3)
    visitor.page.locator("[data-fact]").get_by_text("…").first.wait_for(state="detached")


def go_to(visitor, number):
    visitor.page.keyboard.press("Escape")
    visitor.control("lessons").locator(f"button[value='{number}']").click()
    arrive(visitor, number)


def held(visitor, name):
    script = """const d = m?.data_source.data
    return d && JSON.stringify(d.image ? Array.from(d.image[0] ?? []) : [d.x, d.y, d.url])"""
    data = visitor.model(name, script)
    assert data, f"{name} is not on the page"
    return data


def changes(visitor, name, action):
    before = eventually(lambda: held(visitor, name))
    action()

    def changed():
        assert held(visitor, name) != before

    eventually(changed)


@pytest.mark.slow
def test_all_lessons_by_clicker_in_presentation_mode(visitor):
    go_to(visitor, 1)
    usual = visitor.model("chart0_bold", "return m.glyph.line_width.value ?? m.glyph.line_width")
    press(visitor, "Present")
    visitor.control("lessons").wait_for(state="hidden")
    for number, (slider, glyph) in STEPS.items():
        arrive(visitor, number)
        if number in EXERCISES:
            expect_text(visitor, ".card.sheet1", *EXERCISES[number])
        if slider:
            handle = visitor.page.locator(f".knob-{slider} input")
            changes(visitor, glyph, lambda handle=handle: handle.press("ArrowRight"))
        for step in range(count := len(LESSONS[number].prose)):
            if count > 1:
                expect_text(visitor, "h1", f"Step {step + 1} of {count}")
                arrive(visitor, number)
            assert visitor.text(".card-grid .notice") == ""
            assert not visitor.page.locator(".card[style*=Waiting]:visible").count()
            visitor.page.locator(".math.block svg").first.wait_for()
            assert not visitor.page.locator("[data-mml-node=merror]").count()
            for part in visitor.page.locator(".prose, .card-grid").all():  # all on one screen
                assert part.evaluate("e => e.scrollHeight <= e.clientHeight + 1"), number
            visitor.page.locator(".answer summary").press("Enter")
            assert visitor.page.locator(".answer p").is_visible()
            visitor.page.keyboard.press("PageDown" if number % 2 else "ArrowRight")
    assert (
        visitor.model("chart0_bold", "return m.glyph.line_width.value ?? m.glyph.line_width")
        > 1.3 * usual
    )
    ticks = visitor.model("chart0", "return m.below[0].major_label_text_font_size")
    assert float(ticks.removesuffix("em")) > 1.3
    visitor.page.keyboard.press("Escape")
    visitor.control("lessons").wait_for()


@pytest.mark.slow
def test_editing_playing_picking_resetting_and_opening_in_explore(visitor):
    go_to(visitor, 2)
    press(visitor, "Reset")
    points, twelve = visitor.page.locator(".knob-points input"), "1 2 5 6 12 15 16 16 22 22 22 23"

    def expect_points(text):
        eventually(lambda: np.testing.assert_equal(points.input_value(), text))
        visitor.settle(calm_for=3)

    def drag(start, end):
        visitor.page.mouse.move(*visitor.pixel("bumps", *start))
        visitor.page.mouse.down()
        visitor.page.mouse.move(*visitor.pixel("bumps", *end), steps=6)
        visitor.page.mouse.up()

    expect_points(twelve)
    visitor.click("bumps", 30, 0.02)
    expect_points(f"{twelve} 30")
    drag((12, 0), (9, 0))
    expect_points(f"{twelve} 30".replace("12", "9"))
    drag((9, 0), (9, 0.05))
    expect_points(f"{twelve} 30".replace(" 12", ""))
    points.fill("five")
    points.press("Enter")
    expect_text(visitor, ".card-grid .notice", "from 1 to 40 numbers")
    press(visitor, "Reset")
    expect_points(twelve)

    go_to(visitor, 10)
    changes(visitor, "chart1_spot", lambda: visitor.click("plane", 2.5, 7.5))
    np.testing.assert_allclose(visitor.points("chart1_spot"), [[2.5, 7.5]], atol=0.2)

    go_to(visitor, 4)
    changes(visitor, "line_estimate", lambda: press(visitor, "Play"))
    changes(visitor, "line_estimate", lambda: None)
    press(visitor, "Pause")
    visitor.settle()
    width = visitor.page.locator(".knob-bandwidth_factor output").text_content()
    press(visitor, "Open in Explore")
    expect_text(visitor, ".control-bandwidth", f"Bandwidth: {width}")
    expect_text(visitor, ".control-dataset", "Bimodal")
    visitor.press("page", "Lessons")


def test_a_student_opens_the_link_on_a_phone(visitor, browser):
    go_to(visitor, 3)
    press(visitor, "Reset")
    press(visitor, "Gaussian")
    visitor.page.wait_for_url(lambda address: "lesson=3&kernel-choice=gaussian" in address)
    student = Visitor(browser, visitor.copied("Copy link"), 390, 800)
    expect_text(student, ".card.chart0", "Gaussian kernel")
    student.control("lessons").wait_for(state="hidden")
    for part in ".lesson", ".knob-stretch", ".card.chart0", ".card.sheet1":
        box = student.page.locator(part).bounding_box()
        assert 0 <= box["x"] < box["x"] + box["width"] <= 390
    changes(student, "chart0_bold", lambda: press(student, "Box"))
    expect_text(visitor, ".card.chart0", "Gaussian kernel")
    assert not student.complaints
    student.page.close()
