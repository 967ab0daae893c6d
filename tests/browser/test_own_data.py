"""From an upload to the exports, with names that would run if anything took them for markup."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from dashboard.digits import number
from kde_engine import FixedKDE, StackedKDE

from .driver import Visitor, eventually
from .expect import expect_image, expect_text

SCRIPT = "<img src=x onerror=ran=1>"
X_NAME, Y_NAME, GROUP = f"={SCRIPT}", "$$y$$ {b} ![](//a.test/b) :material/a:", f"g{SCRIPT}"
CELLS = [f"@{SCRIPT}", "<script>ran=1</script>"]
POINTS = np.random.default_rng(0).normal(size=(80, 2)).round(4)
FRAME = pd.DataFrame({X_NAME: POINTS[:, 0], Y_NAME: POINTS[:, 1], GROUP: CELLS * 40})

PASTE = """text => {
  const clipboardData = new DataTransfer()
  clipboardData.setData("text/plain", text)
  document.body.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}))
}"""


def workbook():
    with pd.ExcelWriter(content := io.BytesIO()) as writer:
        pd.DataFrame({"other": [1, 5, 2]}).to_excel(writer, sheet_name="First", index=False)
        FRAME.to_excel(writer, sheet_name="<img src=x onerror=ran=1>", index=False)
        writer.sheets[SCRIPT]["A1"].data_type = "s"
    return content.getvalue()


def expect_nothing_ran(page):
    assert page.evaluate("typeof ran") == "undefined"
    assert not page.locator("img[src=x]").count()


@pytest.fixture(scope="module")
def tab(browser, server):
    visitor = Visitor(browser, f"{server[0]}?page=data&estimator=fixed&kernel=gaussian&rule=scott")
    yield visitor
    visitor.page.close()


def test_pasted_cells_an_ambiguity_and_refusals(visitor, tmp_path):
    visitor.press("page", "Your data")
    visitor.page.evaluate(PASTE, "when\tsize\n01/02/2024\t1.5\n03/04/2024\tn/a\n05/06/2024\t4\n")
    expect_text(visitor, ".card.detected", "may have the day or the month first")
    expect_text(visitor, ".card.chosen", "2 of the 3 rows", "'size' is missing: 1")
    expect_text(visitor, ".card.preview", "2024-02-01")
    visitor.choose("day_first", "Month first")
    expect_text(visitor, ".card.preview", "2024-01-02")
    assert "month first" not in visitor.text(".card.detected")

    with (large := tmp_path / "large.csv").open("wb") as file:
        file.truncate(200_000_001)
    visitor.page.locator("input[type=file]").set_input_files(large)
    expect_text(visitor, ".card-grid:not(.hidden) .notice", "large.csv was not opened", "200 MB")
    visitor.upload(SCRIPT, b"")
    expect_text(visitor, ".card-grid:not(.hidden) .notice", f"{SCRIPT} was not opened")
    expect_text(visitor, ".control-dataset", "pasted.tsv")
    expect_nothing_ran(visitor.page)


def test_the_header_s_line_sentinels_and_a_clock_s_ticks(visitor):
    rows = ["00:30,12.5", "06:00,-9999", "12:00,13.1", "18:45,14.2", "20:00,-9999", "23:15,12.9"]
    visitor.press("page", "Your data")
    visitor.upload("log.csv", "\n".join(["time,temp", "clock,air", *rows]).encode())
    expect_text(visitor, ".card.lines", "clock,air")
    visitor.type("header_line", "2")
    expect_text(visitor, ".card.detected", "In 'air'", "press “Make them missing”")
    visitor.press("mask", "Make them missing")
    expect_text(visitor, ".card.chosen", "4 of the 6 rows")
    visitor.press("mask", "Undo: keep the sentinels as data")
    expect_text(visitor, ".card.chosen", "6 of the 6 rows")
    visitor.press("explore", "Explore these data")
    expect_text(visitor, ".card-grid:not(.hidden) .notice .caution", "In 'air'")
    labels = """const {formatter} = m.below[0], days = [-0.25, 0, 0.5, 1.25]
    return formatter.doFormat(days.map(day => day / formatter.args.unit), {loc: 0})"""

    def on_a_clock():
        assert visitor.model("plane", labels) == ["−06:00", "00:00", "12:00", "30:00"]

    eventually(on_a_clock)


def test_a_click_or_a_key_gives_a_line_its_role(visitor):
    def line(number):
        return visitor.page.locator(f'li[data-line="{number}"]')

    text = f"{SCRIPT}\nx,y\n1,2.5\n4,1.5\n2,3.5\n8,0.5\n\nMore\nu,v\n7,1\n9,3\n4,8\n"
    visitor.press("page", "Your data")
    visitor.upload("two.csv", text.encode())
    expect_text(visitor, ".card.chosen", "4 of the 4 rows")
    roles = visitor.page.locator(".card.lines .line b").all_inner_texts()
    assert roles == ["title", "names", *["data"] * 4, "blank", *["other table"] * 5]
    assert line(1).locator("code").inner_text() == SCRIPT
    line(5).hover()
    line(5).get_by_text("Last row").click()
    expect_text(visitor, ".card.chosen", "3 of the 3 rows")
    visitor.page.mouse.move(0, 0)
    line(8).focus()
    for key in "ArrowDown", "Tab", "Enter":
        visitor.page.keyboard.press(key)
    expect_text(visitor, ".card.preview", "7 1 9 3 4 8")
    assert line(9).get_by_text("Header").get_attribute("aria-pressed") == "true"


@pytest.mark.slow
def test_a_hostile_workbook_from_upload_to_export_and_link(visitor, browser, held_tables):
    visitor.press("page", "Your data")
    visitor.upload(f"{SCRIPT}.xlsx", workbook())
    expect_text(visitor, ".card.lines", X_NAME)
    visitor.choose("sheet", "First")
    expect_text(visitor, ".card.preview", f"{SCRIPT}.xlsx", "other")
    visitor.choose("sheet", SCRIPT)
    expect_text(visitor, ".card.preview", X_NAME, Y_NAME, *CELLS)
    visitor.choose("group", GROUP)
    visitor.press("explore", "Explore these data")
    expect_text(visitor, ".findings", "What it found")
    visitor.choose("estimator", "Fixed")
    kde = FixedKDE(bandwidth="scott").fit(POINTS)
    expect_text(visitor, ".card.metrics", number(kde.loo_score_samples().mean(), 4))
    expect_image(visitor, "plane_density", kde.pdf, tolerance=0.01)
    expect_text(visitor, ".card.plane", *CELLS)
    visitor.settle()
    assert visitor.model("plane_groups", "return m.data_source.data.colour.length") == 2
    for control in "axes", "shape":
        visitor.unfold(control)
    visitor.press("form", "Per axis")
    expect_text(visitor, ".control-stretch-0", X_NAME)
    expect_text(visitor, ".control-axes", X_NAME)
    visitor.settle()

    visitor.press("share", "Export")
    expect_text(visitor, ".control-share pre", X_NAME, "Scott's (1992) rule")
    table = pd.read_csv(io.BytesIO(visitor.download("Density at the points")))
    np.testing.assert_allclose(table["density"], kde.pdf(POINTS))
    assert (table.columns[0], table["group"][0]) == (f"'{X_NAME}", f"'{CELLS[0]}")
    svg = ElementTree.fromstring(visitor.download("SVG"))
    words = {text.replace("\u2060", "") for text in svg.itertext()}
    assert {X_NAME, Y_NAME, *CELLS} <= words  # none was typeset, and the legend is there
    assert len(svg.findall(".//{*}path")) > 20
    picture = np.array(Image.open(io.BytesIO(visitor.download("PNG"))).convert("L"))
    assert picture.shape[1] > 1200
    assert (picture < 200).mean() > 0.05
    report = visitor.download("HTML report").decode()
    visitor.press("share", "Close")
    link = visitor.copied("Copy link")
    assert "onerror" not in link
    expect_nothing_ran(visitor.page)

    offline = browser.new_page(offline=True)
    offline.set_content(report)
    assert X_NAME in offline.locator("h1").text_content()
    widths = offline.locator("img").evaluate_all("images => images.map(i => i.naturalWidth)")
    assert len(widths) == 4
    assert min(widths) > 200
    expect_nothing_ran(offline)
    offline.close()

    other = Visitor(browser, f"{link}&seed=1&azimuth={SCRIPT}")
    expect_text(other, ".announcement", "Links hold no data", f"azimuth is ignored: “{SCRIPT}”")
    assert "xlsx" not in other.text("body")
    expect_nothing_ran(other.page)
    other.upload("same.xlsx", workbook())
    expect_text(other, ".card.plane", *CELLS)

    other.page.wait_for_url(lambda address: address == link)
    other.choose("estimator", "saMBE")  # which adds the plots that HoloViews draws
    expect_text(other, ".card.histogram", "Anisotropy")
    assert not other.complaints
    assert "same.xlsx" in held_tables()
    other.page.close()

    def freed():
        assert "same.xlsx" not in held_tables()

    eventually(freed)


def test_a_suggestion_adds_a_rule_that_can_be_changed_and_removed(visitor):
    frame = FRAME.copy()
    frame.loc[0, X_NAME] = 1e6
    visitor.press("page", "Your data")
    visitor.upload("stray.csv", frame.to_csv(index=False).encode())
    expect_text(visitor, ".card.chosen", "80 of the 80 rows", "One row lies far")
    visitor.press("suggestions:visible", "Leave it out")
    expect_text(visitor, ".card.chosen", "by the filter: 1 of 80")
    visitor.unfold("filter")
    visitor.choose("filter-column", GROUP)
    visitor.choose("filter-label", CELLS[1])
    expect_text(visitor, ".card.chosen", "by the filter: 41 of 80")
    expect_text(visitor, ".control-rules", f"{GROUP} ≠ {CELLS[1]}")
    visitor.control("rules").get_by_role("button", name="Remove this rule").first.click()
    expect_text(visitor, ".card.chosen", "by the filter: 40 of 80", "One row lies far")
    visitor.press("suggestions:visible", "Dismiss")
    visitor.control("suggestions:visible").wait_for(state="hidden")
    expect_nothing_ran(visitor.page)


def test_a_point_mass_is_a_stem_and_the_stacked_curve_stays_as_a_reference(visitor):
    values = np.append(np.zeros(50), np.random.default_rng(0).gamma(3, size=150))
    visitor.press("page", "Your data")
    visitor.upload("zeros.csv", pd.DataFrame({SCRIPT: values}).to_csv(index=False).encode())
    expect_text(visitor, ".card.preview", "zeros.csv")
    visitor.press("explore", "Explore these data")
    expect_text(visitor, ".findings", "The value 0 holds 25%", SCRIPT)
    kde = StackedKDE().fit(values)

    def is_drawn(curve):
        x, y = visitor.points(curve).T
        assert len(x)
        np.testing.assert_allclose(y, kde.pdf(x), atol=1e-3 * y.max())

    eventually(lambda: is_drawn("line_estimate"))
    visitor.settle(calm_for=2)
    assert visitor.model("line_stems", "return m.data_source.data.text") == ["25% at 0"]
    visitor.choose("estimator", "Fixed")
    eventually(lambda: is_drawn("line_reference"))
    expect_nothing_ran(visitor.page)
