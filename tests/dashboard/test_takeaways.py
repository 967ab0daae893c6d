"""The snippet is run, and must give the page's numbers."""

import numpy as np
import pandas as pd
import pytest

from dashboard.data.upload import Upload
from dashboard.estimators.filtered import Filtered, Split
from dashboard.estimators.fixed import Fixed
from dashboard.estimators.likelihood import Likelihood
from dashboard.estimators.mbe import Mbe
from dashboard.export.metrics import likelihood_title
from dashboard.export.report import html_report
from dashboard.export.snippet import python_snippet
from dashboard.export.statement import methods_statement
from dashboard.state.compare_settings import PRESETS
from dashboard.state.settings import Settings
from kde_engine.analysis import data
from kde_engine.exceptions import collect_warnings

from .test_own_data import ASSETS, SILVERMAN, X, Y, display_of, settings_for

METHODS = {name: method for name, method in PRESETS.items() if name != "Auto"} | {
    "scaled": Fixed(kernel="box", rule="plugin", bandwidth_factor=0.7),
    "tilted": Mbe(
        kernel="gaussian", rule="scott", form="full", stretches=(2, 1, 1), sensitivity=0.3
    ),
    "given": Filtered(filters="given", mixture="1 0 0 1 1\n1 1 1 0.5 0.5"),
    "split": Filtered(filters="own", bandwidth_factor=2.0, split=Split(axis=1)),
    "steps": Likelihood(learning="mll", steps=2),
}
OPEN = ("", "")
BY_DATE = {"columns": (0, 2, 3)}


def built_in(**values):
    settings = Settings()
    for name, value in values.items():
        setattr(settings, name, value)
    return settings


def expect_the_snippet_to_reproduce(settings, doubts=0):
    display, printed = display_of(settings), {}
    names = {"print": printed.__setitem__}
    with collect_warnings() as warnings:
        exec(python_snippet(display.analysis), names)
    assert len(warnings) == len(display.analysis.warnings()) + doubts
    analysis, figures, known = display.analysis, display.analysis.metrics(), display.data.has_truth
    expected = {
        "Bandwidth": analysis.base.bandwidth
        and analysis.estimator.bandwidth_.std * display.data.units,
        "Integrated squared error" if known else "Cross-validation score": figures.error,
        "Mean squared error": None if any(display.data.periodic) else figures.squared_error,
        likelihood_title(analysis): figures.log_likelihood,
    }
    assert printed.pop("Point masses", {}) == analysis.point_masses
    assert printed.keys() == {name for name, value in expected.items() if value is not None}
    for name, value in printed.items():
        np.testing.assert_allclose(value, expected[name], rtol=1e-9)
    jacobian = display.data.scale.jacobian(display.data.scored_points)
    np.testing.assert_allclose(names["density"], analysis.at_points() * jacobian, rtol=1e-7)


@pytest.mark.parametrize("name", METHODS)
def test_the_snippet_for_each_method(name):
    settings = built_in(size=100, seed=3)
    settings.use(METHODS[name])
    assert settings.method() == METHODS[name]
    expect_the_snippet_to_reproduce(settings)


@pytest.mark.parametrize(
    "values",
    [
        {"dimension": 1, "dataset": "log-normal", "log_axes": frozenset({0})},
        {"dimension": 1, "dataset": "log-normal", "bounds": (("0", ""), OPEN, OPEN)},
        {"size": 100, "standardise": True},
        {"dataset": "old-faithful", "bounds": (("1", "6"), OPEN, OPEN), "rule": "lscv"},
        {"dataset": "us-cities", "bandwidth_factor": 0.5},
        {"dimension": 1, "size": 5000, "estimator": "likelihood", "steps": 1},
    ],
)
def test_the_snippet_for_built_in_data(values):
    expect_the_snippet_to_reproduce(built_in(**values))


def test_the_snippet_for_a_known_density_that_is_scored_at_some_points(monkeypatch):
    monkeypatch.setattr(data, "_MOST_SCORED_WITH_TRUTH", 400)
    monkeypatch.setattr(data, "_SCORED_INSTEAD", 100)
    expect_the_snippet_to_reproduce(built_in(size=501))


@pytest.mark.parametrize(
    ("file", "values"),
    [
        ("orders.csv", {**BY_DATE, "dimension": 2, "weights": 3, "log_axes": frozenset({1})}),
        ("orders.csv", {**BY_DATE, "dimension": 1, "group": 1, "only_group": 2}),
        ("orders.csv", {**BY_DATE, "dimension": 1, "group": 3, "only_group": 11}),
        ("penguins-european.csv", {"principal": True, "group": 6, "only_group": 1}),
    ],
)
def test_the_snippet_for_a_table(file, values, monkeypatch):
    monkeypatch.chdir(ASSETS)
    monkeypatch.setattr(data, "_MOST_SCORED", 400)
    monkeypatch.setattr(data, "_SCORED_INSTEAD", 100)
    expect_the_snippet_to_reproduce(settings_for(Upload.of_path(file), **values))


def test_names_stay_text_in_the_snippet_and_the_report(tmp_path, monkeypatch):
    name = "x'];raise SystemExit#\"\\<script>alert(1)</script><!--plots-->{b}"
    pd.DataFrame({name: X, "y": Y}).to_parquet(tmp_path / "it's <b>.parquet")
    monkeypatch.chdir(tmp_path)
    settings = settings_for(Upload.of_path("it's <b>.parquet"), **SILVERMAN)
    expect_the_snippet_to_reproduce(settings)
    report = html_report(display_of(settings))
    assert "&lt;script&gt;alert(1)" in report
    assert [report.count(markup) for markup in ("<script", "<b>", "<!--plots-->")] == [0, 0, 1]


def test_the_statement_gives_r_s_bandwidth_and_how_it_was_chosen():
    settings = built_in(dimension=1, dataset="old-faithful:eruptions", **SILVERMAN)
    statement = methods_statement(display_of(settings))
    for part in (
        "272 observations",
        "Gaussian kernel",
        "was 0.335.",
        "Silverman's (1986) rule of thumb.",
    ):
        assert part in statement
    settings.bandwidth_factor = 2
    assert "was 0.670. It was" in methods_statement(display_of(settings))
    assert "multiplied by 2.00 by hand" in methods_statement(display_of(settings))
