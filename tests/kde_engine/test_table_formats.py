import datetime
import gzip
import json
import sqlite3
import tarfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from astropy.io import fits
from astropy.table import MaskedColumn, Table
from hypothesis import given, settings
from hypothesis import strategies as st

from kde_engine import DataError, KDEWarning, read_table
from kde_engine.tables.formats import arrow_files, signatures
from kde_engine.tables.table import Options
from tests.kde_engine.table_files import WRITERS, astropy_file, saved, zipped

FRAME = pd.DataFrame({"size": [1.5, -0.25, 30], "price": [12.25, np.nan, 7], "kind": list("aba")})
DETECT = Options(*[None] * 6)


def quickly(examples):
    return settings(max_examples=examples, derandomize=True, database=None, deadline=None)


def cells(content, **options):
    """Return the columns as lists, with None for a missing value."""
    frame = read_table(content, **options).frame
    return frame.astype(object).where(frame.notna(), None).to_dict("list")


def as_json(data):
    return json.dumps(data).encode()


@st.composite
def frames(draw):
    rows = draw(st.integers(1, 5))

    def column(values):
        return draw(st.lists(values, min_size=rows, max_size=rows))

    numbers = st.integers(-(10**6), 10**6).map(lambda n: n / 64)  # exact in every format
    return pd.DataFrame(
        {
            "size": column(numbers),
            "kind": column(st.sampled_from(["oak", "elm", "Ash"])),
            "price": [0.5, *column(numbers | st.just(np.nan))[1:]],
        }
    )


@pytest.mark.parametrize("form", WRITERS)
@quickly(3)
@given(frame=frames())
def test_a_written_table_reads_back(form, frame):
    table = read_table(WRITERS[form](frame))
    pd.testing.assert_frame_equal(table.frame, frame, check_dtype=False, check_exact=True)
    assert not table.sheets[1:]


def read_or_refuse(content):
    """Fail on any error but a refusal, also on one that the child process passes on as such."""
    try:
        return read_table(content).frame.size > 0
    except DataError as error:
        return not str(error).startswith("The table cannot be read")


@pytest.mark.filterwarnings("ignore::kde_engine.KDEWarning")
@pytest.mark.parametrize("form", WRITERS)
def test_a_mutated_file_gives_a_table_or_a_refusal(form):
    valid = WRITERS[form](FRAME)
    edit = st.tuples(st.integers(0, len(valid)), st.integers(0, 3), st.binary(max_size=3))

    @quickly(6)
    @given(st.lists(edit, min_size=1, max_size=3), st.booleans())
    def check(edits, cut):
        content = bytearray(valid)
        for place, length, new in edits:
            content[place : place + length] = new
        assert read_or_refuse(bytes(content[: edits[0][0]] if cut else content))

    check()


KEYS = st.sampled_from(["0", "1", "a", "data", "columns", "index", "name", "features", "type"])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | KEYS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=8,
)


@pytest.mark.filterwarnings("ignore::kde_engine.KDEWarning")
@quickly(60)
@given(st.binary(max_size=60) | JSON.map(as_json))
def test_arbitrary_bytes_give_a_table_or_a_refusal(content):
    assert read_or_refuse(content)


@pytest.mark.parametrize(
    "start",
    ["BZh9", "PAR1", "[m]", "[0-9]", "CDF", "root", "ORC", "BM", "SIMPLE", "<5", "@id", "X"],
)
def test_text_that_starts_like_another_format_is_text(start):
    content = f"{start},y\n1.5,2\n2.5,3\n".encode()
    assert signatures.identify(content) is None
    assert cells(content)["y"] == [2, 3]


@pytest.mark.parametrize(
    "text",
    [
        "|a|b|\n|1|2|\n",
        "|a|b|\n+-+-+\n|1|2|\n",
        "| a | b |\n|---|---|\n| 1 | 2 |\n",
        "|a|b|\n|c|d|\n|c|d|\n|i|r|\n|1|2|",
    ],
)
def test_text_between_bars_is_not_ipac(text):
    assert signatures.identify(text.encode()) is None


def test_a_zip_of_several_tables_offers_a_choice():
    about = "These data were collected in 2020.\nAsk us for more."
    content = zipped({"about.txt": about, "a.csv": "x\n1", "b.csv": "y\n2", "c.pdf": "%PDF-1.4"})
    table = read_table(content)
    assert table.sheets == ("about.txt", "a.csv", "b.csv")
    assert "This is the sheet 'a.csv', one of 3." in table.notes
    assert cells(content, sheet="b.csv") == cells(content, sheet=np.int64(2)) == {"y": [2]}
    with pytest.raises(DataError, match=r"Choose from: about\.txt, a\.csv, b\.csv"):
        read_table(content, sheet=3)


def test_packed_text_keeps_its_notes_types_and_doubts():
    text = "Größe;day;word\n1.234;2024-02-25;é\n2.500;2024-02-26;\n".encode("cp1252")
    with pytest.warns(KDEWarning, match="set decimal"):
        packed = read_table(gzip.compress(text))
    with pytest.warns(KDEWarning, match="set decimal"):
        plain = read_table(text)
    pd.testing.assert_frame_equal(packed.frame, plain.frame)
    assert vars(packed) | {"frame": None} == vars(plain) | {"frame": None}
    assert list(map(type, packed.notes)) == list(map(type, plain.notes))
    packed.frame.iloc[0, 0] = 1  # is writable


def test_an_npz_joins_arrays_of_one_length():
    arrays = {"bins": [0, 9], "X": [[1, 2], [3, 4], [5, 6]], "y": [7, 8, 9], "seed": 1, "o": [{}]}
    content = saved(lambda f: np.savez(f, **arrays))
    table = read_table(content)
    assert table.frame.to_dict("list") == {"X 1": [1, 3, 5], "X 2": [2, 4, 6], "y": [7, 8, 9]}
    assert table.sheets == ("bins", "X, y")
    assert "'seed', 'o'" in table.notes[1]
    assert cells(content, sheet="bins") == {"bins": [0, 9]}


def test_arrow_s_durations_and_times_keep_their_types():
    frame = pd.DataFrame({"lap": pd.to_timedelta([90], "s"), "at": [datetime.time(8, 30)]})
    raw = arrow_files.read_feather(saved(frame.to_feather), DETECT, [])
    assert raw.frame.iloc[0].tolist() == [pd.Timedelta(seconds=90), datetime.time(8, 30)]


def test_dates_with_a_zone_survive_the_child_process():
    frame = pd.DataFrame({"when": pd.to_datetime(["2024-02-01T14:30+01:00", None], utc=True)})
    assert cells(frame.to_parquet()) == {"when": [frame["when"][0], None]}


NAMED = pd.DataFrame({"n": [1, 2], "kind": ["a", "b"]}, index=["p", "q"])
JSON_CASES = {
    **{
        f"named rows, {orient}": (
            NAMED.to_json(orient=orient).encode(),
            {"index": ["p", "q"], "n": [1, 2], "kind": ["a", "b"]},
        )
        for orient in ("columns", "index", "split", "table")
    },
    "values": (b"[[1,2],[3,4]]", {"column 1": [1, 3], "column 2": [2, 4]}),
    "series": (pd.Series([1.5, 2]).to_json().encode(), {"column 1": [1.5, 2]}),
    "split series": (pd.Series([1.5], name="v").to_json(orient="split").encode(), {"v": [1.5]}),
    "years": (b'{"2018":{"0":1,"1":2},"2019":{"0":3,"1":4}}', {"2018": [1, 2], "2019": [3, 4]}),
    "one record": (b'{"a":1,"b":{"c":2}}', {"a": [1], "b.c": [2]}),
    "unequal lists": (b'{"title":"t","a":[1,2],"b":[3]}', {"a": [1, 2], "b": [3, None]}),
    "inner lists": (b'{"lat":5,"hourly":{"t":[1,2],"v":[3,4]}}', {"t": [1, 2], "v": [3, 4]}),
    "inner records": (
        b'{"result":{"fields":[{"id":"x"}],"rows":[{"x":1},{"x":2}]}}',
        {"x": [1, 2]},
    ),
}


@pytest.mark.parametrize(("content", "expected"), JSON_CASES.values(), ids=JSON_CASES)
def test_json_shapes(content, expected):
    assert cells(content) == expected


def test_json_that_may_be_transposed_is_flagged():
    with pytest.warns(KDEWarning, match="columns or rows"):
        found = cells(b'{"a":{"p":1,"q":2},"b":{"p":3,"q":4}}')
    assert found == {"index": ["p", "q"], "a": [1, 2], "b": [3, 4]}


def test_geojson_points():
    shapes = [("Point", [10, 50]), ("MultiPoint", [[1, 2], [3, 4]]), ("LineString", [[0, 0]] * 2)]
    features = [
        {"type": "Feature", "properties": {"m": m}, "geometry": {"type": kind, "coordinates": at}}
        for m, (kind, at) in enumerate(shapes)
    ]
    collection = {"type": "FeatureCollection", "bbox": [0, 0, 10, 50], "features": features}
    expected = {"longitude": [10, 1, 3, None], "latitude": [50, 2, 4, None], "m": [0, 1, 1, 2]}
    assert cells(as_json(collection)) == cells(b"\n".join(map(as_json, features))) == expected
    projected = collection | {"crs": {"type": "name", "properties": {"name": "EPSG:27700"}}}
    assert list(cells(as_json(projected))) == ["x", "y", "m"]


def test_arff_with_quotes_dates_sparse_rows_and_weights():
    text = """@relation r
        @attribute 'body mass' numeric % in g
        @attribute place {Köln, 'New York, NY'}
        @attribute day date "MM/dd/yyyy"
        @data
        1.5, 'New York, NY', 02/01/2024
        % a remark
        ?,?,?, {3}
        {2 03/04/2024}
    """
    assert cells(text.encode()) == {
        "body mass": [1.5, None, 0],
        "place": ["New York, NY", None, "Köln"],
        "day": [pd.Timestamp(2024, 2, 1), None, pd.Timestamp(2024, 3, 4)],
        "weight": [1, 3, 1],
    }


@pytest.mark.parametrize("form", ["fits", "ecsv", "ipac"])
def test_astronomers_units_and_nulls(form):
    table = Table({"n": MaskedColumn([1, 2], mask=[False, True]), "ra": [10.5, 11]})
    table["ra"].unit = "deg"
    content = astropy_file(table, form)
    assert cells(content) == {"n": [1, None], "ra": [10.5, 11]}
    assert read_table(content).units == {"ra": "deg"}


def test_fits_extensions_are_sheets_and_vectors_are_columns():
    stars = fits.BinTableHDU(Table({"at": [[1, 2], [3, 4]], "flux": np.ones((2, 500))}), name="S")
    text = fits.TableHDU.from_columns([fits.Column("z", "F5.2", array=[0.25])])
    content = saved(fits.HDUList([fits.PrimaryHDU(np.ones((2, 2))), stars, text]).writeto)
    table = read_table(content)
    assert table.frame.to_dict("list") == {"at 1": [1, 3], "at 2": [2, 4]}
    assert table.sheets == ("S", "HDU 2")
    assert "'flux'" in table.notes[1]
    assert cells(content, sheet=1) == {"z": [0.25]}


def sqlite_file():
    database = sqlite3.connect(":memory:")
    database.execute("create table t (x)")
    content = database.serialize()
    database.close()
    return content


def tar_file(stream):
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("t.csv"))


def locked_zip():
    content = bytearray(zipped({"t.csv": "x\n1"}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


REFUSED = {
    "SQLite": sqlite_file(),
    "CDF-5": b"CDF\x05\0\0\0\0",
    "neither text nor a known format": b"\x01\x02\x81\0 settings \x8d\x03" * 9,
    "PDF": b"%PDF-1.7\n1 0 obj",
    "HTML": FRAME.to_html().encode(),
    "XML": FRAME.to_xml(parser="etree").encode(),
    "zstd": pa.compress(b"x\n1", "zstd", asbytes=True),
    "tar": saved(tar_file),
    "Word": zipped({"[Content_Types].xml": "<a/>", "word/document.xml": "<a/>"}),
    "shapefile": zipped({"a.shp": b"\0\0\x27\x0a\0\0", "a.prj": "GEOGCS[]"}),
    "JPEG": zipped({"photo.jpg": b"\xff\xd8\xff\xe0"}),
    "password": locked_zip(),
    "FITS image": saved(fits.PrimaryHDU(np.ones((2, 2))).writeto),
    "GeoJSON without points": as_json({"type": "LineString", "coordinates": [[0, 0], [1, 1]]}),
    "line 3 of the IPAC": b"|  a |  b |\n|real|real|\n  1.5-2.25\n",
    "empty": zipped({}),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_not_read_is_named_and_not_called_damaged(name):
    with pytest.raises(DataError, match=name) as refusal:
        read_table(REFUSED[name])
    assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize("form", ["bz2", "xz", "zip", "feather", "npz", "npy", "fits"])
def test_a_cut_file_is_called_damaged(form):
    content = WRITERS[form](FRAME)
    with pytest.raises(DataError, match="damaged"):
        read_table(content[: len(content) * 3 // 5])
