"""Codes for missing values, censored cells, durations, and the quick way of reading."""

import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kde_engine import DataError, KDEWarning, read_table
from kde_engine.exceptions import collect_warnings
from kde_engine.tables.text import body
from tests.kde_engine.table_files import LAYOUTS


def column(*cells, name="x", **options):
    rows = (f"{row},{cell}" for row, cell in enumerate(cells))
    return read_table("\n".join([f"row,{name}", *rows]).encode(), **options)


@pytest.mark.parametrize("code", ["-9999", "-999.9", "99.00", "999", "-32768", "9.96921e+36"])
def test_a_sentinel_is_flagged_and_can_be_made_missing(code):
    cells = 12.5, code, 13.1, 14.2, code, 2.9
    with pytest.warns(KDEWarning, match=r"In 'x', .* \(2 cells\) may stand for missing"):
        table = column(*cells)
    assert (table.sentinels, table.frame["x"].count()) == ({"x": (float(code),)}, 6)
    for options in {"missing": code}, {"missing": [float(code)]}, {"mask_sentinels": True}:
        table = column(*cells, **options)
        assert table.frame["x"].dropna().tolist() == [12.5, 13.1, 14.2, 2.9]
        assert not table.sentinels


def test_two_codes_in_single_precision_and_one_below_a_wide_range():
    frame = pd.DataFrame({"a": np.float32([1, 2, -999.9, -999.9, -8888, -8888])})
    frame["income"] = [0, 90_000, 35_000, -99, -99, 12_000]
    with pytest.warns(KDEWarning):
        assert read_table(frame.to_parquet()).sentinels == {"a": (-8888, -999.9), "income": (-99,)}
    assert read_table(frame.to_parquet(), missing=[-999.9, -8888, -99]).frame.count().tolist() == [
        2,
        4,
    ]


@pytest.mark.parametrize(
    "cells", [(12, 55, 99, 99, 80), (1, 2, 3, 500, 500), (1, 2, 3, 99), (9.99, 9.99, 1, 2)]
)
def test_ordinary_values_are_no_sentinels(cells):
    assert not column(*cells).sentinels


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("sentinel_minus_200.csv", {"temp": (-200,), "gas": (-200,)}),
        ("codes_near_999.csv", {"dir": (990,), "snow": (999, 998, 997)}),
    ],
)
def test_codes_that_no_list_has(name, codes):
    with pytest.warns(KDEWarning, match="may stand for missing"):
        assert read_table(LAYOUTS / name).sentinels == codes


@pytest.mark.parametrize("count", [200, 20_000])
@pytest.mark.parametrize("code", [-345, 4321, -1])
def test_any_value_that_repeats_far_from_the_rest_is_flagged(code, count):
    values = np.random.default_rng(0).gamma(3, 1, count).round(3)
    values[7:count:50] = code
    with pytest.warns(KDEWarning, match="may stand for missing"):
        assert column(*values).sentinels == {"x": (code,)}


@pytest.mark.parametrize(
    "values",
    [
        np.repeat(10.0 ** np.arange(-4, 5), 6),
        np.repeat([*range(1, 10), 24], 20),
        np.random.default_rng(0).pareto(1, 3000).round(),
        np.random.default_rng(0).poisson(5, 300) - 1,
        [*[0] * 30, *range(100, 140)],
    ],
    ids=["doses", "levels", "a heavy tail", "from minus one", "zeros"],
)
def test_a_design_or_a_long_tail_has_no_sentinels(values):
    assert not column(*values).sentinels


@pytest.mark.parametrize("flagged", ["59.6 p", "59.6#", "59.6*", "59.6 (e)", "~59.6", "59.6 bep"])
@pytest.mark.parametrize("others", [[], [1.5, 2]])
def test_a_number_keeps_its_value_beside_a_flag(flagged, others):
    table = column(flagged, *others, flagged)
    assert table.frame["x"].tolist() == [59.6, *others, 59.6]
    assert f"keep their value: 2, such as {flagged!r}" in table.notes[-1]


@pytest.mark.parametrize(
    "cells",
    [("1a", "1b", "2a"), ("1.5 h", "30.5 s"), ("12.5 E", "3.5 E", "4.5 W"), ("1.5k", "2.5M")],
)
def test_labels_units_and_multiples_are_no_flags(cells):
    assert column(*cells).frame["x"].tolist() == list(cells)


def test_paces_are_no_times_of_day():
    seconds = read_table(LAYOUTS / "long_pace_dropped.csv").frame["Tempo"].dt.total_seconds()
    assert (seconds.count(), seconds.sum()) == (300, 170_936)
    frame = read_table(LAYOUTS / "pace_not_in_english.csv").frame
    ranges = [
        frame[name].dt.total_seconds().agg(["min", "max"]).tolist() for name in ("Tempo", "Zeit")
    ]
    assert ranges == [[301, 467], [1506, 3195]]


def test_what_may_be_a_pace_is_flagged_until_an_option_chooses():
    cells = "7:47", "5:24", "6:35", "5:47", "6:58", "5:06", "7:02"
    with pytest.warns(KDEWarning, match="set durations to choose"):
        assert column(*cells).ambiguous == {"x": "durations"}
    assert column(*cells, durations=True).frame["x"][0] == pd.Timedelta(seconds=467)
    assert column(*cells, durations=False).times_of_day == ("x",)
    assert column(*cells, name="woke at").times_of_day == ("woke at",)


def test_compact_dates_need_a_name_that_says_so():
    assert column(20010131, 20010201, name="Datum").frame["Datum"][1] == pd.Timestamp(2001, 2, 1)
    assert column(20010131, 20010201, name="price").frame["price"][1] == 20010201
    assert column(20010131, 20011301, name="date").frame["date"][1] == 20011301


@pytest.mark.parametrize("labels", [("12", "012"), ("1.1", "1.10")])
@pytest.mark.parametrize("count", [3, 3000])
def test_a_label_keeps_its_spelling_even_far_down(labels, count):
    cells = [*[labels[0]] * count, labels[1]]
    table = column(*cells)
    assert (table.labels["x"].tolist(), table.frame["x"].nunique()) == (cells, 1)
    assert not column(1, "1.0", 2, 2).labels


def test_masking_sentinels_spares_the_same_value_in_another_column():
    text = b"wind,humidity\n3.5,99\n99,80\n4.1,99\n99,45\n"
    assert read_table(text, mask_sentinels=True).frame.count().tolist() == [2, 4]


@pytest.mark.parametrize("word", ["MM", "M", "no reading"])
def test_a_mostly_missing_column_holds_numbers(word):
    table = column(1.2, *[word] * 2000, 1.5, *[word] * 2000, 2.2)
    assert table.frame["x"].dropna().tolist() == [1.2, 1.5, 2.2]


def test_a_stray_number_leaves_labels_as_they_are():
    assert column("M", "F", "F", 9, "M", "F").frame["x"].tolist() == list("MFF9MF")
    assert column("yes", "void", "no", missing="VOID").frame["x"].count() == 2


def test_censored_cells_are_counted_with_a_warning_of_bias():
    with pytest.warns(KDEWarning, match="censored.*: 4, such as '<0.5' in row 1.*biases"):
        table = column("<0.5", "< 0.5", "<LOD", 0.7, ">100", 1.2)
    assert table.frame["x"].dropna().tolist() == [0.7, 1.2]


@pytest.mark.parametrize(
    ("cells", "name", "seconds"),
    [
        (("18:30", "23:59", "24:10"), "time", [1110, 1439, 1450]),
        (("59:30", "1:02:03"), "time", [3570, 3723]),
        (("2:59:30", "3:02:03"), "finish", [10_770, 10_923]),
        (("08:00:00", "26:15:00"), "x", [28_800, 94_500]),
        (("1:02.5", "0:58.25"), "x", [62.5, 58.25]),
        (("-0:30", "12:00"), "x", [-30, 720]),
        (("05:30", "06:10"), "pace", [330, 370]),
        (("37:30", "40:00"), "hours worked", [135_000, 144_000]),
        (("0 days 01:02:03", "2 days 00:00:00"), "x", [3723, 172_800]),
        (("4:10 /km", "5:02 /km"), "x", [250, 302]),
        (("PT24M10S", "PT1H"), "x", [1450, 3600]),
    ],
)
def test_durations(cells, name, seconds):
    table = column(*cells, "", name=name)
    np.testing.assert_array_equal(table.frame[name].dt.total_seconds(), [*seconds, np.nan])
    assert not table.times_of_day


@pytest.mark.parametrize(
    "cells", [("09:30", "23:05"), ("9:30:00", "23:05:00"), ("9:30 AM", "11:05 PM")]
)
def test_a_time_of_day_keeps_its_type_and_is_listed(cells):
    table = column(*cells)
    expected = [pd.Timestamp(1970, 1, 1, 9, 30), pd.Timestamp(1970, 1, 1, 23, 5)]
    assert (table.frame["x"].tolist(), table.times_of_day) == (expected, ("x",))


def test_durations_and_times_in_parquet_and_a_workbook():
    spans = [datetime.timedelta(minutes=18.5), datetime.timedelta(hours=26, minutes=15)]
    rows = [
        ["span", "clock"],
        *zip(spans, [datetime.time(9, 30), datetime.time(23, 5)], strict=True),
    ]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(sheet := io.BytesIO())
    for content in sheet.getvalue(), pd.DataFrame(rows[1:], columns=rows[0]).to_parquet():
        table = read_table(content)
        assert (table.frame["span"].tolist(), table.times_of_day) == (spans, ("clock",))


def outcome(content):
    try:
        with collect_warnings():
            table = read_table(content)
    except DataError as error:
        return str(error)
    return table.frame.to_csv(), list(map(str, table.frame.dtypes)), table.notes, table.ambiguous


LATE_CELLS = [
    *["", "NA", "nUll", " 7 ", "1e400", "-inf", "+.5", "1.234", '"1,5"', '"2.5"', ' "a,b"', "<2"],
    *["oops", "# remark", "３", "1_000", "0x10", "é", "5%", '"two\r\nlines"', "2024-02-30", "---"],
]


@settings(max_examples=80)
@given(
    st.sampled_from(",;\t "),
    st.lists(
        st.sampled_from(["{}.234", "{}", "0.{}5", "kind{}", "2024-01-0{}"]), min_size=1, max_size=3
    ),
    st.lists(st.lists(st.sampled_from(LATE_CELLS), min_size=3, max_size=3), max_size=2),
)
def test_the_quick_way_gives_what_the_careful_way_does(separator, forms, late_rows):
    """The odd cells come after the rows that detection looks at."""
    rows = [
        list("abc"),
        *([form.format(1 + row % 9) for form in forms] for row in range(12)),
        *late_rows,
    ]
    content = "\n".join(separator.join(row[: len(forms)]) for row in rows).encode()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("kde_engine.tables.text.text_source._HEAD_LINES", 10)
        quick = outcome(content)
        patch.setattr(body, "read_quickly", lambda *arguments: None)
        assert quick == outcome(content)


def test_a_clean_file_takes_the_quick_way(monkeypatch):
    monkeypatch.delattr(body, "read_carefully")
    frame = pd.DataFrame({"x": np.random.default_rng(0).normal(size=3000), "kind": "é, b"})
    frame.loc[2500, "x"] = np.nan
    content = frame.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")
    assert read_table(content).frame.to_csv() == frame.to_csv()
