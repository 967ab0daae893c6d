"""Formats that declare their types, nulls and labels, as other programs write them."""

import decimal
import gzip
import io
import re
import sys
import zipfile

import flowio
import h5py
import numpy as np
import pandas as pd
import pyreadstat
import pytest
import scipy.io
import scipy.sparse
import xarray
from astropy.table import MaskedColumn, Table
from astropy.time import Time

from kde_engine import DataError, read_table
from kde_engine.tables.formats.containers import read_container
from kde_engine.tables.table import Options
from tests.kde_engine.table_files import LAYOUTS, astropy_file, saved
from tests.kde_engine.test_table_formats import cells, read_or_refuse

DAY = pd.Timestamp
PLAIN = {"x": [1.5, None, 0], "word": ["é", "NA", "007"]}
FILES = {
    "ascii_blank.fits": {"n": [1, 2, None, 4]},
    "sky_column.fits": {"c.ra": [1, 2, 3], "c.dec": [4, 5, 6], "x": [1, 2, 3]},
    "declared_types.ecsv": {
        "code": ["1,5", "2,25", "3,1"],
        "element": ["Na", "Fe", "Ca"],
        "x": [1.234, 2.345, 3.456],
    },
    "declared_types.arff": {
        "sown": [DAY(2020, 1, 2), DAY(2020, 3, 4), DAY(2021, 5, 6)],
        "feed": ["none", "low", "high"],
        "yield": [1.5, 2.5, 4],
    },
    "from_r.sas7bdat": PLAIN,
    "from_r.rds": PLAIN
    | {
        "size": ["small", "large", None],
        "day": [DAY(2020, 1, 2), None, DAY(1959, 1, 1)],
        "at": list(pd.date_range("2020-01-02 03:04:05", periods=3, freq="s")),
        "lap": list(pd.to_timedelta([1, 2, 3], "min")),
        "big": [1, None, 3],
        "vote": ["yes", "no", None],
    },
    "from_r.rda": {"east": [0.5, 1, 1.5, 2], "north": [2.5, 3, 3.5, 4]},
}


@pytest.mark.parametrize("name", FILES)
def test_what_a_file_declares_wins(name):
    assert cells(LAYOUTS / name) == FILES[name]


def test_sas_is_read_without_the_extra_too(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    content = (LAYOUTS / "from_r_described.sas7bdat").read_bytes()
    assert (
        read_container(content, Options(), print).frame.to_csv()
        == read_table(content).frame.to_csv()
    )
    with pytest.raises(DataError, match="pip install"):  # pandas finds no names in this one
        read_container((LAYOUTS / "from_r.sas7bdat").read_bytes(), Options(), print)


def test_a_null_of_fits_applies_before_the_scale():
    np.testing.assert_allclose(
        read_table(LAYOUTS / "scaled_null.fits").frame["mag"], [15, 16.2, np.nan, 17.1]
    )


def test_r_s_other_objects_are_sheets_and_a_factor_keeps_its_order():
    assert cells(LAYOUTS / "from_r.rda", sheet="plain") == PLAIN
    assert list(read_table(LAYOUTS / "from_r.rds").labels["size"].cat.categories) == [
        "small",
        "large",
    ]


@pytest.mark.parametrize("form", ["fits", "ascii.ecsv"])
def test_a_mask_in_a_column_of_its_own_is_applied(tmp_path, form):
    table = Table({"n": MaskedColumn([1.5, 2.5], mask=[False, True])})
    table.write(tmp_path / "t", format=form, serialize_method="data_mask")
    assert cells(tmp_path / "t") == {"n": [1.5, None]}


def test_parquet_s_text_decimals_and_months():
    months = pd.PeriodIndex(["2020-01", None], freq="M")
    prices = [decimal.Decimal("1.234"), None]
    content = pd.DataFrame({"code": ["1,5", "NA"], "price": prices, "month": months}).to_parquet()
    expected = {"code": ["1,5", "NA"], "price": [1.234, None], "month": [DAY(2020, 1, 1), None]}
    assert cells(content) == expected
    assert cells(content, decimal=",")["code"] == [1.5, None]


SURVEY = pd.DataFrame({"sex": [1, 2, 2], "trust": [1, 5, 10], "age": [31.5, np.nan, 0]})
LABELS = {"sex": {1: "male", 2: "female"}, "trust": {1: "none", 10: "full"}}


def spss_file(tmp_path):
    frame, path = SURVEY.fillna(-1), tmp_path / "t.sav"
    pyreadstat.write_sav(frame, path, variable_value_labels=LABELS, missing_ranges={"age": [-1]})
    return path.read_bytes()


def stata_file(version):
    options = {"write_index": False, "value_labels": LABELS, "version": version}
    return lambda _: saved(lambda stream: SURVEY.to_stata(stream, **options))


@pytest.mark.parametrize("write", [spss_file, stata_file(114), stata_file(118)])
def test_value_labels_become_groups_and_a_scale_stays_numbers(tmp_path, write):
    content = write(tmp_path)
    expected = {"sex": ["male", "female", "female"], "trust": [1, 5, 10], "age": [31.5, None, 0]}
    assert cells(content) == cells(gzip.compress(content)) == expected
    assert read_table(content).labels["trust"].tolist() == ["none", "5", "full"]


def test_times_of_spss_beyond_a_day_are_durations(tmp_path):
    frame = pd.DataFrame({"long": [90_000.0, 60], "clock": [3600.0, 60]})
    pyreadstat.write_sav(frame, tmp_path / "t", variable_format=dict.fromkeys(frame, "TIME8"))
    table = read_table(tmp_path / "t")
    assert (table.frame["long"][0], table.times_of_day) == (pd.Timedelta(hours=25), ("clock",))


def test_astropy_s_masked_unsigned_integers_and_its_times():
    counts = MaskedColumn(np.uint16([1, 2]), mask=[False, True])
    table = Table({"n": counts, "t": Time(["2020-01-01", "2020-01-02 06:00"])})
    expected = {"n": [1, None], "t": [DAY(2020, 1, 1), DAY(2020, 1, 2, 6)]}
    assert cells(astropy_file(table, "fits")) == expected


def test_a_frame_s_bins_and_its_named_range():
    frame = pd.DataFrame({"bin": pd.cut([1, 7], [0, 5, 9])}, pd.RangeIndex(2020, 2022, name="year"))
    assert cells(saved(frame.to_feather)) == {"bin": ["0 to 5", "5 to 9"], "year": [2020, 2021]}


def test_matlab_s_cells_and_sparse_matrices():
    rows = np.array([["k", "x"], ["a", 1.5], ["b", 2.5]], dtype=object)
    assert cells(matlab_file({"C": rows})) == {"k": ["a", "b"], "x": [1.5, 2.5]}
    assert cells(matlab_file({"S": scipy.sparse.eye(2)})) == {"S 1": [1, 0], "S 2": [0, 1]}


def test_a_value_outside_netcdf_s_valid_range_is_missing(tmp_path):
    dataset = xarray.Dataset({"v": ("row", [1.5, 4], {"valid_range": [0, 3.5]})})
    assert cells(netcdf_file(tmp_path, {None: dataset}, "scipy")) == {"v": [1.5, None]}


def test_two_of_stata_s_codes_may_share_a_label():
    labels = LABELS | {"trust": {1: "low", 5: "low", 10: "high"}}
    found = cells(saved(lambda stream: SURVEY.to_stata(stream, value_labels=labels)))
    assert (found["sex"][0], found["trust"]) == ("male", ["low", "low", "high"])


@pytest.mark.parametrize("version", [5, 8])
def test_sas_transport_files_keep_zeros_and_dates(tmp_path, version):
    frame = pd.DataFrame(
        {"x": [0, 1.5, np.nan] * 9, "day": [0.0, 1, 366] * 9, "word": ["a", "NA", "b"] * 9}
    )
    formats = {"variable_format": {"day": "DATE9."}, "file_format_version": version}
    pyreadstat.write_xport(frame, tmp_path / "t", **formats)
    days = [DAY(1960, 1, 1), DAY(1960, 1, 2), DAY(1961, 1, 1)]
    assert cells(tmp_path / "t") == {
        "x": [0, 1.5, None] * 9,
        "day": days * 9,
        "word": ["a", "NA", "b"] * 9,
    }


def matlab_file(variables, **options):
    return saved(lambda stream: scipy.io.savemat(stream, variables, **options))


@pytest.mark.parametrize("version", ["4", "5"])
def test_matlab_s_arrays_of_one_length_are_one_table(version):
    variables = {"X": [[1.0, 2], [3, 4], [5, 6]], "y": [7.0, 8, 9], "rate": 2.0, "edges": [0.0, 1]}
    content = matlab_file(variables, format=version)
    assert cells(content) == {"X 1": [1, 3, 5], "X 2": [2, 4, 6], "y": [7, 8, 9]}
    assert cells(content, sheet="edges") == {"edges": [0, 1]}


def test_matlab_s_structures_and_its_files_in_hdf5():
    assert cells(matlab_file({"run": {"t": [1.0, 2], "v": [3.0, 5]}})) == {
        "run.t": [1, 2],
        "run.v": [3, 5],
    }
    with h5py.File(stream := io.BytesIO(), "w", userblock_size=512) as file:
        file["X"] = [[1.0, 3, 5], [2, 4, 6]]  # MATLAB stores the transpose
    content = b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:]
    assert cells(content) == {"X 1": [1, 3, 5], "X 2": [2, 4, 6]}


def netcdf_file(tmp_path, groups, engine="h5netcdf", **options):
    path = tmp_path / "t.nc"
    for group, dataset in groups.items():
        mode = "a" if path.exists() else "w"
        dataset.to_netcdf(path, mode=mode, group=group, engine=engine, **options)
    return path.read_bytes()


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_a_grid_of_netcdf_has_a_row_for_each_node(tmp_path, engine):
    days = pd.date_range("2020-01-01", periods=2)
    variables = {"t": (("time", "lat"), [[1.5, np.nan], [2.5, 3]], {"units": "K"})}
    grid = xarray.Dataset(variables, {"time": days, "lat": [10.0, 20]})
    packing = {"t": {"dtype": "int16", "scale_factor": 0.5, "_FillValue": -1}}
    content = netcdf_file(tmp_path, {None: grid}, engine, encoding=packing)
    assert cells(content) == {
        "time": list(days.repeat(2)),
        "lat": [10, 20] * 2,
        "t": [1.5, None, 2.5, 3],
    }
    table = read_table(content)
    assert (table.units, table.index) == ({"t": "K"}, ("time", "lat"))


def test_a_posterior_is_a_table_of_its_variables(tmp_path):
    theta, draws = np.arange(12.0).reshape(2, 3, 2), ("chain", "draw")
    variables = {"mu": (draws, theta[..., 0] / 2), "theta": ((*draws, "school"), theta)}
    groups = {
        "log_likelihood": xarray.Dataset({"y": ((*draws, "row"), np.ones((2, 3, 50)))}),
        "posterior": xarray.Dataset(variables, {"school": ["A", "B"]}),
    }
    assert cells(netcdf_file(tmp_path, groups)) == {
        "chain": [0, 0, 0, 1, 1, 1],
        "draw": [0, 1, 2] * 2,
        "mu": [0, 1, 2, 3, 4, 5],
        "theta[A]": [0, 2, 4, 6, 8, 10],
        "theta[B]": [1, 3, 5, 7, 9, 11],
    }


def hdf5_file(fill):
    with h5py.File(stream := io.BytesIO(), "w") as file:
        fill(file)
    return stream.getvalue()


def test_hdf5_reaches_no_other_file(tmp_path):
    (other := tmp_path / "other").write_bytes(b"abcd")
    for fill in (
        lambda file: file.create_dataset("x", (4,), "u1", external=[(str(other), 0, 4)]),
        lambda file: file.update(x=h5py.ExternalLink(str(other), "/")),
    ):
        with pytest.raises(DataError, match="'x' is kept in another file"):
            read_table(hdf5_file(fill))


def test_a_tiny_hdf5_file_of_a_huge_array_is_too_large():
    with pytest.raises(DataError, match="rows, and the limit"):
        read_table(hdf5_file(lambda file: file.create_dataset("x", (10**11,), "f8", chunks=(99,))))


GPX = b"""<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:g="urn:g">
<wpt lat="1" lon="2"><name>007</name></wpt>
<trk><name>Run</name><trkseg>
<trkpt lat="50.123" lon="4.5"><ele>1.234</ele><time>2020-01-01T01:00:00+01:00</time></trkpt>
<trkpt lat="50.2" lon="4.6"><extensions><g:more><g:hr>120</g:hr></g:more></extensions></trkpt>
</trkseg></trk></gpx>"""


def test_gpx_tracks_and_waypoints():
    assert cells(GPX) == {
        "longitude": [4.5, 4.6],
        "latitude": [50.123, 50.2],
        "elevation": [1.234, None],
        "time": [DAY(2020, 1, 1), None],
        "track": ["Run", "Run"],
        "hr": [None, 120],
    }
    assert cells(GPX, sheet="waypoints") == {"longitude": [2], "latitude": [1], "name": ["007"]}


def test_a_cytometer_s_events():
    frame = read_table(LAYOUTS / "cytometry.fcs").frame
    assert frame.mean().to_dict() == pytest.approx({"FSC": 4799.651, "SSC": 4616.575})
    content = saved(
        lambda stream: flowio.create_fcs(stream, [1, 2, 3, 4], ["FSC", "FL1"], ["", "CD4"])
    )
    assert cells(content) == {"FSC": [1, 3], "FL1 (CD4)": [2, 4]}


@pytest.fixture
def samples(tmp_path):
    return {
        "pyreadstat": spss_file(tmp_path),
        "rdata": gzip.decompress((LAYOUTS / "from_r.rds").read_bytes()),
        "h5py": netcdf_file(tmp_path, {None: xarray.Dataset({"x": ("row", [1.5, 2])})}),
        "flowio": (LAYOUTS / "cytometry.fcs").read_bytes(),
    }


def test_without_the_extra_the_message_says_how_to_install_it(samples, monkeypatch):
    for library, content in samples.items():
        monkeypatch.setitem(sys.modules, library, None)
        with pytest.raises(DataError, match=rf'{library}\..*pip install "\.\[formats\]"'):
            read_container(content, Options(), print)


@pytest.mark.filterwarnings("ignore::kde_engine.KDEWarning")
def test_a_cut_or_mutated_file_gives_a_table_or_a_refusal(samples):
    rng = np.random.default_rng(0)
    others = stata_file(118)(None), matlab_file({"x": [1.0, 2]}), GPX
    for content in (*samples.values(), *others):
        mutated = np.frombuffer(content, np.uint8).copy()
        mutated[rng.integers(30, len(content), 3)] = 255
        assert read_or_refuse(mutated.tobytes())
        assert read_or_refuse(content[: len(content) * 3 // 5])


def test_untyped_cells_of_ods_that_repeat_a_billion_times_are_too_many():
    pd.DataFrame({"a": ["b"]}).to_excel(plain := io.BytesIO(), engine="odf", index=False)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(large := io.BytesIO(), "w") as target:
        for name in source.namelist():
            cell = b'<table:table-cell table:number-columns-repeated="1000">'
            xml = re.sub(rb"<table:table-cell[^>]*>", cell, source.read(name))
            row = b'<table:table-row table:number-rows-repeated="1000000"'
            target.writestr(name, xml.replace(b"<table:table-row", row))
    with pytest.raises(DataError, match="1,000,000,000 cells, and the limit"):
        read_table(large.getvalue())
