"""From a file's cells to a table with named, typed columns."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from kde_engine.arrays import Mask
from kde_engine.exceptions import DataError
from kde_engine.labels import counted, listed
from kde_engine.tables import limits, written
from kde_engine.tables.choice import other_sheets
from kde_engine.tables.names import column_names
from kde_engine.tables.notes import MASKING, Doubt
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options, Table
from kde_engine.tables.values import sentinels
from kde_engine.tables.values.converter import Converter

_EPOCH = pd.Timestamp(0)


def _is_filled(column: pd.Series) -> Mask:
    if column.dtype.kind == "f":  # such a column comes only from rows that are not empty
        return np.ones(len(column), dtype=bool)
    filled = column.astype("string[pyarrow]").str.strip() != ""
    return filled.to_numpy(bool, na_value=False)


def _entry(entries: Sequence[str], place: int) -> str:
    return entries[place].strip() if place < len(entries) else ""


def _trimmed(raw: RawTable) -> pd.DataFrame:
    """Drop the empty rows and the unnamed empty columns that spreadsheets leave."""
    frame, rows = raw.frame, np.zeros(len(raw.frame), dtype=bool)
    kept = []
    for place in frame:
        named = _entry(raw.names, place)
        filled = rows if named and rows.all() else _is_filled(frame[place])
        if raw.separator and raw.names and place >= len(raw.names) and filled.any():
            raise DataError(
                f"Row {filled.argmax() + 1:,} has more cells than the header has names. "
                "Look there for a stray separator, or quote the cell that holds one."
            )
        rows = rows | filled
        if named or filled.any():
            kept.append(place)
    return frame[kept] if rows.all() else frame.loc[rows, kept]


def _as_numbers(codes: Sequence[str]) -> list[float]:
    plain = pd.Series([code.replace("−", "-").replace(",", ".") for code in codes], dtype=object)
    return pd.to_numeric(plain, errors="coerce").dropna().tolist()


def _handle_codes(
    frame: pd.DataFrame, options: Options, notes: list[str]
) -> dict[str, tuple[float, ...]]:
    """Make the caller's codes missing in `frame`, and return the other sentinels by column."""
    flagged, given = {}, _as_numbers(options.missing)
    numeric = [name for name, dtype in frame.dtypes.items() if dtype.kind in "iuf"]
    columns = {n: sentinels.without(frame[n], given) if given else (frame[n], 0) for n in numeric}
    own = {name: sentinels.find_sentinels(column) for name, (column, _) in columns.items()}
    known = {code for found in own.values() for code in found}
    for name, (column, masked) in columns.items():
        found = own[name] or (sentinels.shared_sentinels(column, known) if known else {})
        if found and options.mask_sentinels:
            column, more = sentinels.without(column, list(found))
            masked += more
        elif found:
            flagged[name] = tuple(float(sentinels.written(code)) for code in found)
            codes = [f"{sentinels.written(c)} ({counted(n, 'cell')})" for c, n in found.items()]
            notes.append(
                Doubt.of(
                    f"In {name!r}, {listed(codes)} may stand for missing values, far from the "
                    "rest. They count as data",
                    MASKING,
                    name,
                )
            )
        if masked:
            frame[name] = column
            notes.append(f"In {name!r}, codes for a missing value are left out: {masked:,}.")
    return flagged


def _is_time_of_day(column: pd.Series) -> bool:
    if column.dtype.kind != "M" or column.dt.tz is not None:
        return False
    return bool(_EPOCH <= column.min() < _EPOCH + pd.Timedelta(days=1) >= column.max())


def finish(raw: RawTable, options: Options, notes: list[str]) -> Table:
    if (options.first_line or options.last_line) and not raw.is_grid:
        raise DataError("A first or last line can be given only for plain text or a sheet.")
    cells = _trimmed(raw) if raw.is_grid else raw.frame
    if cells.empty:
        raise DataError("The table has no rows. Choose a file that holds data.")
    limits.check_shape(*cells.shape)
    names = column_names([_entry(raw.names, place) for place in cells], notes)
    if options.as_written:
        return Table(written.all_rows(raw, cells, names), (), raw.sheets, {})
    name_of = dict(zip(cells, names, strict=True))
    units = {name: _entry(raw.units, place) for place, name in name_of.items()}
    converter = Converter(options, raw.separator, notes, [name_of[p] for p in raw.texts])
    frame = converter.convert(cells.set_axis(names, axis=1).reset_index(drop=True))
    if raw.is_grid:
        converter.find_compact_dates(frame)
    flagged = _handle_codes(frame, options, notes)
    for option, sentence in raw.doubts.items():
        converter.doubts |= dict.fromkeys(frame, option)
        notes.append(Doubt.of(sentence, option))
    labels = converter.labels | {name_of[place]: own for place, own in raw.labels.items()}
    return Table(
        frame,
        (*notes, *other_sheets(raw.sheets, notes)),
        raw.sheets,
        converter.doubts,
        {name: unit for name, unit in units.items() if unit},
        tuple(name for name, column in frame.items() if _is_time_of_day(column)),
        flagged,
        raw.lines,
        {name: own.where(frame[name].notna()) for name, own in labels.items()},
        tuple(name_of[place] for place in raw.index),
    )
