"""A visitor's table, from its bytes to what the plots hold."""

import gc
import io
import weakref
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bokeh.document import Document
from scipy import stats

from dashboard.analysis import comparison
from dashboard.analysis.display import FitDisplay
from dashboard.analysis.fit import analyse
from dashboard.analysis.spec import FitSpec
from dashboard.data.spec import DataSpec
from dashboard.data.upload import ReadOptions, Upload
from dashboard.export.csv_files import csv_pieces
from dashboard.export.downloads import TABLES
from dashboard.pages.data.file_picker import FilePicker
from dashboard.pages.explore.line_view import LineView
from dashboard.pages.explore.plane_view import PlaneView
from dashboard.pages.shell import Shell
from dashboard.state.compare_settings import PRESETS
from dashboard.state.links import Link
from dashboard.state.settings import Settings
from kde_engine import DataError
from kde_engine.analysis import data
from kde_engine.tables import limits

from ..browser.driver import eventually

ASSETS = Path(__file__).parents[2] / "assets"
RNG = np.random.default_rng(0)
X, Y = RNG.normal(size=(2, 60))


def upload_of(columns, name="table.parquet"):
    return Upload.read(name, pd.DataFrame(columns).to_parquet(), ReadOptions())


def settings_for(upload, **values):
    settings = Settings()
    settings.use_table(upload if isinstance(upload, Upload) else upload_of(upload))
    for name, value in values.items():
        setattr(settings, name, value)
    return settings


def display_of(settings):
    return FitDisplay(analyse(settings.spec()), settings.display_options())


def table_of(settings, name):
    return pd.read_csv(io.StringIO("".join(csv_pieces(TABLES[name][1](display_of(settings))))))


SILVERMAN = {"estimator": "fixed", "kernel": "gaussian", "rule": "silverman"}


def test_row_numbers_and_constants_are_not_chosen_and_a_column_picked_twice_swaps():
    settings = settings_for({"id": range(60), "one": 1, "kind": "a", "x": X, "y": Y})
    assert settings.axis_names == ["x", "y"]
    settings.pick_column(0, 4)
    assert settings.axis_names == ["y", "x"]
    settings.dimension = 1
    np.testing.assert_allclose(display_of(settings).data.sample.points[:, 0], Y)


def test_a_table_without_numbers_leaves_the_current_data():
    settings = settings_for({"x": X})
    before = settings.spec()
    with pytest.raises(DataError, match="No column holds numbers"):
        settings.use_table(upload_of({"word": ["a", "b", "c"]}))
    assert settings.spec() == before


def test_an_ambiguous_column_is_flagged_until_chosen_and_the_settings_stay():
    content = b"a;b\n1,234;1\n2,500;5\n7,125;2\n"
    settings = settings_for(Upload.read("t", content, ReadOptions()), dimension=1)
    assert "two ways" in display_of(settings).data.notes()[0]
    settings.use_table(Upload.read("t", content, ReadOptions(decimal=".")))
    assert settings.dimension == 1
    assert display_of(settings).data.sample.points[:, 0].tolist() == [1234, 2500, 7125]
    assert not any("two ways" in note for note in display_of(settings).data.notes())


def test_rows_left_out_are_counted_by_reason():
    x, y = X.copy(), Y.copy()
    x[:3], y[2:4] = np.nan, np.inf
    found = display_of(settings_for({"x": x, "y": y})).data
    assert found.sample.n == 56
    assert found.notes()[:2] == [
        "Rows left out because 'x' is missing: 3.",
        "Rows left out because 'y' is infinite: 1.",
    ]


def test_principal_components_are_the_correlation_matrix_s():
    wide = RNG.normal(size=(200, 7)) @ RNG.normal(size=(7, 7)) * 10.0 ** np.arange(7)
    found = display_of(settings_for(dict(zip("abcdefg", wide.T, strict=True)), principal=True)).data
    values, vectors = np.linalg.eigh(np.corrcoef(wide.T))
    np.testing.assert_allclose(
        abs(found.sample.points), abs(stats.zscore(wide) @ vectors[:, :-3:-1])
    )
    assert f"{values[-2:].sum() / 7:.0%} of the variance of 7" in found.notes()[0]


def test_groups_are_estimated_each_alone_and_the_smallest_are_pooled():
    settings = settings_for({"x": X, "g": ["a"] * 39 + ["b"] * 20 + [None]}, group=1, **SILVERMAN)
    display = display_of(settings)
    assert display.data.dataset.label_names == ("a", "b", "(none)")
    assert list(display.groups()) == [0, 1]  # one point has no spread
    np.testing.assert_allclose(display.groups()[1].data.sample.points[:, 0], X[39:59])
    many = upload_of({"x": X, "g": [f"g{min(i, 30):02}" for i in range(60)]})
    labels, names = many.groups(1)
    assert names[-2:] == ("g30", "(all others)")
    assert np.bincount(labels).tolist() == [1] * 10 + [30, 20]


def test_axes_in_different_units_are_standardised_and_exported_in_their_own():
    plain = settings_for({"x": X, "y": Y}, standardise=True)
    apart = settings_for({"x": X, "y": 1e6 * Y})
    assert "standardised" in display_of(apart).data.notes()[0]
    assert not display_of(settings_for({"x": X, "y": Y})).data.scale
    factors = [1, 1e6, 1e-6, 1, 1e6, 1]
    np.testing.assert_allclose(table_of(apart, "points"), table_of(plain, "points") * factors)
    shift = display_of(plain).analysis.metrics().log_likelihood - np.log(1e6)
    assert display_of(apart).analysis.metrics().log_likelihood == pytest.approx(shift)


def test_the_tables_hold_the_plain_sum_on_a_log_axis_and_dates_as_dates():
    settings = settings_for({"x": 10**X}, log_axes=frozenset({0}), **SILVERMAN)
    h = table_of(settings, "points")["bandwidth log10 x"][0]
    for name in "points", "grid":
        found = table_of(settings, name)
        terms = stats.lognorm.pdf(found[["x"]], h * np.log(10), scale=10**X)
        np.testing.assert_allclose(found["density"], terms.mean(axis=1), rtol=2e-3)
    assert (
        stats.kstest(
            np.log10(table_of(settings, "samples")["x"]),
            lambda u: stats.norm.cdf(u[:, None], X, h).mean(axis=1),
        ).pvalue
        > 0.01
    )

    bounds = (("2025-01-01", "2026-01-01"), ("", ""), ("", ""))
    upload = Upload.of_path(ASSETS / "orders.csv")
    orders = settings_for(upload, columns=(0, 2, 3), dimension=1, bounds=bounds)
    assert table_of(orders, "points")["Date"][0] == "2025-01-03 12:03:00"
    assert set(pd.to_datetime(table_of(orders, "samples")["Date"]).dt.year) == {2025}


@pytest.mark.parametrize("formula", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "a;=1", "a\r=1"])
def test_no_name_or_cell_becomes_a_formula(formula):
    upload = upload_of({formula: X, "g": [formula, "b"] * 30})
    text = "".join(csv_pieces(TABLES["points"][1](display_of(settings_for(upload, group=1)))))
    for separator in ",;\t":
        cells = [cell for line in text.splitlines() for cell in line.split(separator)]
        words = [
            c.strip('" ')
            for c in cells
            if not c.lstrip("-").partition(",")[0].replace(".", "").isdigit()
        ]
        assert words
        assert not any(word.startswith(("=", "+", "-", "@")) for word in words)


def test_large_tables_get_a_labelled_subsample_and_the_full_run(monkeypatch):
    settings = settings_for({"x": RNG.normal(size=50_500)})
    assert "a random 50,000 of the 50,500" in display_of(settings).data.notes()[0]
    settings.full_run = True
    assert display_of(settings).data.sample.n == 50_500
    methods = PRESETS["Hybrid"], PRESETS["Fixed, plug-in"]
    source = comparison.shared_source(settings.source(), methods)
    assert {analyse(FitSpec(source, m)).data.sample.n for m in methods} == {2000}

    monkeypatch.setattr(data, "_MOST_SCORED", 50)
    monkeypatch.setattr(data, "_SCORED_INSTEAD", 10)
    analysis = display_of(settings_for({"x": X}, **SILVERMAN)).analysis
    terms = stats.norm.pdf(X[analysis.data.scored, None], X, analysis.base.size)
    np.testing.assert_allclose(analysis.at_points(), terms.mean(axis=1))
    assert "a random 10 of the points" in analysis.notes()[0]


class Canvas:
    """A screen that draws at once."""

    def post_all(self, changes):
        for change in changes.values():
            change()


def drawn(settings):
    view = (LineView if settings.dimension == 1 else PlaneView)(Canvas(), settings)
    display = display_of(settings)
    view.prepare(display)
    view.render(display)
    if settings.dimension == 1:
        return display, view.frame.figure.select_one({"name": "line_estimate"}).data_source.data[
            "y"
        ]
    return display, view.frame.figure.select_one({"name": "plane_density"}).data_source.data[
        "image"
    ][0]


AWKWARD = {
    "two rows": {"x": [1.0, 4.0]},
    "mostly ties": {"x": [0.0] * 398 + [1, 3]},
    "counts": {"x": RNG.poisson(1, 80), "y": RNG.poisson(2, 80)},
    "booleans": {"x": X > 0},
    "near 1e9": {"x": 1e9 + X, "y": Y},
    "tiny": {"x": 1e-9 * X, "y": 1e-9 * Y},
    "huge": {"x": 1e12 * X},
    "a line": {"x": X, "y": 2 * X},
    "3D": {"x": X, "y": 1e6 * Y, "z": X * Y},
}


@pytest.mark.parametrize("estimator", ["fixed", "sambe"])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_tables_give_a_picture(name, estimator):
    display, picture = drawn(settings_for(AWKWARD[name], estimator=estimator))
    assert np.isfinite(picture).all()
    assert np.count_nonzero(picture > 0.01 * picture.max()) > 20
    if (name, estimator) == ("two rows", "sambe"):
        with pytest.raises(DataError, match="too little is left to score"):
            _ = display.analysis.metrics()
    else:
        assert np.isfinite(display.analysis.metrics().error)


@pytest.mark.parametrize("n", [12, 60])
@pytest.mark.parametrize("dimension", [1, 2])
def test_a_far_outlier_leaves_the_bulk_in_view(dimension, n):
    columns = {"x": np.append(X[:n], 1e5), "y": np.append(Y[:n], 0)}
    display, picture = drawn(settings_for(columns, dimension=dimension))
    assert np.ptp(display.data.region, axis=1).max() < 10
    assert "Far points outside the opening view: 1." in display.data.notes()
    assert picture.max() > 0.05


@pytest.mark.parametrize(
    ("columns", "values", "cause"),
    [
        ({"x": [3.0]}, {}, "Only one row has a value in 'x'"),
        ({"x": X, "c": 1e9}, {"dimension": 2}, "All values are equal in 'c'"),
        ({"x": [1.0, 2], "y": [5.0, 3]}, {}, "needs 3 distinct points"),
        ({"x": X, "w": Y}, {"dimension": 1, "weights": 1}, "negative"),
        ({"x": X, "w": 0}, {"weights": 1}, "zero"),
        ({"x": X, "w": [1] + [0] * 59}, {"dimension": 1, "weights": 1}, "one point|only 1"),
        ({"x": np.append(abs(X), 0)}, {"log_axes": frozenset({0})}, "1 at or below zero"),
        ({"x": X, "y": -X}, {"principal": True}, "span fewer than 2"),
    ],
)
def test_tables_that_cannot_work_name_the_cause(columns, values, cause):
    with pytest.raises(DataError, match=cause):
        _ = display_of(settings_for(columns, **values)).analysis.notes()


def test_the_server_counts_an_upload_s_bytes_itself(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10)
    files, problems = [], []
    file_picker = FilePicker(
        lambda *file: files.append(file), lambda *problem: problems.append(problem)
    )
    for size, start, piece in (6, 0, b"abc"), (6, 3, b"def"), (11, 0, b""), (5, 0, b"x" * 11):
        file_picker._handle_msg({"name": "f", "size": size, "start": start, "data": piece})
    assert files == [("f", b"abcdef")]
    assert ["over the limit" in cause for _, cause in problems] == [True, True]


def test_a_table_stays_out_of_the_shared_store_and_is_freed():
    shared = DataSpec("ring").memo._results
    before, upload = set(shared), upload_of({"x": X, "y": Y})
    shell = Shell(Document(), Link.parse(""), upload)
    assert np.isfinite(display_of(shell.settings).analysis.metrics().error)
    assert set(shared) <= before
    frame, points = weakref.ref(upload.table.frame), weakref.ref(display_of(shell.settings).data)
    shell.close()
    del shell, upload

    def freed():
        gc.collect()
        assert frame() is None
        assert points() is None

    eventually(freed, timeout=10)


@pytest.mark.parametrize(
    ("query", "page", "names"),
    [
        ("", "data", ["a", "b"]),
        ("v=1&page=explore", "explore", ["x", "y"]),
        ("v=1&page=explore&dataset=own&dimension=1&columns=1,0", "explore", ["b"]),
    ],
)
def test_a_server_started_on_a_file_opens_it_unless_the_link_is_to_other_data(query, page, names):
    shell = Shell(Document(), Link.parse(query), upload_of({"a": X, "b": Y}))
    shell.close()
    assert (shell.settings.page, shell.settings.axis_names) == (page, names)


def test_choices_outlast_another_reading_and_a_visit_to_another_dimension():
    content, bounds = b"a,b\n1,7\n5,8\n3,2\n", (("0", ""), ("", ""), ("", ""))
    settings = settings_for(Upload.read("t", content, ReadOptions()), bounds=bounds)
    settings.use_table(Upload.read("t", content, ReadOptions(header=True)))
    assert settings.bounds == bounds
    settings.dimension = 3
    assert settings.dataset == "S4"
    settings.dimension = 2
    assert settings.axis_names == ["a", "b"]


def test_a_column_can_be_left_out_of_the_components():
    upload = Upload.of_path(ASSETS / "penguins-european.csv")
    found = display_of(settings_for(upload, principal=True, without=(7,))).data
    assert any("88% of the variance of 4" in note for note in found.notes())  # 68.8% and 19.3%
