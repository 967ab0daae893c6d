"""Headers, units, aligned columns and short rows, as instruments and other tools write them."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kde_engine import DataError, KDEWarning, read_table
from kde_engine.exceptions import collect_warnings

NAN = None
ROWS = "1,40.5,1001\n2,42.5,1003\n3,45.5,999\n"
SPACED, TABBED = ROWS.replace(",", " "), ROWS.replace(",", "\t")
VALUES = {"time": [1, 2, 3], "height": [40.5, 42.5, 45.5], "pressure": [1001, 1003, 999]}


def read(text, **options):
    return read_table(text.encode(), **options)


def cells(table):
    frame = table.frame.astype(object)
    return frame.where(frame.notna(), None).to_dict("list")


HEADERS = {
    "units": f"time,height,pressure\ns,m,hPa\n{ROWS}",
    "units in words": f"time,height,pressure\nseconds,meters,hPa\n{ROWS}",
    "some units": f"time,height,pressure\n,[m],\n{ROWS}",
    "formats": f"# a gauge\ntime\theight\tpressure\n5s\t8n\t14n\n{TABBED}",
    "types": f"time,height,pressure\nint,double,int\n{ROWS}",
    "a logger's four lines": f"TOA5,roof,1234\ntime,height,pressure\nTS,m,mbar\n,Avg,Smp\n{ROWS}",
    "units and a description": f"time,height,pressure\ns,m,hPa\n\n{ROWS}",
    "a rule": f"time height pressure\n---- ------ --------\n{SPACED}",
    "a title, rules and units": f"Flight\n======\ntime height pressure\ns m hPa\n-----\n{SPACED}",
    "two comments": f"#time height pressure\n#sec m hPa\n{SPACED}",
    "comments with a rule": f"# made by us\n# time height pressure\n# ------\n#\n{SPACED}",
    "a comment with commas": f"#time,height,pressure\n#s,m,hPa\n{ROWS}",
    "a comment above remarks": f"# time,height,pressure\n# made by us\n{ROWS}",
    "a commented header over plain units": f"#time,height,pressure\ns,m,hPa\n{ROWS}",
    "commented units": f"time height pressure\n# s m hPa\n{SPACED}",
    "a list of fields": f"#! FIELDS time height pressure\n#! SET min_a -pi\n{SPACED}",
    "a list of columns": f"% Columns: time, height, pressure\n% made by us\n{SPACED}",
    "a line for each": f"# 1 time of day\n# 2 height above ground\n# 3 pressure\n{SPACED}",
    "Grace": '@ title "A flight"\n@ xaxis label "time"\n@TYPE xy\n@ s0 legend "height"\n'
    f'@ s1 legend "pressure"\n{SPACED}&\n',
    "settings": f"rate = 10,gain = 2,mode = a\ntime,height,pressure\n{ROWS}",
    "numbers in the preamble": f"36,1001\n2024,1,5,2024,1,6\n1\ntime,height,pressure\n{ROWS}",
    "a small table first": f"lat,lon,elevation\n52.5,13.4,38\n\ntime,height,pressure\n{ROWS}",
    "a title of as many cells": f"Flights,spring,north\ntime,height,pressure\n{ROWS}",
    "a long preamble": "a remark\n" * 600 + f"time,height,pressure\n{ROWS}",
    "many comments": "# a remark\n" * 3000 + f"time,height,pressure\n{ROWS}",
    "Markdown": "| time | height | **pressure** |\n|-:|:-:|---|\n"
    + "".join(f"| {row.replace(',', ' | ')} |\n" for row in ROWS.split()),
    "a boxed table": "+---+---+---+\n|time|height|pressure|\n+---+---+---+\n"
    + "".join(f"|{row.replace(',', '|')}|\n" for row in ROWS.split())
    + "+---+---+---+\n",
}


@pytest.mark.parametrize("text", HEADERS.values(), ids=HEADERS)
def test_names_win_over_the_other_lines(text):
    assert cells(read(text)) == VALUES


@pytest.mark.parametrize("name", ["units", "a title, rules and units", "a comment with commas"])
def test_units_are_kept(name):
    assert read(HEADERS[name]).units == {"time": "s", "height": "m", "pressure": "hPa"}


def test_units_that_are_rare_or_stand_under_some_columns_only():
    rare = read("time,flow,stage\ns,cumecs,mAOD\n1,2.5,3.5\n2,2.6,3.1\n")
    assert rare.units == {"time": "s", "flow": "cumecs", "stage": "mAOD"}
    station = read("yyyy  tmax   rain\n      degC     mm\n1853   8.4   62.8\n1854   3.2    ---\n")
    assert (station.units, len(station.frame)) == ({"tmax": "degC", "rain": "mm"}, 2)


TABLES = {
    "years": (
        "place,2018,2019\nA,1.5,2.5\nB,1.7,2.9\n",
        {"place": ["A", "B"], "2018": [1.5, 1.7], "2019": [2.5, 2.9]},
    ),
    "years alone": ("2018,2019\n1.5,2.5\n1.7,2.9\n", {"2018": [1.5, 1.7], "2019": [2.5, 2.9]}),
    "years over counts": (
        "Source: a census\ncountry,2000,2010\nChad,2100,1900\nPeru,45000,52000\n",
        {"country": ["Chad", "Peru"], "2000": [2100, 45000], "2010": [1900, 52000]},
    ),
    "years as data": (
        "2018\t2019\n2019\t2021\n2001\t2003\n",
        {"column 1": [2018, 2019, 2001], "column 2": [2019, 2021, 2003]},
    ),
    "pandas' defaults": (
        ",0,1\n0,0.5,0.9\n1,1.5,0.2\n",
        {"column 1": [0, 1], "0": [0.5, 1.5], "1": [0.9, 0.2]},
    ),
    "those without the index": (
        "0,1\n150.5,900.5\n160.5,950.5\n",
        {"0": [150.5, 160.5], "1": [900.5, 950.5]},
    ),
    "zeros and ones": ("0,1.0\n1,0.0\n1,1.0\n", {"column 1": [0, 1, 1], "column 2": [1, 0, 1]}),
    "a series from zero": ("0\n0.1\n0.2\n", {"column 1": [0, 0.1, 0.2]}),
    "wavelengths": (
        "id,400,410,420\n1,0.5,0.6,0.4\n2,0.7,0.2,0.1\n",
        {"id": [1, 2], "400": [0.5, 0.7], "410": [0.6, 0.2], "420": [0.4, 0.1]},
    ),
    "dates as names": (
        "place,1/22/20,1/23/20\nA,0,4\nB,3,5\n",
        {"place": ["A", "B"], "1/22/20": [0, 3], "1/23/20": [4, 5]},
    ),
    "a known word first": (
        "Name,Lead\nAnn,trace\nBo,0.7\nCy,1.2\n",
        {"Name": ["Ann", "Bo", "Cy"], "Lead": [NAN, 0.7, 1.2]},
    ),
    "any word first": (
        "site,lead\nA,broken\nB,0.7\nC,1.2\n",
        {"site": ["A", "B", "C"], "lead": [NAN, 0.7, 1.2]},
    ),
    "a word first, beside a number": (
        "k,lead\n1,broken\n2,0.7\n3,1.2\n",
        {"k": [1, 2, 3], "lead": [NAN, 0.7, 1.2]},
    ),
    "a word first, and no header": (
        "1.5,broken\n2.5,0.7\n3.5,1.2\n",
        {"column 1": [1.5, 2.5, 3.5], "column 2": [NAN, 0.7, 1.2]},
    ),
    "a word that recurs": ("wave\nbad\n1.5\nbad\n2.5\n", {"wave": [NAN, 1.5, NAN, 2.5]}),
    "escaped quotes": (
        'id,note\n1,"a ""big"" one"\n3,4\n',
        {"id": [1, 3], "note": [NAN, 4]},
    ),
    "a blank cell": (
        "id  temp  rain  wind\n1   10.5   2.0   3.1\n2   11.5         4.2\n",
        {"id": [1, 2], "temp": [10.5, 11.5], "rain": [2, NAN], "wind": [3.1, 4.2]},
    ),
    "blanks at both ends": (
        "   a     b     c\n       2.0   3.1\n 1.5   2.5\n10.5   3.5  14.2\n",
        {"a": [NAN, 1.5, 10.5], "b": [2, 2.5, 3.5], "c": [3.1, NAN, 14.2]},
    ),
    "a blank column": (
        "id  temp  rain  wind\n1   10.5         3.1\n2   11.5         4.2\n",
        {"id": [1, 2], "temp": [10.5, 11.5], "rain": [NAN, NAN], "wind": [3.1, 4.2]},
    ),
    "blanks without a header": (
        "1.5   2.0   3.1\n2.5         4.2\n",
        {"column 1": [1.5, 2.5], "column 2": [2, NAN], "column 3": [3.1, 4.2]},
    ),
    "names with spaces": (
        "time (s)  air speed  height\n1         37.5       120\n2         38.0       125\n",
        {"time (s)": [1, 2], "air speed": [37.5, 38], "height": [120, 125]},
    ),
    "commented names with spaces": (
        "#  air speed   height\n        37.5      120\n         8.0      125\n",
        {"air speed": [37.5, 8], "height": [120, 125]},
    ),
    "units in unaligned names": (
        "time (s) speed (m/s)\n1 37.5\n20 8\n",
        {"time (s)": [1, 20], "speed (m/s)": [37.5, 8]},
    ),
    "cells with spaces": (
        "city        size\nNew York     8.3\nOslo         0.7\nSan Jose     1.0\n",
        {"city": ["New York", "Oslo", "San Jose"], "size": [8.3, 0.7, 1]},
    ),
    "a date and its time": (
        "when               size\n2024-01-31 12:00    8.3\n2024-02-01 13:00    0.7\n",
        {"when": [pd.Timestamp(2024, 1, 31, 12), pd.Timestamp(2024, 2, 1, 13)], "size": [8.3, 0.7]},
    ),
    "a date and its time between tabs": (
        "when\tkind\n2024-01-31 12:00\toak\n2024-02-01 13:00\telm\n",
        {
            "when": [pd.Timestamp(2024, 1, 31, 12), pd.Timestamp(2024, 2, 1, 13)],
            "kind": ["oak", "elm"],
        },
    ),
    "a printed frame": (
        "      a     b\n0   1.5  10.1\n1   2.5   NaN\n2  14.5   9.0\n\n[3 rows x 2 columns]\n",
        {"column 1": [0, 1, 2], "a": [1.5, 2.5, 14.5], "b": [10.1, NAN, 9]},
    ),
    "an optional remark": (
        "a b remark\n1.5 20 fine\n12.5 3\n4 5\n",
        {"a": [1.5, 12.5, 4], "b": [20, 3, 5], "remark": ["fine", NAN, NAN]},
    ),
    "R's row names and a blank": (
        "a\tb\nr1\t1.5\t10.1\nr2\t2.5\t\n",
        {"column 1": ["r1", "r2"], "a": [1.5, 2.5], "b": [10.1, NAN]},
    ),
    "a molecule": (
        "2\nthe water of life\nO 0.0 0.1 0.2\nH -0.7 0.5 0.3\n",
        {"element": ["O", "H"], "x": [0, -0.7], "y": [0.1, 0.5], "z": [0.2, 0.3]},
    ),
    "a sentence above aligned rows": (
        "# These are from a survey of 1987\n  0.5  24.0  88.0\n  8.0  14.5   6.5\n",
        {"column 1": [0.5, 8], "column 2": [24, 14.5], "column 3": [88, 6.5]},
    ),
    "a labelled header": ("Data: y x\n0.1 0.2\n3.5 4\n", {"y": [0.1, 3.5], "x": [0.2, 4]}),
    "words under a commented header": ("#a\tb\nAD\tAndorra\n", {"a": ["AD"], "b": ["Andorra"]}),
    "a number sign as a name": ("#,x\n1,1.5\n2,2.5\n", {"#": [1, 2], "x": [1.5, 2.5]}),
}


@pytest.mark.parametrize(("text", "expected"), TABLES.values(), ids=TABLES)
def test_each_value_lands_under_its_own_name(text, expected):
    assert cells(read(text)) == expected


def test_a_blank_cell_far_down_an_aligned_file_stays_in_place():
    rows = [f"{row:5} {row / 4:8.2f} {row % 7:4}" for row in range(5000)]
    rows[4321] = f"{4321:5} {'':8} {9:4}"
    frame = read("\n".join(["    a        b    c", *rows])).frame
    np.testing.assert_array_equal(frame.iloc[4321], [4321, np.nan, 9])
    assert frame["b"].count() == 4999


@pytest.mark.parametrize(
    ("text", "option", "readings"),
    [
        (
            "x,y\n1.5,10,0.1\n2.5,20,0.2\n",
            "row_names",
            {True: {"x": [10, 20]}, False: {"x": [1.5, 2.5]}},
        ),
        (
            "a b c\n1 2 3\n40 5\n6 70 8\n",
            "pad_rows",
            {True: {"a": [1, 40, 6]}, False: {"a": [1, 6]}},
        ),
        (
            "0,1\n0.5,1.6\n0.1,0.4\n",
            "header",
            {True: {"0": [0.5, 0.1]}, False: {"column 1": [0, 0.5, 0.1]}},
        ),
        (
            "alpha,beta\nfoo,bar\n1.5,2\n3,4\n",
            "header_line",
            {1: {"alpha": [1.5, 3]}, 2: {"foo": [1.5, 3]}},
        ),
    ],
)
def test_two_readings_are_flagged_until_an_option_chooses(text, option, readings):
    with pytest.warns(KDEWarning, match=f"set {option} to choose"):
        assert set(read(text).ambiguous.values()) == {option}
    for choice, expected in readings.items():
        table = read(text, **{option: choice})
        assert not table.ambiguous
        assert expected.items() <= cells(table).items()


def test_any_line_can_be_named_the_header():
    text = "\n" * 2000 + f"# a,b,c\nd,e,f\n{ROWS}"
    assert list(read(text, header_line=2001).frame) == ["a", "b", "c"]
    assert cells(read(text, header_line=2003))["40.5"] == [42.5, 45.5]
    with pytest.raises(DataError, match="Line 7 is empty"):
        read(text, header_line=7)


def test_a_sheet_has_years_as_names_units_and_a_header_line():
    book = openpyxl.Workbook()
    for row in [], ["place", 2018, 2019], [None, "kg", "kg"], ["A", 1.5, 2.5], ["B", 1.7, 2.9]:
        book.active.append(row)
    book.save(content := io.BytesIO())
    table = read_table(content.getvalue())
    assert cells(table) == {"place": ["A", "B"], "2018": [1.5, 1.7], "2019": [2.5, 2.9]}
    assert table.units == {"2018": "kg", "2019": "kg"}
    assert list(read_table(content.getvalue(), header_line=4).frame) == ["A", "1.5", "2.5"]


NAMES = ["depth", "Speed", "air temp", "x", "mass (kg)", "2019", "q3", "rho"]


@st.composite
def written_tables(draw):
    """Return a table, and its text in one of the layouts."""
    names = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=5, unique=True))
    rng, n = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(3, 12))
    columns = {name: (rng.normal(size=n) * 10.0 ** rng.integers(0, 3)).round(2) for name in names}
    for values in list(columns.values())[1:]:
        values[draw(st.lists(st.integers(1, n - 1), max_size=1))] = np.nan
    rows = [
        ["" if np.isnan(v) else f"{v:.2f}" for v in row]
        for row in zip(*columns.values(), strict=True)
    ]
    top = [names, *draw(st.sampled_from([[], [["m/s"] * len(names)], [["real"] * len(names)]]))]
    style, mark = draw(st.sampled_from([*",;\t|<>"])), draw(st.sampled_from(["", "# ", "#"]))
    if style in "<>":
        lines = ["  ".join(f"{cell:{style}10}" for cell in row) for row in (*top, *rows)]
        lines = [(mark if i < len(top) else "").ljust(2) + line for i, line in enumerate(lines)]
    else:
        lines = [mark * (i < len(top)) + style.join(row) for i, row in enumerate((*top, *rows))]
    preamble = draw(st.sampled_from(["", "Report\n\n", "# made on 2024-01-31 by us\n"]))
    ending = draw(st.sampled_from(["\n", "\r\n"]))
    return pd.DataFrame(columns), (preamble + "\n".join(lines)).replace("\n", ending)


@settings(max_examples=100)
@given(written_tables())
def test_a_written_table_reads_back_the_same_or_is_flagged(written):
    expected, text = written
    with collect_warnings():
        table = read(text)
    if not table.ambiguous:
        pd.testing.assert_frame_equal(table.frame, expected, check_column_type=False)


PIECES = [
    *'  ,,;\t|\n\n\n"#@-',
    "1",
    "2.5",
    "a",
    "2019",
    "m/s",
    "<3",
    "1:30",
    "01/02/24",
    "é",
    "\r",
]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_text_gives_a_table_or_a_data_error(text):
    try:
        with collect_warnings():
            assert len(read(text).frame)
    except DataError as error:
        assert "damaged" not in str(error)  # noqa: PT017  (an error is not required)
