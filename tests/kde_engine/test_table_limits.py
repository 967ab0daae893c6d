import gzip
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import psutil
import pyarrow as pa
import pytest
from pyarrow import parquet

from kde_engine import DataError, read_table
from kde_engine.tables import limits
from kde_engine.tables.isolation import parent as isolation
from tests.kde_engine.table_files import saved, zipped

ONE = '<table:table-cell office:value-type="float" office:value="1" {}/>'


def ods_row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def ods_block(rows, columns):
    return ods_row(ONE.format(f'table:number-columns-repeated="{columns}"'), rows)


def ods(*sheets):
    body = "".join(
        f'<table:table table:name="S{i}">{rows}</table:table>' for i, rows in enumerate(sheets)
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content>{body}</office:document-content>",
        }
    )


def packed(content, times):
    return packed(gzip.compress(content), times - 1) if times else content


def long_texts(length):
    """Return a few kB of Parquet that hold a million texts of this length."""
    column = pa.DictionaryArray.from_arrays(np.zeros(10**6, np.int32), ["x" * length])
    return saved(lambda f: parquet.write_table(pa.table({"a": column}), f, store_schema=False))


def readers():
    commands = {
        child: child.as_dict(["cmdline"])["cmdline"] for child in psutil.Process().children()
    }
    return [child for child, command in commands.items() if command and "child.py" in command[-1]]


GAP = '<table:table-cell table:number-columns-repeated="94"/>'
OVER = {
    "sheets together have 200,000,000 cells": ods(*[ods_block(10**6, 20)] * 10),
    "cell CQ1000006 of the sheet 'S0'": ods(
        ods_row(ONE.format("")) * 5 + ods_row("", 10**6) + ods_row(GAP + ONE.format(""))
    ),
    "3,000 columns": json.dumps([{"o": {f"k{i}": 1}} for i in range(3000)]).encode(),
    "too much memory": long_texts(5000),
    "nested beyond": b"[" * 10**6,
    "packed more often": packed(b"x\n1", 4),
}


@pytest.mark.parametrize("cause", OVER)
def test_a_small_file_that_stands_for_too_much_names_the_limit(cause):
    with pytest.raises(DataError, match=cause) as refusal:
        read_table(OVER[cause])
    assert "limit" in str(refusal.value)


@pytest.mark.parametrize(
    ("cap", "value", "content", "message"),
    [
        ("LEAST_MEMORY", 300 * 10**6, long_texts(500), r"memory: the limit .* 0\.3 GB"),
        ("LEAST_MEMORY", 300 * 10**6, ods(ods_block(10**6, 99)), r"memory: the limit .* 0\.3 GB"),
        ("LEAST_SECONDS", 0.1, ods(ods_block(10**6, 4)), r"long: the limit .* 0\.1 seconds"),
    ],
    ids=["memory", "abort", "time"],
)
def test_a_child_over_its_cap_is_ended_and_others_read_on(
    cap, value, content, message, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(limits, cap, value)
        with pytest.raises(DataError, match=message):
            read_table(content)
    assert not readers()
    assert read_table(b'{"x": [1, 2]}').frame["x"].tolist() == [1, 2]


def test_packed_text_has_the_budget_of_its_unpacked_size(monkeypatch):
    sizes, budget = [], isolation._budget
    monkeypatch.setattr(isolation, "_budget", lambda size: sizes.append(size) or budget(size))
    read_table(gzip.compress(b"1.5\n" * 5000))
    assert sizes[-1] == 20_000


@pytest.mark.parametrize("address", ["CQ1048576", "XFD3", "A300000"])
def test_a_sheet_with_a_stray_cell_is_read(address):
    book = openpyxl.Workbook()
    for row in ["x"], [1], [4], [9]:
        book.active.append(row)
    book.active[address] = "?"
    table = read_table(saved(book.save))
    assert table.frame["x"].dropna().tolist() == [1, 4, 9]
    assert (address in " ".join(table.notes)) == (address != "A300000")


def test_threads_get_their_own_tables_and_leave_one_child():
    contents = [json.dumps({"x": [n]}).encode() for n in range(12)]
    with ThreadPoolExecutor(2) as pool:
        assert [table.frame["x"][0] for table in pool.map(read_table, contents)] == list(range(12))
    (idle,) = readers()
    isolation._children.end_idle()
    assert not idle.is_running()


def test_plain_text_starts_no_child(monkeypatch):
    monkeypatch.delattr(isolation, "read_in_child")
    assert read_table(b"x\n1.5\n").frame["x"].tolist() == [1.5]


def test_a_script_needs_no_main_guard(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "from kde_engine import read_table\n"
        "print('started')\n"
        "print(read_table(b'[1.5, 2]').frame.sum().item())\n"
    )
    done = subprocess.run([sys.executable, "-X", "dev", script], capture_output=True, text=True)
    assert (done.stdout.split(), done.returncode) == (["started", "3.5"], 0)
    assert "ResourceWarning" not in done.stderr
