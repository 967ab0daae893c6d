"""The files of Stata, SAS and SPSS."""

import io
import re
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import pandas as pd

from kde_engine.tables import limits
from kde_engine.tables.formats.extras import library
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options
from kde_engine.tables.values.value_labels import with_value_labels

_IBM_ZERO = 16.0**-65  # what pandas makes of a transport file's 0
_SAS_EPOCH = pd.Timestamp(1960, 1, 1)
_TIME_FORMAT = re.compile(r"(?:[DM]?TIME|HHMM|MMSS|TOD|TIMEAMPM|[EB]8601TM)[0-9. ]*")
_SAS_UNITS = {
    "s": re.compile(r"DATETIME|DATEAMPM|[EB]8601DT|IS8601DT"),
    "D": re.compile(r"DATE|(?:DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|[EB]8601DA|IS8601DA|MONYY|WORDDATE"),
}


def _stata_labels(content: bytes, codes: pd.DataFrame) -> dict[int, dict[Any, str]]:
    """Return each column's value labels. pandas tells whose they are only by applying them."""
    with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
        sets = reader.value_labels()
    if not sets:
        return {}

    def of_columns(names: list[str]) -> dict[int, dict[Any, str]]:
        try:
            frame = pd.read_stata(io.BytesIO(content), columns=names, convert_dates=False)
        except ValueError:  # pandas refuses a column in which two codes have the same label
            if len(names) == 1:
                return {codes.columns.get_loc(names[0]): sets.get(names[0], {})}
            return of_columns(names[: len(names) // 2]) | of_columns(names[len(names) // 2 :])
        found = {}
        for name in frame.select_dtypes("category"):
            firsts = codes[name].drop_duplicates()
            pairs = zip(firsts, frame[name][firsts.index], strict=True)
            found[codes.columns.get_loc(name)] = {c: t for c, t in pairs if isinstance(t, str)}
        return found

    return of_columns(list(codes.select_dtypes("number")))


def read_stata(content: bytes, options: Options, notes: list[str]) -> RawTable:
    codes = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    raw = with_value_labels(RawTable.of_frame(codes), _stata_labels(content, codes))
    is_from_pandas = list(codes)[:1] == ["index"] and codes["index"].is_unique
    return replace(raw, index=[0]) if is_from_pandas else raw


def _decoded(frame: pd.DataFrame, encoding: str | None) -> pd.DataFrame:
    for name in frame.columns[frame.dtypes == "object"]:
        if pd.api.types.infer_dtype(frame[name]) == "bytes":
            try:
                frame[name] = frame[name].str.decode(encoding or "utf-8")
            except UnicodeDecodeError:
                frame[name] = frame[name].str.decode("cp1252", "replace")
    return frame


def _times(seconds: pd.Series, form: str) -> pd.Series:
    """Read seconds in a format of times: as times of day if all fit into one, else as durations."""
    spans = pd.to_timedelta(seconds, unit="s")
    is_clock = not form.startswith(("DTIME", "M")) and seconds.dropna().between(0, 86_399.999).all()
    return pd.Timestamp(0) + spans if is_clock else spans


def _with_dates(frame: pd.DataFrame, formats: list[str]) -> RawTable:
    """Convert the numbers whose format is one of dates. pandas knows only some spellings."""
    for name, form in zip(frame, formats, strict=False):
        if frame[name].dtype.kind == "f" and _TIME_FORMAT.fullmatch(form.upper()):
            frame[name] = _times(frame[name], form.upper())
        for unit, pattern in _SAS_UNITS.items():
            if frame[name].dtype.kind == "f" and pattern.fullmatch(
                form.upper().rstrip("0123456789. ")
            ):
                frame[name] = pd.to_datetime(frame[name], unit=unit, origin=_SAS_EPOCH)
    return RawTable.of_frame(frame).declared()


def read_sas(content: bytes, options: Options, notes: list[str]) -> RawTable:
    """Prefer pyreadstat: in files that haven wrote, pandas loses the formats or even the names."""
    if not find_spec("pyreadstat"):
        source = io.BytesIO(content)
        with pd.read_sas(source, format="sas7bdat", iterator=True, encoding=None) as reader:
            limits.check_shape(reader.row_count, reader.column_count)
            if all(name.strip("\0 ") for name in reader.column_names):
                encoding = options.encoding or reader.inferred_encoding
                frame = _decoded(reader.read(), None if "unknown" in encoding else encoding)
                return _with_dates(frame, [str(column.format) for column in reader.columns])
    return _read_with_readstat("read_sas7bdat", "a kind of SAS file", content, options)


def read_sas_transport(content: bytes, options: Options, notes: list[str]) -> RawTable:
    if content.startswith(b"HEADER RECORD*******LIBV8"):
        return _read_with_readstat(
            "read_xport", "a SAS transport file of version 8", content, options
        )
    with pd.read_sas(io.BytesIO(content), format="xport", iterator=True, encoding=None) as reader:
        limits.check_shape(reader.nobs, len(reader.fields))
        frame = _decoded(reader.read(), options.encoding) if reader.nobs else pd.DataFrame()
        formats = [field["nform"].decode(errors="ignore") for field in reader.fields]
    return _with_dates(frame.replace(_IBM_ZERO, 0.0), formats)


def _read_with_readstat(function: str, name: str, content: bytes, options: Options) -> RawTable:
    read = getattr(library("pyreadstat", name), function)
    given = {"encoding": options.encoding} if options.encoding else {}
    frame, about = read(io.BytesIO(content), dates_as_pandas_datetime=True, **given)
    formats = {n: str(form).upper() for n, form in about.original_variable_types.items()}
    if times := [n for n, form in formats.items() if _TIME_FORMAT.fullmatch(form)]:
        # pyreadstat would wrap them at 24 hours.
        seconds = read(
            io.BytesIO(content), usecols=times, disable_datetime_conversion=True, **given
        )[0]
        for column in times:
            frame[column] = _times(seconds[column].astype(float), formats[column])
    labels = {frame.columns.get_loc(n): own for n, own in about.variable_value_labels.items()}
    return with_value_labels(RawTable.of_frame(frame), labels)


def read_spss(content: bytes, options: Options, notes: list[str]) -> RawTable:
    return _read_with_readstat("read_sav", "an SPSS file", content, options)
