"""Reading every format but plain text. This runs in the child process, under its caps."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import cast

from kde_engine.exceptions import DataError
from kde_engine.tables.choice import choose
from kde_engine.tables.formats import archives, numpy_files, refusals, workbooks
from kde_engine.tables.formats.signatures import COMPRESSED, identify
from kde_engine.tables.notes import Note
from kde_engine.tables.raw import RawTable
from kde_engine.tables.reader import finish
from kde_engine.tables.table import Options, Table
from kde_engine.tables.text.delimited import read_text

_MOST_LAYERS = 3
# Each format's module and function. A module is imported when it is needed, as some are slow to.
_READERS = {
    "xls": ("workbooks", "read_xls"),
    "Parquet": ("arrow_files", "read_parquet"),
    "Feather": ("arrow_files", "read_feather"),
    "Arrow stream": ("arrow_files", "read_stream"),
    "npy": ("numpy_files", "read_npy"),
    "FITS": ("astronomy", "read_fits"),
    "ECSV": ("astronomy", "read_ecsv"),
    "IPAC": ("astronomy", "read_ipac"),
    "ARFF": ("arff", "read_arff"),
    "JSON": ("json_tables", "read_json"),
    "Stata": ("statistics_files", "read_stata"),
    "SAS": ("statistics_files", "read_sas"),
    "SAS transport": ("statistics_files", "read_sas_transport"),
    "SPSS": ("statistics_files", "read_spss"),
    "R": ("r_files", "read_r"),
    "MATLAB": ("matlab", "read_matlab"),
    "netCDF": ("netcdf", "read_classic"),
    "HDF5": ("netcdf", "read_hdf5"),
    "GPX": ("gpx", "read_gpx"),
    "FCS": ("cytometry", "read_fcs"),
}


def _explained(error: BaseException, name: str) -> BaseException:
    """Turn a library's error into ours. Libraries raise nearly every kind for a damaged file."""
    cause = " ".join(str(error).split())[:200] or type(error).__name__
    if isinstance(error, DataError | MemoryError | KeyboardInterrupt | ImportError):
        return error
    # The first two are how Rust's libraries run out of memory.
    if any(sign in cause for sign in ("pointer is null", "capacity overflow", "bad_alloc")):
        return MemoryError()
    if isinstance(error, RecursionError):
        return DataError(f"The {name} file is nested beyond the limit. Save a flat table.")
    if isinstance(error, NotImplementedError | AttributeError):
        return DataError(
            f"The {name} file uses a feature that is not read ({cause}). Save the table as CSV."
        )
    return DataError(f"The {name} file is damaged ({cause}). Save or download it again.")


class _Unpacker:
    """Opens archives until it reaches a table. `on_unpacked` is told the size of what is inside."""

    def __init__(self, on_unpacked: Callable[[int], None]) -> None:
        self.notes: list[str] = []
        self._on_unpacked = on_unpacked
        self._layers = 0

    def read(self, content: bytes, options: Options) -> RawTable:
        name = identify(content)
        if name is None:
            refusals.check_format(content)
        if self._layers and name not in COMPRESSED:
            self._on_unpacked(len(content))
        if name is None:
            return read_text(content, options, self.notes)
        try:
            if name in _READERS:
                module, function = _READERS[name]
                reader = getattr(import_module(f"{__package__}.{module}"), function)
                return cast(RawTable, reader(content, options, self.notes))
            self._layers += 1
            if self._layers > _MOST_LAYERS:
                raise DataError(
                    f"The file is packed more often than the limit of {_MOST_LAYERS} times. "
                    "Unpack it first."
                )
            if name == "zip":
                return self._read_zip(content, options)
            return self.read(archives.decompress(content, name), options)
        except BaseException as error:  # a panic in Rust is no Exception
            raise _explained(error, name) from None

    def _read_zip(self, content: bytes, options: Options) -> RawTable:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if workbooks.is_workbook(archive):
            try:
                return workbooks.read_zipped(content, options, self.notes)
            except BaseException as error:
                raise _explained(
                    error, "ODS" if "mimetype" in archive.namelist() else "Excel"
                ) from None
        entries = archives.table_entries(archive)
        if all(entry.endswith(".npy") for entry in entries):
            return numpy_files.read_npz(archive, entries, options, self.notes)
        if len(entries) == 1:
            inner = options._replace(sheet=None) if options.sheet == entries[0] else options
            return self.read(archives.extract(archive, entries[0]), inner)
        entry = choose(entries, options.sheet, self.notes, archives.largest_entry(archive, entries))
        known = len(self.notes)
        raw = self.read(archives.extract(archive, entry), options._replace(sheet=None))
        if len(raw.sheets) > 1:  # `sheet` chose the entry, so it cannot choose within it
            self.notes[known:] = [
                f"Of that file, t{note[1:]}" if isinstance(note, Note) and note.sheet else note
                for note in self.notes[known:]
            ]
            self.notes.append("Unpack the file to choose another of its sheets.")
        return replace(raw, sheets=tuple(entries))


def read_container(content: bytes, options: Options, on_unpacked: Callable[[int], None]) -> Table:
    unpacker = _Unpacker(on_unpacked)
    return finish(unpacker.read(content, options), options, unpacker.notes)
