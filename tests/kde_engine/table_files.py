"""Writers of the formats that `read_table` reads, by other libraries where there is one."""

import bz2
import gzip
import io
import json
import lzma
import zipfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from astropy.table import Table

LAYOUTS = Path(__file__).with_name("layouts")


def saved(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def zipped(entries):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def astropy_file(table, form):
    if form == "fits":
        return saved(lambda stream: table.write(stream, format=form))
    table.write(text := io.StringIO(), format=f"ascii.{form}")
    return text.getvalue().encode()


def _csv(frame):
    return frame.to_csv(index=False).encode()


def _arrow_stream(frame):
    table = pa.Table.from_pandas(frame)
    with pa.ipc.new_stream(stream := io.BytesIO(), table.schema) as writer:
        writer.write_table(table)
    return stream.getvalue()


def _arrays(frame):
    return {name: np.array(column.tolist()) for name, column in frame.items()}


def _arff(frame):
    kinds = {name: "real" if column.dtype == float else "string" for name, column in frame.items()}
    header = "".join(f"@ATTRIBUTE '{name}' {kind}\n" for name, kind in kinds.items())
    rows = frame.to_csv(index=False, header=False, na_rep="?")
    return f"% A remark\n@RELATION r\n{header}\n@DATA\n{rows}".encode()


def _json(orient, **options):
    return lambda frame: frame.to_json(orient=orient, **options).encode()


def _astropy(form):
    return lambda frame: astropy_file(Table.from_pandas(frame), form)


WRITERS = {
    "gzip": lambda frame: gzip.compress(_csv(frame), mtime=0),
    "bz2": lambda frame: bz2.compress(_csv(frame)),
    "xz": lambda frame: lzma.compress(_csv(frame), preset=0),
    "zip": lambda frame: zipped(
        {"README.txt": "1,2", "d/t.csv": _csv(frame), "__MACOSX/d/._t.csv": "\0", ".DS_Store": "\0"}
    ),
    "zip of parquet": lambda frame: zipped({"t": frame.to_parquet()}),
    "excel": lambda frame: saved(lambda f: frame.to_excel(f, index=False)),
    "ods": lambda frame: saved(lambda f: frame.to_excel(f, index=False, engine="odf")),
    "parquet": lambda frame: frame.to_parquet(),
    "feather": lambda frame: saved(frame.to_feather),
    "arrow stream": _arrow_stream,
    "npz": lambda frame: saved(lambda f: np.savez_compressed(f, **_arrays(frame))),
    "npy": lambda frame: saved(lambda f: np.save(f, Table(_arrays(frame)).as_array())),
    **{f"json {orient}": _json(orient) for orient in ("records", "columns", "index", "split")},
    "json table": _json("table", index=False),
    "json lists": lambda frame: json.dumps(frame.to_dict("list")).encode("utf-16"),
    "arff": _arff,
    **{form: _astropy(form) for form in ("fits", "ecsv", "ipac")},
}
