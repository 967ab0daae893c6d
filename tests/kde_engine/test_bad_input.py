"""Input that must not be fitted gets an error that names its column."""

import datetime

import numpy as np
import pandas as pd
import pytest

from kde_engine import DataError, Density, FixedKDE, datasets, diagnostics, select_bandwidth

from .every import ALL_ESTIMATORS

VALUES = np.array([1.5, 2.5, 4.0, -999, 3.0, 7.0])
MASKED = np.ma.masked_equal(VALUES, -999)
DATES = pd.date_range("2024-01-01", periods=6)


@pytest.mark.parametrize(
    "call",
    [
        *(lambda values, kind=kind: kind().fit(values) for kind in ALL_ESTIMATORS),
        lambda values: FixedKDE().fit(np.ma.column_stack([VALUES, values])),
        lambda values: FixedKDE().fit(list(np.ma.column_stack([VALUES, values]))),
        lambda values: FixedKDE().fit(list(values)),
        lambda values: FixedKDE().fit(VALUES, sample_weight=abs(values)),
        lambda values: Density(VALUES, 1).pdf(values),
        lambda values: Density(values, 1),
        lambda values: datasets.Scale(units=(2,)).forward(values[:, None]),
        select_bandwidth,
        diagnostics.sizer_map,
    ],
)
def test_masked_values_are_refused(call):
    with pytest.raises(DataError, match=r"masked values.*\(1 in all\)"):
        call(MASKED)


def test_a_masked_array_with_nothing_masked_is_fitted():
    kde = FixedKDE(bandwidth=1).fit(np.ma.masked_equal(VALUES, 0))
    assert kde.pdf([2.0]) == FixedKDE(bandwidth=1).fit(VALUES).pdf([2.0])


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        ([7.0] * 6, "All values in 'b' are equal"),
        ([1, 2, np.nan, 4, 5, 6], "NaN or infinity .* in 'b'"),
        (pd.array([1, 2, None, 4, 5, 6], "Int64"), "NaN or infinity .* in 'b'"),
        ([1, 2, 1e200, 4, 5, 6], "in size in 'b'"),
        (list("uvwxyz"), "some in 'b' are not"),
        ([[1]] * 6, "some in 'b' are not"),
        (DATES, "dates or durations in 'b'"),
        (DATES.tz_localize("UTC"), "dates or durations in 'b'"),
        (DATES.to_period("D"), "dates or durations in 'b'"),
        (DATES - DATES[0], "dates or durations in 'b'"),
        (DATES.date, "dates or durations in 'b'"),
        (pd.Categorical(DATES), "dates or durations in 'b'"),
        ([datetime.time(hour) for hour in range(6)], "dates or durations in 'b'"),
    ],
)
def test_an_error_names_the_column(column, cause):
    frame = pd.DataFrame({"a": VALUES, "b": column})
    for data in frame, frame["b"]:
        with pytest.raises(DataError, match=cause):
            FixedKDE().fit(data)


@pytest.mark.parametrize("estimator", ALL_ESTIMATORS)
def test_every_estimator_names_a_constant_column_and_an_exceeded_bound(estimator):
    frame = pd.DataFrame({"a": np.random.default_rng(0).normal(size=40), "b": 7.0})
    with pytest.raises(DataError, match="bounds of 'b'"):
        estimator(bounds=[None, (0, 5)]).fit(frame)
    with pytest.raises(DataError, match="in 'b' are equal"):
        estimator().fit(frame)
