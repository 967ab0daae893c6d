"""The formats that are not read: their names, and how to convert each."""

import re
from collections.abc import Iterable

from kde_engine.exceptions import DataError
from kde_engine.tables.formats.signatures import MARKUP, identify

_HEAD = 4096
_UNPACK = "Unpack it and choose the table inside, or pack that as zip"
_COPY = "Copy the table into a spreadsheet, and save that"
_FROM_MAP = "Export its points as GeoJSON or CSV, in QGIS or with ogr2ogr"


def _python_advice(code: str) -> str:
    return f"Convert it in Python, with {code}.to_csv('table.csv')"


# Each format's first bytes, and the advice for converting it. The first match is taken.
_FORMATS = {
    "a pickle": (rb"\x80[\x02-\x05]", "It is unsafe to load. Save the table as CSV"),
    "an HDF4 file": (rb"\x0e\x03\x13\x01", "Load it with pyhdf, and save the table as CSV"),
    "netCDF with 64-bit data (CDF-5)": (
        rb"CDF\x05",
        _python_advice("xarray.open_dataset(path).to_dataframe()"),
    ),
    "a GRIB file": (
        rb"GRIB...[\x01\x02]",
        _python_advice("xarray.open_dataset(path).to_dataframe()"),
    ),
    "an SQLite database": (
        rb"SQLite format 3\0",
        "Export one table, with sqlite3 -header -csv FILE 'select * from TABLE'",
    ),
    "a DuckDB database": (rb".{8}DUCK.\0", "Export one table, with COPY name TO 'table.csv'"),
    "an Access database": (rb"\0\x01\0\0Standard (?:Jet|ACE)", "Export one table as CSV or Excel"),
    "a portable file of SPSS": (rb".{0,200}SPSS PORT FILE", "In SPSS, save it as .sav"),
    "a SAS CPORT file": (rb"\*\*COMPRESSED\*\* \*\*", "In SAS, import it and save it as sas7bdat"),
    "a FIT recording": (rb"[\x0c\x0e].{7}\.FIT", "Export it as GPX or CSV"),
    "a saved session of IDL": (
        rb"SR\0[\x04\x06]",
        "Load it with scipy.io.readsav, and save the arrays with numpy.savez",
    ),
    "a ROOT file": (rb"root\0", "Load the tree with uproot, and save it as CSV or Parquet"),
    "an Avro file": (rb"Obj\x01", "Load it with fastavro, and save the table as Parquet"),
    "an ORC file": (rb"ORC(?=.{0,64}\0)[\0-\x1f]", _python_advice("pandas.read_orc(path)")),
    "a shapefile": (rb"\0\0\x27\x0a\0\0", _FROM_MAP),
    "a dBase file": (
        rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{8}\0\0",
        "Open it in a spreadsheet, and save it as CSV",
    ),
    "a PDF document": (rb"%PDF-\d", _COPY),
    "an RTF document": (rb"\{\\rtf1", _COPY),
    "a 7z archive": (rb"7z\xbc\xaf\x27\x1c", _UNPACK),
    "a RAR archive": (rb"Rar!\x1a\x07", _UNPACK),
    "a tar archive": (rb".{257}ustar(?:\0|  \0)", _UNPACK),
    "a Zstandard (zstd) archive": (rb"\x28\xb5\x2f\xfd", _UNPACK),
    "an LZ4 archive": (rb"\x04\x22\x4d\x18", _UNPACK),
    "a Unix compress (.Z) archive": (rb"\x1f\x9d", _UNPACK),
    "an HTML page": (
        MARKUP + rb"<(?i:!doctype html|(?:html|head|body|table)[\s>])",
        f"If it should be a download, fetch that again. {_COPY}",
    ),
    "a VOTable (XML)": (
        MARKUP + rb"<(?:!DOCTYPE )?VOTABLE",
        _python_advice("astropy.table.Table.read(path).to_pandas()"),
    ),
    "a KML map (XML)": (MARKUP + rb"<kml[\s>]", _FROM_MAP),
    "an XML document": (
        rb"(?:\xef\xbb\xbf)?\s*+(?:<\?xml\s|<([A-Za-z][\w:.-]*+)[^<>]*+>\s*+<[A-Za-z].*</)",
        _python_advice("pandas.read_xml(path)"),
    ),
}
_MEDIA = {
    "a PNG image": rb"\x89PNG",
    "a JPEG image": rb"\xff\xd8\xff",
    "a GIF image": rb"GIF8[79]a.{0,64}\0",
    "a TIFF image": rb"II[*+]\0|MM\0[*+]",
    "a BMP image": rb"BM.{4}\0\0\0\0",
    "a WebP image": rb"RIFF.{4}WEBP",
    "a HEIC or AVIF image": rb"\0...ftyp(?:hei|mif|avi)",
    "a sound or video recording": rb"RIFF.{4}(?:WAVE|AVI )|\0...ftyp|ID3[\x02-\x04]|OggS\0|fLaC\0",
}
_FORMATS |= {
    name: (start, "It is neither text nor a table. Save the numbers behind it as CSV")
    for name, start in _MEDIA.items()
}

# Documents that are zip archives, by the name of an entry that only they have.
_ZIPPED = {
    "a Word document": (r"word/document\d*\.xml", _COPY),
    "a PowerPoint presentation": (r"ppt/presentation\.xml", _COPY),
    "an Apple Numbers or Pages document": (r"Index/Document\.iwa", "Export it as CSV or Excel"),
    "a KMZ map": (r"doc\.kml", _FROM_MAP),
    "a sparse matrix of SciPy": (r"indptr\.npy", "Save its toarray() with numpy.save"),
}
# Documents in the container of old Excel files, by the name of a stream.
_STREAMS = {
    "a Word document": ("WordDocument", _COPY),
    "a PowerPoint presentation": ("PowerPoint Document", _COPY),
}


def refusal(name: str, advice: str) -> DataError:
    return DataError(f"The file is {name}, which is not read. {advice}.")


def find_refusal(content: bytes) -> DataError | None:
    head = content[:_HEAD]
    if identify(head):
        return None
    for name, (start, advice) in _FORMATS.items():
        if re.match(start, head, re.DOTALL):
            return refusal(name, advice)
    return None


def check_format(content: bytes) -> None:
    if error := find_refusal(content):
        raise error


def check_entries(entries: Iterable[str]) -> None:
    """Refuse a zip archive that is really a document."""
    for entry in entries:
        for name, (pattern, advice) in _ZIPPED.items():
            if re.fullmatch(pattern, entry):
                raise refusal(name, advice)


def check_streams(content: bytes) -> None:
    """Refuse a file that looks like an old Excel workbook, and is another Office document."""
    for name, (stream, advice) in _STREAMS.items():
        if stream.encode("utf-16-le") in content:
            raise refusal(name, advice)


def shapefile() -> DataError:
    return refusal("a shapefile", _FROM_MAP)


def open_document() -> DataError:
    return refusal("an OpenDocument text, drawing or presentation", _COPY)


def password() -> DataError:
    return refusal("protected by a password", "Save a copy without one")
