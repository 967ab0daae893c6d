"""FCS, in which flow cytometers save their events."""

import io
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from kde_engine.tables.choice import choose
from kde_engine.tables.formats.extras import library
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options

_MOST_DATA_SETS = 1000
_LONGEST_IN_HEADER = 10**8 - 1  # its offsets have eight digits


def _with_ranges(content: bytes) -> bytes:
    """Add the channels' ranges where a file of floats has none. flowio insists on them."""
    start, end = int(content[10:18]), int(content[18:26])
    text = content[start : end + 1]
    channels = re.findall(rb"(?i)\$P([0-9]+)N", text)
    if re.search(rb"(?i)\$P[0-9]+R", text) or len(content) + 2 * len(text) > _LONGEST_IN_HEADER:
        return content
    text += b"".join(b"$P%bR%b1%b" % (channel, text[:1], text[:1]) for channel in channels)
    offsets = b"%8d%8d" % (len(content), len(content) + len(text) - 1)
    return content[:10] + offsets + content[26:] + text


def read_fcs(content: bytes, options: Options, notes: list[str]) -> RawTable:
    flowio = library("flowio", "an FCS file of a cytometer")
    content = _with_ranges(content)

    def data_set(offset: int, only_text: bool) -> Any:
        header_start = content[offset + 26 : offset + 34].strip(b" 0")  # none in a very long file
        # Many instruments are one byte off in saying where the data end.
        return flowio.FlowData(
            io.BytesIO(content),
            ignore_offset_error=True,
            use_header_offsets=bool(header_start),
            only_text=only_text,
            nextdata_offset=offset,
        )

    found, offset = dict[str, tuple[int, int]](), 0
    while len(found) < _MOST_DATA_SETS:
        about = data_set(offset, only_text=True)
        found[f"data set {len(found) + 1}"] = about.event_count * about.channel_count, offset
        if (step := int(about.text.get("nextdata", 0))) <= 0:
            break
        offset += step
    chosen = choose(list(found), options.sheet, notes, max(found, key=lambda name: found[name][0]))
    events = data_set(found[chosen][1], only_text=False)
    labels = zip(events.pnn_labels, events.pns_labels, strict=True)
    names = [
        f"{name} ({stain})" if stain.strip() not in ("", name) else name for name, stain in labels
    ]
    if events.text.keys() & {"spill", "spillover"}:
        notes.append("The file has a spillover matrix, which is not applied.")
    raw = RawTable.of_frame(pd.DataFrame(events.as_array(), columns=names))
    index = [] if events.time_index is None else [events.time_index]
    return replace(raw, index=index, sheets=tuple(found) if len(found) > 1 else ())
