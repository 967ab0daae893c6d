"""Every line's role: titles, legends, totals and further tables, in short and long files."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kde_engine import DataError, KDEWarning, read_table
from kde_engine.exceptions import collect_warnings
from tests.kde_engine.table_files import LAYOUTS, zipped

# Each file's shape, and the count and the sum of some columns.
SUMS = {
    "data_row_taken_as_header.csv": ((21, 9), {"Land D": (21, 159.5), "Land A": (15, 117.8)}),
    "data_row_taken_as_header.xlsx": ((21, 9), {"Land D": (21, 159.5), "Land A": (15, 117.8)}),
    "subtitle_taken_as_header.xlsx": ((9, 8), {"2013": (9, 17968937)}),
    "prose_taken_as_header.dat": ((30, 4), {"column 1": (30, 13200), "column 4": (30, 7980)}),
    "settings_then_bare_rows.csv": ((72, 9), {"column 7": (72, 373.9)}),
    "settings_under_header.csv": ((36, 3), {"Output index": (36, 3573.71)}),
    "second_table_below.csv": ((48, 3), {"gain": (48, 25.46)}),
    "simulation_log.txt": ((20, 3), {"Temp": (20, 6023.13384)}),
    "two_line_comment_header.txt": ((24, 5), {"monthly mean": (24, 8866.3)}),
    "two_line_fixed_width.txt": ((2, 4), {"Mass": (2, 4), "Size": (2, 7)}),
    "flagged_values.tsv": ((30, 4), {"2019": (30, 1766.7), "2018": (30, 1770.2)}),
    "marked_values.txt": ((36, 4), {"sun": (33, 5374.5)}),
    "cover_sheet_first.xlsx": ((21, 9), {"Land A": (21, 176.5)}),
    "metadata_first.zip": ((31, 4), {"gust": (31, 371.3)}),
    "legend_below.csv": ((48, 3), {"temp": (48, 268.6)}),
}


def expect_sums(frame, shape, sums):
    assert frame.shape == shape
    for name, expected in sums.items():
        assert (frame[name].count(), frame[name].sum()) == pytest.approx(expected)


@pytest.mark.parametrize("name", SUMS)
def test_a_public_file_s_layout(name):
    expect_sums(read_table(LAYOUTS / name).frame, *SUMS[name])


@pytest.mark.parametrize(
    ("name", "warning", "shape", "sums"),
    [
        ("legend_then_comment_header.txt", "990", (120, 6), {"SPD": (120, 5161)}),
        ("header_one_short.csv", "last is left unnamed", (24, 5), {"Mean": (24, 8870.15)}),
    ],
)
def test_a_layout_with_a_doubt(name, warning, shape, sums):
    with pytest.warns(KDEWarning, match=warning):
        expect_sums(read_table(LAYOUTS / name).frame, shape, sums)


def roles(table):
    return {number: role for number, role, _ in table.lines}


def written(lines, form):
    """Write lines of cells as text with this separator, or as a sheet."""
    if form == "sheet":
        book = openpyxl.Workbook()
        for line in lines:
            book.active.append(line)
        book.save(content := io.BytesIO())
        return content.getvalue()
    if form == "aligned":
        cells = ([f"{cell:>10}" for cell in line] if line[1:] else line for line in lines)
        return "\n".join(map("".join, cells)).encode()
    return "\r\n".join(form.join(map(str, line)) for line in lines).encode()


NAMES = ["depth", "speed", "mass"]
TOPS = [[], [["A survey of the lakes"], []], [["Made in 2020 by the college"], ["Version: 2"]]]
BOTTOMS = {
    "nothing": ([], None),
    "a legend": ([[], ["depth: below the surface"], ["Made up in 2020"]], "legend"),
    "a source": ([["Source: a census of 2020"]], "legend"),
    "a total": ([["Total", 1e6, 2e6]], "total"),
    "a like table": ([[], ["By year"], NAMES, [1.5, 2.5, 3.5], [4.5, 1.5, 2.5]], "other table"),
    "a wider table": ([[], list("pqrst"), [1, 5, 3, 8, 2], [7, 2, 9, 4, 4]], "other table"),
}
STRAYS = {"nothing": None, "the names": NAMES, "a message": ["The sensor was reset"]}


@settings(max_examples=40)
@given(
    st.sampled_from([",", ";", "\t", " ", "aligned", "sheet"]),
    st.sampled_from([12, 12, 1500]),
    st.sampled_from(TOPS),
    st.sampled_from(list(STRAYS)),
    st.sampled_from(list(BOTTOMS)),
)
def test_the_rows_and_nothing_else_are_data(form, count, top, stray, bottom):
    values = np.random.default_rng(0).normal(20, 3, (count, 3)).round(2)
    rows, (below, role) = values.tolist(), BOTTOMS[bottom]
    if STRAYS[stray]:
        rows.insert(count * 5 // 6, STRAYS[stray])
    lines = [*top, NAMES, *rows, *below]
    table = read_table(written(lines, form))
    pd.testing.assert_frame_equal(table.frame, pd.DataFrame(values, columns=NAMES))
    assert roles(table)[len(top) + 1] == "names"
    assert roles(table)[len(lines)] == (role or "data")
    assert any("among the data" in note for note in table.notes) == bool(STRAYS[stray])


TWO = b"Lakes\nx,y\nm,kg\n1,2.5\n4,1.5\n2,3.5\n\nRivers\nu,v\n7,1\n9,3\n\nSource: us\n"


def test_each_line_has_its_role_and_its_text():
    table = read_table(TWO)
    assert [text for *_, text in table.lines] == TWO.decode().splitlines()
    assert list(roles(table).values()) == [
        *("title", "names", "units", "data", "data", "data", "blank"),
        *("other table",) * 4,
        *("blank", "legend"),
    ]


def test_a_second_table_is_named_and_can_be_chosen():
    table = read_table(TWO)
    assert table.sheets == ("Lakes", "Rivers")
    assert (
        "Another table is on lines 9 to 11, with 2 rows; set header_line to choose." in table.notes
    )
    for choice in {"sheet": "Rivers"}, {"sheet": 1}, {"header_line": 9}, {"first_line": 10}:
        assert read_table(TWO, **choice).frame.to_dict("list") == {"u": [7, 9], "v": [1, 3]}


@pytest.mark.parametrize("form", [",", "aligned", "sheet"])
def test_the_first_and_the_last_row_can_be_named(form):
    content = written([["x", "y"], *([n, n * n % 17 + 0.5] for n in range(2, 2500))], form)
    table = read_table(content, first_line=2000, last_line=2002)
    assert table.frame["x"].tolist() == [2000, 2001, 2002]
    assert [roles(table)[n] for n in (1, 1999, 2000)] == ["names", "left out", "data"]
    early = read_table(content, last_line=10)
    assert (len(early.frame), early.sheets[1:]) == (9, ())
    assert read_table(content, first_line=1, last_line=2).frame.shape == (2, 2)


def test_a_named_last_row_is_data_and_joins_the_tables_above_it():
    assert len(read_table(b"k,x\na,1\nb,2\nc,4\nTotal,7\n", last_line=5).frame) == 4
    with collect_warnings():
        assert read_table(TWO, header_line=2, last_line=11).frame["x"].tolist() == [1, 4, 2, 7, 9]


def test_lines_that_contradict_each_other_or_the_file_are_refused():
    with pytest.raises(ValueError, match="first_line is 2, but must lie below header_line, 2"):
        read_table(TWO, header_line=2, first_line=2)
    with pytest.raises(DataError, match="Line 99 is empty or absent"):
        read_table(TWO, first_line=99)


ROWS = "north,12,3.5\nsouth,30,1.25\neast,7,2\nwest,11,4\n"


@pytest.mark.parametrize(
    "text",
    [
        f"{ROWS}All regions,60,10.75\n",
        f"{ROWS},60,10.75\n",
        f"Whole land,60,10.75\n{ROWS}",
        f"{ROWS}\nMean,15,2.69\nSD,10.2,1.3\nMax,30,4\n",
        ROWS.replace("east", "Subtotal,42,4.75\neast"),
    ],
)
def test_totals_are_known_by_their_sums_or_their_names(text):
    table = read_table(f"region,n,area\n{text}".encode())
    assert table.frame["n"].tolist() == [12, 30, 7, 11]
    assert "total" in roles(table).values()


@pytest.mark.parametrize("last", ["Max,30,4", "Centre,60,1", "Centre,,", "Centre,broken,lost"])
def test_an_odd_last_row_is_still_a_row(last):
    text = f"region,n,area\n{ROWS.title()}{last}\n"
    assert len(read_table(text.encode()).frame) == 5


def test_a_skipped_line_that_may_be_a_row_gets_a_warning():
    rows = "1.5,2\n2.5,7\n3.5,1\n4.5,3\n5.5,4\n"
    with pytest.warns(KDEWarning, match="line 7, 'Reset,again'. It may be a flawed row"):
        assert len(read_table(f"x,y\n{rows}Reset,again\n{rows}".encode()).frame) == 10


MEASURED = "".join(f"Place {n},{n * 7 % 11}.5,{n * 5 % 13}.25\n" for n in range(12))
HEADS = {
    "rows without values": ("k,x,y\nA,,\nB,,\nC,,\nD,,\nE,,\n", ["k", "x", "y"], 17),
    "rows with a code": (
        "k,x,y\n" + "".join(f"{k},unknown,\n" for k in "ABCDE"),
        ["k", "x", "y"],
        17,
    ),
    "short rows": ("k,x,y\n" + "".join(f"Place {n},1.5\n" for n in range(5)), ["k", "x", "y"], 17),
    "years under merged names": ("k,Men,\n,2019,2020\n", ["k", "Men 2019", "Men 2020"], 12),
    "a list of settings": (
        "Title,Prices,Wages\nKey,AB,CD\nUnit,EUR,USD\nReleased,2025-01-15,2025-02-15\nNotes,,\n",
        ["Title", "Prices", "Wages"],
        12,
    ),
    "settings with tabs": ("Latitude:\t45.0\nLongitude:\t8.0\n\nk,x,y\n", ["k", "x", "y"], 12),
}


@pytest.mark.parametrize(("head", "names", "count"), HEADS.values(), ids=HEADS)
def test_what_stands_between_the_names_and_the_first_clear_row(head, names, count):
    frame = read_table((head + MEASURED).encode()).frame
    assert (list(frame), len(frame)) == (names, count)


NUMBERS = "".join(f"{n}.5 {n * 7 % 11}.25 {n * 5 % 13}.75\n" for n in range(20))


@pytest.mark.parametrize(
    "prose",
    [
        "Data from Oslo\n\n",
        "A survey\nThe college\nOslo 0316 Norway\n",
        "Variables in order:\n CRIM crime rate\n AGE old units\n\n",
        "Tree heights\nMeasured in 1998 at 3 plots, by us\n\n",
    ],
)
def test_prose_with_a_word_for_each_column_is_no_header(prose):
    table = read_table((prose + NUMBERS).encode())
    assert (list(table.frame), len(table.frame)) == (["column 1", "column 2", "column 3"], 20)


@pytest.mark.parametrize(
    "text",
    [
        f"Gain 10 10\nOffset 0 0\n{NUMBERS}",
        f"Serial 8842 8843\n{NUMBERS}",
        f"{NUMBERS}Elapsed 12.5 s\n",
    ],
)
def test_a_named_number_at_either_end_is_no_row(text):
    assert len(read_table(f"t a b\n{text}".encode()).frame) == 20


def test_a_control_among_doses_is_a_row():
    text = f"dose a b\nControl 1.2 0.3\nVehicle 1.4 0.2\n{NUMBERS}Blank 2.5 1.5\n"
    assert read_table(text.encode()).frame["a"].count() == 23


def test_two_single_columns_are_two_tables():
    table = read_table(b"x\n1\n4\n2\n8\n5\n7\n\ny\n3\n9\n6\n2\n4\n")
    assert (table.frame["x"].tolist(), len(table.sheets)) == ([1, 4, 2, 8, 5, 7], 2)


def test_small_counts_that_add_up_by_chance_are_a_row():
    assert len(read_table(b"k,m,n\nA,1,0\nB,0,2\nC,2,1\nD,0,0\nE,3,3\n").frame) == 5


def test_the_numbers_of_a_plate_s_columns_are_names():
    wells = pd.DataFrame(
        np.random.default_rng(0).random((8, 12)).round(3), list("ABCDEFGH"), range(1, 13)
    )
    frame = read_table(f"Wavelength,600\n\n{wells.to_csv()}".encode()).frame
    np.testing.assert_array_equal(frame[list(map(str, wells))], wells)


def test_titled_blocks_under_one_header_are_tables_of_their_own():
    rows = "".join(f"{200101 + n},  {n * 7 % 11}.39,  {n % 5}.52\n" for n in range(12))
    titles = "Returns by value", "Returns by count", "Firms", "Sizes"
    content = "".join(f"  {title}\n,Food,Cars\n{rows}\n\n" for title in titles).encode()
    table = read_table(content)
    assert (table.sheets, table.frame.shape) == (titles, (12, 3))


def test_a_group_s_total_is_left_out_and_a_category_named_total_is_kept():
    shops = "".join(f"{k},4\n{k},7\n{k} total,11\n" for k in ("North", "South", "East"))
    assert read_table(f"k,n\n{shops}".encode()).frame["n"].tolist() == [4, 7] * 3
    assert len(read_table(b"k,n\n" + b"Men,4\nWomen,7\nTotal,11\n" * 3).frame) == 9


def test_a_quoted_cell_of_several_lines_is_one_row_far_down_too():
    frame = pd.DataFrame({"x": np.arange(3000) / 4, "note": "plain", "y": 1.5})
    frame.loc[[5, 994, 2000, 2995], "note"] = 'some\n\nSource: "lines", too\n# of text'
    text = frame.to_csv(index=False) + '\n"A legend\nof two lines"\n'
    assert read_table(text.encode()).frame.to_csv() == frame.to_csv()


def test_the_largest_visible_sheet_is_taken_and_the_others_are_named():
    book = openpyxl.Workbook()
    book.active.append(["Revised in", 2020])
    for name, count in ("long", 6000), ("hidden", 7000), ("short", 9):
        sheet = book.create_sheet(name)
        for row in [name], *([n / 2] for n in range(count)):
            sheet.append(row)
    book["hidden"].sheet_state = "hidden"
    book.save(content := io.BytesIO())
    table = read_table(content.getvalue())
    assert list(table.frame) == ["long"]
    assert table.notes[-1] == "Not read: 'Sheet', 'hidden' and 'short'."


def test_the_archive_s_file_with_the_most_numbers_is_taken():
    prose = "In 2020 we measured 12 lakes, and more will follow.\n" * 99
    entries = {"a.txt": prose, "b.csv": "x,y\n1,2\n", "c.dat": "u v\n" + "1.5 2\n3 4.5\n" * 9}
    assert list(read_table(zipped(entries)).frame) == ["u", "v"]
