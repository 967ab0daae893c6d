"""What passes between the parent and the child process.

The child has parsed an untrusted file, so it sends no pickle: only JSON, numbers and Arrow.
"""

import dataclasses
import json
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from kde_engine.tables.notes import Doubt, Note
from kde_engine.tables.table import Table

GREETING = b"kernelscope reader "
_LENGTH_BYTES = 8


def send_bytes(pipe: IO[bytes], content: Any) -> None:
    view = memoryview(content)
    pipe.write(view.nbytes.to_bytes(_LENGTH_BYTES))
    pipe.write(view)
    pipe.flush()


def _read_exactly(pipe: IO[bytes], size: int) -> bytes:
    content = pipe.read(size)
    if len(content) < size:
        raise EOFError
    return content


def receive_bytes(pipe: IO[bytes]) -> bytes:
    return _read_exactly(pipe, int.from_bytes(_read_exactly(pipe, _LENGTH_BYTES)))


def _plain(value: Any) -> Any:
    """Convert NumPy's scalars, such as a sheet's position, for JSON."""
    return value.item()


def send_message(pipe: IO[bytes], **message: Any) -> None:
    send_bytes(pipe, json.dumps(message, default=_plain).encode())


def _with_tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_tuples(item) for key, item in value.items()}
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value


def receive_message(pipe: IO[bytes]) -> dict[str, Any]:
    """Return the next message, with its lists as tuples."""
    return dict(_with_tuples(json.loads(receive_bytes(pipe))))


def _send_column(pipe: IO[bytes], column: pd.Series) -> None:
    if isinstance(column.dtype, np.dtype) and not column.dtype.hasobject:
        send_message(pipe, dtype=column.dtype.str)
        send_bytes(pipe, np.ascontiguousarray(column).view(np.uint8))
        return
    table = pa.Table.from_pandas(column.to_frame("cells"), preserve_index=False)
    with pa.ipc.new_stream(sink := pa.BufferOutputStream(), table.schema) as stream:
        stream.write_table(table)
    send_message(pipe, dtype=None)
    send_bytes(pipe, sink.getvalue())


def _receive_column(pipe: IO[bytes]) -> pd.Series:
    dtype, content = receive_message(pipe)["dtype"], receive_bytes(pipe)
    if dtype:
        return pd.Series(np.frombuffer(content, dtype), copy=True)
    table = pa.ipc.open_stream(content).read_all()
    table.validate(full=True)
    text = dict.fromkeys((pa.string(), pa.large_string()), pd.StringDtype("pyarrow"))
    return table.to_pandas(types_mapper=text.get)["cells"].copy()


def send_table(pipe: IO[bytes], table: Table) -> None:
    fields = {field.name: getattr(table, field.name) for field in dataclasses.fields(table)}
    frame, labels = fields.pop("frame"), fields.pop("labels")
    facts = [(isinstance(note, Doubt), getattr(note, "__dict__", None)) for note in table.notes]
    send_message(pipe, fields=fields, facts=facts, columns=list(frame), labels=list(labels))
    for _, column in (*frame.items(), *labels.items()):
        _send_column(pipe, column)


def receive_table(pipe: IO[bytes], message: dict[str, Any]) -> Table:
    """Receive the columns that `message` announces."""
    fields = message["fields"]
    notes = tuple(
        (Doubt if is_doubt else Note).of(**facts) if facts else text
        for text, (is_doubt, facts) in zip(fields["notes"], message["facts"], strict=True)
    )
    columns = {name: _receive_column(pipe) for name in message["columns"]}
    # A frame of many separate columns is slow to use, but joining long ones doubles the peak.
    frame = pd.DataFrame(columns, copy=len(columns) > 50)
    labels = {name: _receive_column(pipe).rename(name) for name in message["labels"]}
    return Table(**fields | {"frame": frame, "notes": notes, "labels": labels})
