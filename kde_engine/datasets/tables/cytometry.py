"""FCS, in which flow cytometers save their events."""

import io
from dataclasses import replace
from typing import Any

import pandas as pd

from kde_engine.datasets.tables.choice import choose
from kde_engine.datasets.tables.extras import library
from kde_engine.datasets.tables.raw import RawTable
from kde_engine.datasets.tables.table import Options

_MOST_DATA_SETS = 1000


def read_fcs(content: bytes, options: Options, notes: list[str]) -> RawTable:
    flowio = library("flowio", "an FCS file of a cytometer")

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

    found, offset = {}, 0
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
    return replace(raw, sheets=tuple(found) if len(found) > 1 else ())
