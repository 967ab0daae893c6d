"""The layout's ambiguities, sentinels and censored cells, on the page and in the commands."""

import io
from argparse import Namespace

import numpy as np
import pandas as pd
import pytest

from dashboard.caution import Caution
from dashboard.cli import main
from dashboard.commands.study import _entropy_plan
from dashboard.data.loading import load_data
from dashboard.data.upload import ReadOptions, Upload
from dashboard.pages.data.lines import first_lines
from dashboard.state.compare_settings import CompareSettings
from dashboard.state.link_writing import write_link, write_table_link
from dashboard.state.links import Link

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
    markup = first_lines(content, None, 3)
    assert "<th>1</th><td>&lt;b&gt;é</td>" in markup
    assert '<tr class="chosen"><th>3</th><td>x</td>' in markup
    assert not first_lines(pd.DataFrame({"x": np.arange(9)}).to_parquet(), None, None)
