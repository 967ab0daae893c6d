"""The command's regions, scored rows and figures, and the page's state for them."""

import csv
import io
import json
import re
import shlex
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from scipy import stats

from dashboard.analysis.display import FitDisplay
from dashboard.analysis.display_options import DisplayOptions
from dashboard.analysis.fit import analyse
from dashboard.analysis.spec import FitSpec
from dashboard.cli import main
from dashboard.data.corner_spec import CornerColumn
from dashboard.data.upload import ReadOptions, Upload
from dashboard.export.downloads import download
from dashboard.export.statement import methods_statement
from dashboard.state.corner_columns import corner_columns, open_in_explore
from dashboard.state.links import Link
from dashboard.state.settings import Settings
from dashboard.visit import Visit
from kde_engine import FixedKDE, TransformedKDE, diagnostics
from kde_engine.datasets import Scale

from ..browser.driver import ROOT

RNG = np.random.default_rng
KM_PER_DEGREE = 111.195


def table(text):
    return pd.read_csv(io.StringIO(text))


def as_csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


def test_three_home_ranges_and_their_overlaps(run):
    """Round normal ranges at 60°N, whose 95% areas are 5.99 π σ²."""
    rng, parts = RNG(0), []
    for name, east, spread in ("Astrid", 0, 1), ("Bjorn", 2, 2), ("Cleo", -20, 0.5):
        x, y = rng.normal(size=(2, 1500)) * spread
        lon, lat = 10 + (x + east) / KM_PER_DEGREE / 0.5, 60 + y / KM_PER_DEGREE
        parts.append(pd.DataFrame({"animal": name, "lon": lon, "lat": lat}))
    words = "--lonlat", "--group", "animal", "--bandwidth", "normal", "--regions", "50", "95"
    status, output, notes = run(pd.concat(parts).to_csv(index=False), *words)
    found = table(output).query("probability == 0.95").set_index("group")
    widening = 1 + 1500 ** (-1 / 3)  # the kernels' variance adds to the data's
    np.testing.assert_allclose(found["size"], np.array([18.8, 75.3, 4.7]) * widening, rtol=0.08)
    # Astrid's range lies within Bjorn's.
    assert found.loc["Bjorn", "overlap with Astrid"] == pytest.approx(
        found["size"]["Astrid"], rel=0.02
    )
    assert (found["overlap with Cleo"][:2] == 0).all()
    assert (status, "km²" in notes) == (0, True)


def test_groups_keep_their_leading_zeros(run):
    labels = np.repeat(["007", "012", "12", "100"], 30)
    text = as_csv(animal=labels, x=RNG(0).normal(size=120))
    _, output, _ = run(text, "--columns", "x", "--group", "animal", "--regions", "0.5")
    assert [row["group"] for row in csv.DictReader(io.StringIO(output))] == [
        "007",
        "012",
        "12",
        "100",
    ]


def test_a_region_inside_another_overlaps_it_by_no_more_than_its_size(run):
    x, y = RNG(0).normal(size=(2, 600)) * np.repeat([1, 4], 300)
    text = as_csv(g=np.repeat(["inner", "outer"], 300), x=x, y=y)
    found = table(run(text, "--group", "g", "--regions", "0.5", "0.8", "0.95")[1])
    assert (found["overlap with outer"] <= found["size"]).all()


def test_the_statement_on_groups_says_once_what_holds_for_all(run):
    text = as_csv(g=np.repeat(["a", "b"], [40, 50]), x=RNG(0).lognormal(size=90))
    notes = run(text, "--group", "g", "--log", "x", "--regions", "0.5", "--methods")[2]
    assert "40 observations in the group a" in notes
    assert "50 observations in the group b" in notes
    assert notes.count("It was chosen by") == 2
    assert notes.count("fitted to log₁₀ of x") == notes.count("Computed with") == 1


def test_a_corner_plot_names_weights_that_it_does_not_use(run, tmp_path):
    text = as_csv(
        sampwt=RNG(1).random(80), **dict(zip("abcd", RNG(0).normal(size=(4, 80)), strict=True))
    )
    figure = "--figure", str(tmp_path / "corner.svg")
    assert "'sampwt' looks like weights" in run(text, *figure)[2]
    assert "looks like weights" not in run(text, *figure, "--weights", "sampwt")[2]


def test_regions_and_tails_on_a_log_axis_are_the_engines_in_data_units(run):
    values, weights = RNG(0).lognormal(size=200), RNG(1).uniform(size=200)
    kde = TransformedKDE(FixedKDE(), "log").fit(values, sample_weight=weights)
    text, words = as_csv(x=values, w=weights), ("--weights", "w", "--log", "x")
    found, (expected,) = (
        table(run(text, *words, "--regions", "0.8")[1]),
        diagnostics.regions(kde, [0.8]),
    )
    assert list(found) == ["probability", "level", "size", "intervals"]
    assert tuple(found.iloc[0, :3]) == pytest.approx(
        (0.8, expected.level, expected.size), rel=0.003
    )
    np.testing.assert_allclose([json.loads(found["intervals"][0])], expected.parts, atol=0.005)
    rows = table(run(text, *words, "--all-rows")[1])
    np.testing.assert_allclose(rows["density"], kde.pdf(values), rtol=1e-9)
    np.testing.assert_allclose(
        rows["tail_probability"], diagnostics.tail_probability(kde), atol=0.003
    )


@pytest.mark.parametrize(("centre", "pieces"), [((10, 60), 2), ((180, -20), 4), ((0, 90), 3)])
def test_geojson_is_valid_with_a_hole_across_the_date_line_and_round_a_pole(
    run, tmp_path, centre, pieces
):
    angles, scale = np.linspace(0, 2 * np.pi, 300), Scale(lonlat=(*centre, -180))
    ring = 100 * np.column_stack([np.cos(angles), np.sin(angles)])
    lon, lat = scale.back(np.vstack([ring, RNG(0).normal((0, 200), 5, (60, 2))])).T
    file = tmp_path / "out.geojson"
    run(
        as_csv(lon=lon, lat=lat),
        "--lonlat",
        "--bandwidth",
        "8",
        "--regions",
        "0.9",
        "-o",
        str(file),
    )
    (feature,) = json.loads(file.read_text())["features"]
    shape = shapely.geometry.shape(feature["geometry"])
    assert shape.is_valid
    assert len(shape.geoms) == pieces
    assert shapely.box(-180, -90, 180, 90).covers(shape)
    assert all(p.exterior.is_ccw and not any(h.is_ccw for h in p.interiors) for p in shape.geoms)
    inside = shapely.contains_xy(shape, *scale.back([[70, 71], [1, 200], [1, 1], [1, 150]]).T)
    assert inside.tolist() == [True, True, False, False]
    # Longitude against the sine of latitude is an equal-area map.
    flat = shapely.transform(
        shape, lambda p: np.column_stack([np.radians(p[:, 0]), np.sin(np.radians(p[:, 1]))])
    )
    assert flat.area * 6371**2 == pytest.approx(feature["properties"]["size"], rel=0.005)


MESSY = [
    ["id", "x", "density", "note"],
    ["007", "1.50", "-3", "a, b"],
    ["1e5", "NA", "+4", "-"],
    ["", "", "", ""],
    ["12345678901234567890", "2.5", "1", "=1+1"],
    ["0.10", "3.10", "2", "two\nlines"],
    ["x", "90", "2", "TRUE"],
    ["y", "2.2", "2", "01/02/2024"],
    ["Total", "99.3", "8", ""],
]


def test_all_rows_keeps_every_row_and_cell(run):
    csv.writer(text := io.StringIO()).writerows(MESSY)
    status, output, notes = run(
        text.getvalue(), "--columns", "x", "--keep", "x", "0", "10", "--all-rows"
    )
    heading, *rows = csv.reader(io.StringIO(output))
    assert heading == [*MESSY[0], "density_2", "tail_probability", "reason"]
    assert [row[:4] for row in rows] == [[c.replace("=", "'=") for c in row] for row in MESSY[1:]]
    reasons = {1: "filter", 2: "empty", 5: "filter", 7: "total"}
    for number, (*_, density, tail, reason) in enumerate(rows):
        assert (density == "", tail == "", reason != "") == (number in reasons,) * 3
        assert reasons.get(number, "") in reason
    assert float(rows[0][4]) == pytest.approx(FixedKDE().fit([1.5, 2.5, 3.1, 2.2]).pdf([1.5])[0])
    assert (status, "apostrophe: 1" in notes, "density_2" in notes) == (0, True, True)


@pytest.mark.parametrize(
    ("text", "cells", "used"),
    [
        ("x\n1\n\n2.0\n04\n", ["1", "", "2.0", "04"], [True, False, True, True]),
        (
            "x;id\n1,50;1\n2,5;2\nn/a;3\n4;4\n",
            ["1,50", "2,5", "n/a", "4"],
            [True, True, False, True],
        ),
        (
            "x y z\n1 2 3\n20 1\n2.5 3 4\n7 1 1\n",
            ["1", "20", "2.5", "7"],
            [True, False, True, True],
        ),
    ],
)
def test_all_rows_of_other_layouts(run, text, cells, used):
    output = run(text, "--columns", "x", "--no-pad-rows", "--all-rows")[1]
    rows = list(csv.DictReader(io.StringIO(output)))
    assert [row["x"] for row in rows] == cells
    assert [bool(row["density"]) for row in rows] == used


def test_a_second_file_is_matched_by_name(run, tmp_path):
    x, y = RNG(0).lognormal(size=(2, 100))
    other = pd.DataFrame({"id": ["007", "b", "c"], "Y": [1, 2, None], "x": [2, -1, 1]})
    other.to_excel(file := tmp_path / "other.xlsx", index=False)
    output = run(as_csv(x=x, y=y), "--log", "x", "--no-standardise", "--at", str(file))[1]
    first, second, third = csv.DictReader(io.StringIO(output))
    kde = TransformedKDE(FixedKDE(), ["log", None]).fit(np.column_stack([x, y]))
    assert (first["id"], first["Y"]) == ("007", "1")
    assert float(first["density"]) == pytest.approx(kde.pdf([[2, 1]])[0])
    assert float(first["tail_probability"]) == pytest.approx(
        diagnostics.tail_probability(kde, [[2, 1]])[0], abs=0.005
    )
    assert (second["density"], second["tail_probability"]) == ("0.0", "0.0")
    assert (third["density"], third["reason"]) == ("", "'Y' is missing")


@pytest.mark.parametrize(
    ("other", "words", "message"),
    [
        ("z\n1\n2\n", "--at OTHER", "no column 'x'"),
        ("x\n2024-01-05\n2024-02-17\n", "--at OTHER", "holds dates"),
        ('x,n\n"1,234",a\n"2,345",b\n', "--at OTHER", "two ways"),
        ("x\n1\n", "--at OTHER -o OTHER", "overwrite"),
        ("", "--regions 0.5 --group nobody", "not in the table"),
        ("", "--regions 0.5 -o OTHER.geojson", "two columns"),
        ("", "--regions 0.5 --kernel gaussian4", "negative"),
        ("", "--regions 1", "between 0 and 1"),
        ("", "--group x", "goes with"),
        ("", "--title a", "needs --figure"),
        ("", "--figure OTHER.gif", ".pdf, .svg or .png"),
        ("", "--figure OTHER.png --figure-size 900 900 --dpi 1200", "pixels"),
    ],
)
def test_refusals_name_their_cause(run, tmp_path, other, words, message):
    (file := tmp_path / "other.csv").write_text(other)
    status, output, notes = run(
        "x\n1\n2\n4\n", *(w.replace("OTHER", str(file)) for w in words.split())
    )
    assert (bool(status), output) == (True, "")
    assert message in notes


def svg_texts(file):
    return ["".join(node.itertext()) for node in ElementTree.parse(file).findall(".//{*}text")]


def test_a_figure_has_its_size_vector_contours_and_literal_text(run, tmp_path):
    x, y = RNG(0).normal(size=(2, 200))
    text, title = (
        as_csv(**{"$a$ {b}": x, "y": y * 1e-9, "g": ["_u", "$v^$"] * 100}),
        r"From $5 to $6 \$",
    )
    svg, png, pdf = (tmp_path / f"figure.{ending}" for ending in ("svg", "png", "pdf"))
    assert run(text, "--figure", str(svg), "--title", title, "--y-title", "Flux", "--group", "g")[
        :2
    ] == (0, "")
    assert {title, "$a$ {b}", "Flux (×10⁻⁹)", "_u", "$v^$", "80% region"} <= set(svg_texts(svg))
    paths = [node.get("d") for node in ElementTree.parse(svg).findall(".//{*}path")]
    assert sum(path.count("L") > 30 for path in paths) == 6  # three regions of two groups
    run(
        text, "--columns", "y", "--figure", str(png), "--figure-size", "127", "50.8", "--dpi", "100"
    )
    assert (Image.open(png).size, Image.open(png).getpixel((0, 0))[:3]) == ((500, 200), (255,) * 3)
    run(as_csv(x=x, y=y, z=x * y), "--figure", str(pdf))
    size = re.search(rb"MediaBox \[ 0 0 (\S+) (\S+)", pdf.read_bytes()).groups()
    assert [float(points) / 72 * 25.4 for points in size] == pytest.approx([180, 68])


def test_a_corner_plot_gives_weighted_medians(run, tmp_path):
    values = RNG(0).normal(size=(4, 4000))
    columns = dict(zip("abc", values, strict=False)) | {"d": np.exp(values[3]) * 1e-9}
    words = "--weights", "w", "--log", "d", "--figure", str(file := tmp_path / "corner.svg")
    status, _, notes = run(as_csv(**columns, w=np.exp(values[0] / 2)), *words)
    # Those weights shift a normal by a half.
    median, error = re.search(r"^a: (0\.\d\d?) [+±] ?([\d.]+)", notes, re.MULTILINE).groups()
    assert (status, float(median), float(error)) == (
        0,
        pytest.approx(0.5, abs=0.1),
        pytest.approx(1, abs=0.1),
    )
    assert {"a", "b", "c", "d, log scale", "68% region"} <= set(svg_texts(file))


def visit_of(text, query="page=explore"):
    return Visit(Link.parse(query), Upload.read("t.csv", text.encode(), ReadOptions()))


def test_rows_beyond_a_subsample_are_scored_too():
    values = np.append(RNG(0).normal(size=30_000), 12.0)
    settings = visit_of(as_csv(x=values)).settings
    settings.param.update(estimator="fixed", kernel="gaussian", rule="silverman")
    source, method = settings.spec()
    fit = analyse(FitSpec(type(source)(source.dataset, max_points=3000), method))
    display = FitDisplay(fit, settings.display_options())
    rows, scores = display.row_scores()
    assert rows.numbers[np.argmin(scores.log_densities)] == 30_000
    assert np.abs(scores.tails - 2 * stats.norm.sf(np.abs(values)))[np.abs(values) > 1].max() < 0.04
    exported = table("".join(download("rows", display).pieces))
    np.testing.assert_allclose(exported["tail_probability"], scores.tails, atol=0.002)


def test_a_link_keeps_the_corner_s_columns_when_they_move_and_a_panel_opens_in_explore():
    columns = dict(zip("abcd", RNG(0).lognormal(size=(4, 30)), strict=True))
    visit = visit_of(as_csv(**columns), "page=corner")
    chosen = CornerColumn(3, "log"), CornerColumn(1, "linear", "0", "")
    visit.settings.param.update(corner=chosen, probabilities=(0.68, 0.997), answering=True)
    opened = visit_of(as_csv(**dict(reversed(columns.items()))), visit.link())
    settings = opened.settings
    assert (opened.problems, settings.page, settings.probabilities) == ([], "corner", (0.68, 0.997))
    assert corner_columns(settings) == (CornerColumn(0, "log"), CornerColumn(2, "linear", "0", ""))
    open_in_explore(settings, list(settings.corner))
    assert (settings.page, settings.axis_names) == ("explore", ["d", "b"])
    assert (settings.source().log_axes, settings.source().bounds[1]) == ((0,), ("0", ""))


def test_the_walk_through_runs_and_prints_what_it_says(tmp_path, monkeypatch, capsys):
    text = (ROOT / "docs" / "walk-through.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^kernelscope (.*)", text.replace("\\\n", ""), re.MULTILINE)
    for command in commands:
        with pytest.raises(SystemExit) as stop:
            main([str(ROOT / w) if w.startswith("assets/") else w for w in shlex.split(command)])
        assert stop.value.code == 0
    printed = "".join(capsys.readouterr())
    quoted = re.findall(r"^> (.+)", text, re.MULTILINE)
    assert len(commands) > 2
    assert quoted
    assert [line for line in quoted if line not in printed] == []
    assert sorted(file.name for file in tmp_path.iterdir()) == ["bills.pdf", "scored.csv"]


def test_the_pages_statement_covers_the_groups_that_it_shows():
    settings = Settings()
    settings.param.update(dataset="penguins:bill_length_mm,bill_depth_mm")
    analysis = analyse(settings.spec())
    plain, grouped = (
        methods_statement(FitDisplay(analysis, DisplayOptions(frozenset(layers))))
        for layers in ([], ["groups"])
    )
    assert "in the group" not in plain
    assert "68 observations in the group Chinstrap" in grouped
