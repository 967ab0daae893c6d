"""The layout's ambiguities, sentinels and censored cells, on the page and in the commands."""

import io
from argparse import Namespace
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dashboard.caution import Caution
from dashboard.cli import main
from dashboard.commands.study import _entropy_plan
from dashboard.data.catalogue import OWN
from dashboard.data.loading import load_data
from dashboard.data.upload import ReadOptions, Upload
from dashboard.pages.data.lines import first_lines
from dashboard.state.compare_settings import CompareSettings
from dashboard.state.link_writing import write_link, write_table_link
from dashboard.state.links import Link
from dashboard.state.marks import column_marks, mark_of
from dashboard.state.table_links import relocate
from kde_engine import DataError
from tests.kde_engine.table_files import LAYOUTS

from .test_own_data import SILVERMAN, X, Y, settings_for
from .test_takeaways import expect_the_snippet_to_reproduce

SHORT_HEADER = "x,y\n1.5,10,0.1\n2.5,20,0.2\n3.5,30,0.3\n"
SHORT_ROW = "a b c\n1 22 333\n4444 5\n7 8 9\n10 1.5 12\n"
SENTINELS = "temp,lead\n12.5,<0.5\n-9999,0.7\n13.1,1.2\n14.2,3.4\n-9999,2.2\n12.9,0.9\n"


def column_of(out, name):
    return pd.read_csv(io.StringIO(out))[name].tolist()


@pytest.mark.parametrize(
    ("text", "flag", "name", "with_it", "without_it"),
    [
        (SHORT_HEADER, "row-names", "x", [10, 20, 30], [1.5, 2.5, 3.5]),
        (SHORT_ROW, "pad-rows", "a", [1, 4444, 7, 10], [1, 7, 10]),
    ],
)
def test_the_command_refuses_a_layout_until_a_flag_chooses(
    run, text, flag, name, with_it, without_it
):
    status, out, err = run(text, "--columns", name)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert f"--{flag} or --no-{flag}" in err
    assert column_of(run(text, "--columns", name, f"--{flag}")[1], name) == with_it
    assert column_of(run(text, "--columns", name, f"--no-{flag}")[1], name) == without_it


def test_the_command_takes_the_header_s_line(run):
    text = "a,b\nc,d\n1,2\n3,5\n4,1\n"
    assert column_of(run(text, "--header-line", "2", "--columns", "d")[1], "d") == [2, 5, 1]
    assert run(text, "--header-line", "1", "--head")[1].startswith("a,b,density")


def test_the_command_warns_of_sentinels_and_censoring_in_its_own_terms(run):
    status, out, err = run(SENTINELS, "--columns", "temp")
    assert (status, min(column_of(out, "temp"))) == (0, -9999)
    assert "add --missing -9999 to" in err
    assert "censored" in err
    assert "mask_sentinels" not in err


def test_negative_missing_values_parse_before_and_after_the_file(tmp_path, capsys):
    (path := tmp_path / "t.csv").write_text("x\n1\n-999.9\n2\n-1e30\n4\n-9999\n")
    before, after = ["--missing", "-999.9", "--missing", "-1e30"], ["--missing", "-9999"]
    with pytest.raises(SystemExit, match="0"):
        main(["estimate", *before, str(path), *after])
    assert column_of(capsys.readouterr().out, "x") == [1, 2, 4]


def test_a_study_refuses_a_doubtful_layout_and_only_warns_of_sentinels(tmp_path, capsys):
    words = ["study", "entropy", "--quick", "--data", str(path := tmp_path / "t.csv")]
    path.write_text(SHORT_HEADER)
    with pytest.raises(SystemExit, match="1"):
        main(words)
    assert "a name for every column" in capsys.readouterr().err
    frame = pd.DataFrame({"class": "a", "x": [*X[:57], -9999, -9999, -9999], "y": Y})
    frame.to_csv(path, index=False)
    options = Namespace(data=str(path), class_column="class", split_column=None, quick=True)
    assert "empty those cells" in _entropy_plan(options).notes[0]  # running it would be slow


def cautions(settings):
    return " ".join(n for n in load_data(settings.source()).notes() if isinstance(n, Caution))


def test_only_the_chosen_columns_are_flagged_on_explore():
    settings = settings_for(Upload.read("t", SENTINELS.encode(), ReadOptions()), dimension=1)
    assert "“Make them missing” on Your data" in cautions(settings)
    assert "censored" not in cautions(settings)
    settings.pick_column(0, 1)
    assert "censored" in cautions(settings)
    assert "temp" not in cautions(settings)
    assert "“Unnamed column”" in cautions(
        settings_for(Upload.read("t", SHORT_HEADER.encode(), ReadOptions()))
    )


def test_the_reading_goes_into_links_and_the_snippet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_bytes(content := f"Station,North\n{SENTINELS}".encode())
    reading = ReadOptions(header_line=2, row_names=False, pad_rows=True, mask_sentinels=True)
    settings = settings_for(Upload.read("t.csv", content, reading), dimension=1, **SILVERMAN)
    assert load_data(settings.source()).sample.points[:, 0].tolist() == [12.5, 13.1, 14.2, 12.9]
    for query in write_link(settings, CompareSettings()), write_table_link(settings):
        link = Link.parse(query)
        assert (link.reading(), link.problems) == (reading, [])
        assert "9999" not in query
    expect_the_snippet_to_reproduce(settings, doubts=1)  # on the censored cell


def test_a_header_s_line_and_no_header_replace_each_other():
    assert ReadOptions(header=False).changed("header_line", 3) == ReadOptions(header_line=3)
    assert ReadOptions(header_line=3).changed("header", False) == ReadOptions(header=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_first_lines_are_numbered_text(encoding):
    content = ("<b>é\r\n\r\nx\r\n" + "ééé1\r\n" * 20_000).encode(encoding)
    assert first_lines(content, None)[:3] == ((1, "", "<b>é"), (2, "", ""), (3, "", "x"))
    assert not first_lines(pd.DataFrame({"x": np.arange(9)}).to_parquet(), None)


TWO_TABLES = (
    "a,b\n" + "".join(f"{n * n},{n % 3}.5\n" for n in range(6)) + "\nMore\nu,v\n7,1\n9,3\n4,8\n"
)


def test_a_visitor_s_text_is_never_taken_for_a_warning_s_advice(run):
    name = "AutoKDE; set decimal to choose"
    notes = run(f"{name},y\n" + "".join(f"{n % 5},{n}\n" for n in range(900)), "--columns", name)[2]
    assert f"{name!r} are tied" in notes
    assert "use --estimator auto" in notes


def test_the_flags_choose_a_table_and_its_rows(run):
    def values(column, *flags):
        return column_of(run(TWO_TABLES, "--columns", column, *flags)[1], column)

    assert values("a", "--first-line", "4", "--last-line", "6") == [4, 9, 16]
    assert values("u", "--sheet", "More") == values("u", "--header-line", "10") == [7, 9, 4]
    assert "lines 10 to 13, with 3 rows. Choose the header's line" in run(TWO_TABLES)[2]


def test_links_and_the_snippet_keep_the_rows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(TWO_TABLES)
    reading = ReadOptions(first_line=3, last_line=6, durations=True)
    upload = Upload.read("t.csv", TWO_TABLES.encode(), reading)
    settings = settings_for(upload, dimension=1, **SILVERMAN)
    link = Link.parse(write_link(settings, CompareSettings()))
    assert link.read("t.csv", upload.content).table.frame["a"].tolist() == [1, 4, 9, 16]
    expect_the_snippet_to_reproduce(settings)


def test_a_line_s_new_role_undoes_those_that_it_contradicts():
    reading = ReadOptions(header_line=2, first_line=4, last_line=9)
    assert reading.changed("header_line", 4) == ReadOptions(header_line=4, last_line=9)
    assert reading.changed("first_line", 2) == ReadOptions(first_line=2, last_line=9)
    assert reading.changed("last_line", 3) == ReadOptions(header_line=2, last_line=3)
    assert reading.changed("sheet", 1) == ReadOptions(sheet=1)


def test_a_link_of_version_1_still_opens_the_first_sheet_with_numbers():
    with pd.ExcelWriter(content := io.BytesIO()) as writer:
        for name, cells in {"notes": ["none"], "small": [1, 5], "large": range(30)}.items():
            pd.DataFrame({name: cells}).to_excel(writer, sheet_name=name, index=False)
    for version, sheet in (1, "small"), (2, "large"):
        link = Link.parse(f"v={version}&dataset={OWN}")
        assert link.read("t.xlsx", content.getvalue()).names == [sheet]


@pytest.mark.parametrize("index", [None, "subject"])
def test_a_frame_s_index_is_no_measurement(tmp_path, capsys, index):
    frame = pd.DataFrame({"x": np.random.default_rng(0).normal(size=60)}).rename_axis(index)
    frame[frame["x"] > -1].to_parquet(path := tmp_path / "t.parquet", index=True)
    assert Upload.of_path(str(path)).roles.dimension == 1
    with pytest.raises(SystemExit, match="0"):
        main(["estimate", str(path)])
    assert capsys.readouterr().out.startswith("x,density,")


def test_padded_labels_are_groups_of_their_own_without_a_second_reading(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values = np.random.default_rng(0).normal(size=60)
    text = "g,x\n" + "".join(
        f"{g},{x}\n" for g, x in zip(["12", "012", "7"] * 20, values, strict=True)
    )
    (tmp_path / "t.csv").write_text(text)
    upload = replace(Upload.read("t.csv", text.encode(), ReadOptions()), content=b"")
    assert upload.groups(0)[1] == ("7", "012", "12")
    settings = settings_for(upload, dimension=1, columns=(1, 0), group=0, **SILVERMAN)
    settings.only_group = 1
    np.testing.assert_allclose(load_data(settings.source()).dataset.points[:, 0], values[1::3])
    expect_the_snippet_to_reproduce(settings)


def test_drop_takes_one_spelling_of_a_label(run):
    text = "g,x\n12,1\n012,2\n12,4\n012,8\n7,16\n"
    assert column_of(run(text, "--columns", "x", "--drop", "g", "012")[1], "x") == [1, 4, 16]
    both = "--keep", "g", "10", "50", "--drop", "g", "012"
    assert column_of(run(text, "--columns", "x", *both)[1], "x") == [1, 4]


def test_numbers_that_a_file_declares_text_are_named_as_the_cause():
    content = pd.DataFrame({"x": ["1.5", "2.5"]}).to_parquet()
    with pytest.raises(DataError, match="declares them text"):
        Upload.read("t", content, ReadOptions()).checked()


def test_an_older_link_finds_a_padded_group_by_its_number():
    upload = Upload.read("t", b"g,x\n007,1\n007,3\n012,2\n012,5\n", ReadOptions())
    fields = {"group": 0, "only_group": 0, "only_group_mark": mark_of("12")}
    fields["marks"] = column_marks(upload, [0])
    assert relocate(fields, upload)[0]["only_group"] == 1


OPENINGS = {
    "opens_on_calendar.csv": ["Top temperature", "Rain"],
    "opens_on_compact_date.csv": ["wind", "temp", "rain"],
    "opens_on_generation.tsv": ["length", "shape", "rate"],
    "opens_on_posterior.tsv": ["height", "rate"],
    "marked_values.txt": ["tmax", "sun"],
    "settings_then_bare_rows.csv": ["column 7", "column 8", "column 9"],
}


@pytest.mark.parametrize("name", OPENINGS)
def test_the_page_opens_on_measurements(name):
    roles = Upload.of_path(str(LAYOUTS / name)).roles
    assert roles.ranked[: roles.dimension] == OPENINGS[name]


def test_sorted_measurements_and_tabulated_values_are_no_counters():
    heights = np.sort(np.random.default_rng(0).normal(170, 4, 500).round())
    for frame in (
        pd.DataFrame({"height": heights, "mass": heights[::-1] / 2.3}),
        pd.DataFrame({"height": range(150, 200, 2), "count": np.arange(25) % 7}),
    ):
        assert (
            Upload.read("t", frame.to_csv(index=False).encode(), ReadOptions()).roles.ranked[0]
            == "height"
        )
