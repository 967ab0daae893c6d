import gzip
import io
import json
import pickle
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from kde_engine import DataError, KDEWarning, read_table
from kde_engine.tables import limits

CLEAN = "size,price,kind\n1.5,1200.25,a\n-0.25,,b\n30,7,a\n"
EXPECTED = pd.DataFrame(
    {"size": [1.5, -0.25, 30], "price": [1200.25, np.nan, 7], "kind": ["a", "b", "a"]}
)


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def read(text, **options):
    return read_table(text.encode(), **options)


SAME = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": "size;price;kind\n1,5;1.200,25 €;a\n-0,25;–;b\n30;7 €;a".encode("cp1252"),
    "thousands": b'size,price,kind\n1.5%,"$1,200.25",a\n(0.25%),n/a,b\n30%,$7,a',
    "spaced thousands": "size\tprice\tkind\n1,5\t1\u202f200,25\ta\n−0,25\tNA\tb\n30\t7\ta".encode(),
    "title": f"Survey, 2024\n\nmade by us\n{CLEAN}".encode(),
    "comments": ("# one, two, three\n" + CLEAN.replace("30,", "# a remark\n30,")).encode(),
    "declared separator": ("sep=|\n" + CLEAN.replace(",", "|")).encode(),
    "empty rows": CLEAN.replace("\n", ",\n,,,\n\n").encode(),
    "carriage returns": CLEAN.replace("\n", "\r").encode(),
    "both line endings": CLEAN.replace("\n", "\r\n").encode(),
    "spaces": CLEAN.replace(",", " , ").encode(),
    "aligned": b"  size    price kind\n   1.5  1200.25  a\n -0.25     -  b\n    30     7  a\n",
    "commented header": b"# size price kind\n1.5 1200.25 a\n-0.25 nan b\n30 7 a\n",
    "units": CLEAN.replace("kind\n", "kind\n(mm),$,-\n").encode(),
    "total": f"{CLEAN}31.25,1207.25,Total".encode(),
    "fenced": f"```csv\n{CLEAN}```".encode(),
    "other digits and minus": CLEAN.replace("30", "３０").replace("-0.25", "0.25-").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "excel": saved(lambda f: EXPECTED.to_excel(f, index=False, startrow=2, startcol=1)),
    "ods": saved(lambda f: EXPECTED.to_excel(f, index=False, engine="odf")),
    "parquet": saved(EXPECTED.to_parquet),
    "json": EXPECTED.to_json(orient="records").encode(),
    "json lines": EXPECTED.to_json(orient="records", lines=True).encode(),
    "json under a key": json.dumps(
        {"rows": json.loads(EXPECTED.to_json(orient="records"))}
    ).encode(),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_reads_as_the_clean_file(content):
    assert read_table(content).frame.to_csv() == EXPECTED.to_csv()


def test_paths_and_open_files(tmp_path):
    (path := tmp_path / "misnamed.xlsx").write_text(CLEAN)
    for source in path, str(path), io.StringIO(CLEAN), io.BytesIO(CLEAN.encode()):
        assert read_table(source).frame.to_csv() == EXPECTED.to_csv()
    with pytest.raises(DataError, match="No such file"):
        read_table(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.5,2\n3,4.5", {"column 1": [1.5, 3], "column 2": [2, 4.5]}),
        ("1.5\n2.5", {"column 1": [1.5, 2.5]}),
        ("body mass\n1.5\n\n2.5", {"body mass": [1.5, 2.5]}),
        ("mass\n1,5\n2,25", {"mass": [1.5, 2.25]}),
        ("1,5\n2,05", {"column 1": [1.5, 2.05]}),
        ("1,5\n2\n3,25", {"column 1": [1.5, 2, 3.25]}),
        ("x,y\n1,5\n2,25", {"x": [1, 2], "y": [5, 25]}),
        ("x,y\n1.234,2.345", {"x": [1.234], "y": [2.345]}),
        ("x;y\n1,234;0,5\n2,345;1", {"x": [1.234, 2.345], "y": [0.5, 1]}),
        ("x;y\n1.234;0,5\n2.345;1", {"x": [1234, 2345], "y": [0.5, 1]}),
        ("a,a,a (2),高さ\n1,2,3,4", {"a": [1], "a (3)": [2], "a (2)": [3], "高さ": [4]}),
        (",x\n0,1.5\n1,2.5", {"column 1": [0, 1], "x": [1.5, 2.5]}),
        ('"x" "y"\n"r" 1 2\n"s" 3 4', {"column 1": ["r", "s"], "x": [1, 3], "y": [2, 4]}),
        ('x,note\n1,"two\nlines, too"\n2,b', {"x": [1, 2], "note": ["two\nlines, too", "b"]}),
        ("x\n0.1234567890123456789\n1e-300", {"x": [0.1234567890123456789, 1e-300]}),
    ],
)
def test_layouts(text, expected):
    assert read(text).frame.to_dict("list") == expected


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ('x,y\n"1,234",1\n"2,500",2', {"decimal": {".": 1234, ",": 1.234}}),
        ("x;y\n1.234;1\n2.500;2", {"decimal": {".": 1.234, ",": 1234}}),
        ("1,5\n2,25", {"separator": {"comma": 1, "none": 1.5}}),
        (
            "day,y\n01/02/2024,1\n03/04/2024,2",
            {"day_first": {True: pd.Timestamp(2024, 2, 1), False: pd.Timestamp(2024, 1, 2)}},
        ),
    ],
)
def test_an_ambiguous_file_says_so_and_takes_a_choice(text, choices):
    ((option, readings),) = choices.items()
    with pytest.warns(KDEWarning, match=f"set {option}"):
        table = read(text)
    assert table.ambiguous[table.frame.columns[0]] == option
    for choice, first in readings.items():
        assert read(text, **{option: choice}).frame.iloc[0, 0] == first


@pytest.mark.parametrize(
    "dates",
    [
        ("2024-02-01 13:30", "2024-02-25"),
        ("2024-02-01T14:30:00+01:00", "2024-02-25T00:00:00Z"),
        ("01.02.2024 13:30", "25.02.2024"),
        ("2/1/24 1:30 PM", "2/25/24"),
        ("1 Feb 2024 13:30", "February 25, 2024"),
    ],
)
def test_dates(dates):
    frame = read("when;y\n{};1\n{};2".format(*dates)).frame
    assert list(frame["when"]) == [pd.Timestamp(2024, 2, 1, 13, 30), pd.Timestamp(2024, 2, 25)]


def test_a_cell_that_is_no_number_is_counted_and_shown():
    table = read("x,y\n1,2\nc5,3\n4,4")
    assert table.frame["x"].isna().tolist() == [False, True, False]
    assert "1, such as 'c5' in row 2" in table.notes[-1]


def test_sheets():
    book = openpyxl.Workbook()
    for name, rows in (
        ("first", [["x"], [1.234]]),
        ("second", [["day", "x"], [pd.Timestamp(2024, 3, 4), "2,5"]]),
    ):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = saved(book.save)
    assert read_table(content).frame.to_dict("list") == {"x": [1.234]}
    table = read_table(content, sheet="second")
    assert table.frame.to_dict("list") == {"day": [pd.Timestamp(2024, 3, 4)], "x": [2.5]}
    assert table.sheets == ("Sheet", "first", "second")
    with pytest.raises(DataError, match="Choose from: Sheet, first, second"):
        read_table(content, sheet="third")


def test_numpy_arrays():
    for array in np.arange(6, dtype=">f4").reshape(3, 2), np.arange(3):
        frame = read_table(saved(lambda f, array=array: np.save(f, array))).frame
        np.testing.assert_array_equal(frame, array.reshape(3, -1))


def far_cell():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ALL1000000"] = 1
    return saved(book.save)


REFUSED = {
    "empty": (b" \n", "no rows"),
    "header only": (b"x,y\n", "no rows"),
    "ragged": (b"x,y\n1,2\n3,4\n5,6,7\n8,9\n", "Row 3 has more cells"),
    "open quote": (b'x,y\n1,2\n3,4\n5,"6\n', "stray quote"),
    "pickle": (pickle.dumps([1, 2]), "pickle"),
    "objects": (saved(lambda f: np.save(f, np.array([{}]))), "unsafe"),
    "cube": (saved(lambda f: np.save(f, np.zeros((2, 2, 2)))), "a row per point"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"abc" * 20, "neither text"),
    "broken json": (b'[{"x": 1}, {"x"', "JSON is broken"),
    "cut gzip": (SAME["gzip"][:30], "damaged"),
    "cut excel": (SAME["excel"][:900], "damaged"),
    "cut parquet": (SAME["parquet"][:90], "damaged"),
    "wide": (b",".join([b"1.5"] * 2001), "2,001 columns"),
    "far cell": (far_cell(), "cells, and the limit"),
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.values(), ids=REFUSED)
def test_refusals_name_their_cause(content, cause):
    with pytest.raises(DataError, match=cause):
        read_table(content)


@pytest.mark.parametrize("name", ["clean", "gzip", "excel", "parquet", "json"])
def test_the_row_limit_holds_in_every_format(name, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    with pytest.raises(DataError, match="rows, and the limit is 2"):
        read_table(SAME[name])


def test_the_size_limit_holds_after_decompression(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10**6)
    text = b"1.5\n" * 300_000
    for content, cause in (text, "1 MB"), (gzip.compress(text), "1 MB once unpacked"):
        with pytest.raises(DataError, match=cause):
            read_table(content)


@pytest.mark.parametrize(("repeated", "count"), [("rows", 20_000_000), ("columns", 3000)])
def test_an_ods_sheet_s_repeats_count_toward_the_limits(repeated, count):
    pd.DataFrame({"a": [1.5]}).to_excel(plain := io.BytesIO(), engine="odf", index=False)
    tag = b"<table:table-row" if repeated == "rows" else b"<table:table-cell"
    marked = tag + f' table:number-{repeated}-repeated="{count}"'.encode()
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(large := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(tag, marked))
    with pytest.raises(DataError, match=f"{count:,} {repeated}"):
        read_table(large.getvalue())


def test_a_stray_byte_does_not_garble_a_utf8_file():
    table = read_table("Größe,価格,where\n1,5 €,Köln\n2,6 €,Caf".encode() + b"\xe9\n")
    assert table.frame.to_dict("list") == {
        "Größe": [1, 2],
        "価格": [5, 6],
        "where": ["Köln", "Café"],
    }
    assert any("a few bytes" in note for note in table.notes)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Длина лепестка", "Ширина листа"]),
        ("gb18030", ["花瓣的长度测量", "叶片的宽度测量"]),
    ],
)
def test_other_scripts_are_not_taken_for_utf8(encoding, names):
    table = read_table(f"{','.join(names)}\n1,5\n2,6\n".encode(encoding))
    assert not any("utf-8" in note for note in table.notes)
    assert table.frame.to_numpy().tolist() == [[1, 5], [2, 6]]


def test_a_sheet_of_notes_is_passed_over():
    with pd.ExcelWriter(content := io.BytesIO()) as writer:
        pd.DataFrame({"Notes": ["see the next sheet"]}).to_excel(
            writer, sheet_name="Read me", index=False
        )
        pd.DataFrame({"size": [1.5, 4]}).to_excel(writer, sheet_name="Data", index=False)
    assert read_table(content.getvalue()).frame.to_dict("list") == {"size": [1.5, 4]}
    assert list(read_table(content.getvalue(), sheet=0).frame) != ["size"]
