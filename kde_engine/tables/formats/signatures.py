"""Telling a format from a file's first bytes, since names are often wrong or absent."""

import re

HEAD = 2**20  # an IPAC table's keywords can fill hundreds of kB

_MARK = rb"(?:\xef\xbb\xbf)?"
MARKUP = _MARK + rb"\s*+(?:<\?xml[^>]*+>\s*+)?(?:<!--.*?-->\s*+)*+"  # up to the first element
_GAP = rb"[\0\s]*+"  # with the zeros of UTF-16 and UTF-32
_IPAC_TYPE = rb"[ -]*+(?i:int(?:eger)?|long|double|float|real|char|date|doub?l?|[ildfrc])[ -]*+"
_BRACKETED_CELL = rb'\[[^\[\]{"\n]*+\][ \t]*+[^\s\0\x1a]'  # such as [0-10], with more on its line
_LINE_END = rb"[ \t\r]*+\n"

# Each is long enough that no table of text starts with it, although one may with "BZh" or "PAR1".
_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\0",
    "zip": rb"PK(?:\x03\x04|\x05\x06|\x07\x08)",
    "xls": rb"\xd0\xcf\x11\xe0",
    "Parquet": rb"PAR1[\0-\x08\x0e-\x1e]",
    "Feather": rb"ARROW1\0\0|FEA1\0\0\0\0",
    "Arrow stream": rb"\xff\xff\xff\xff...\0",
    "npy": rb"\x93NUMPY",
    "FITS": rb"SIMPLE  = +[TF]",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0",
    "SAS": rb"\0{12}\xc2\xea\x81\x60",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    "SPSS": rb"\$FL[23]@\(#\)",
    "R": rb"RD[ABX][23]\r?\n[ABX]\r?\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|"
    + rb"A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n",
    "MATLAB": rb"MATLAB \d\.\d MAT-file|"
    + rb"[\0\x0a\x14\x1e\x28\x32]\0{3}.{8}[\0\x01]\0{3}[\x02-\x40]\0{3}[A-Za-z]\w*\0",  # version 4
    "netCDF": rb"CDF[\x01\x02]",
    "HDF5": rb"(?:.{512}|.{1024}|.{2048})?\x89HDF\r\n",
    "FCS": rb"FCS[23]\.\d {4}[ \d]{16}",
    "GPX": MARKUP + rb"<(?:\w+:)?gpx[\s>]",
    "ECSV": _MARK + rb"\s*+# %ECSV ",
    "ARFF": _MARK + rb"(?:\s*+%[^\n]*+)*+\s*+(?i:@relation)\s",
    # Names between bars, perhaps with their types, units and nulls, and then rows without bars.
    "IPAC": _MARK + rb"(?:\\[^\n]*+\n|%b)*+\|[^\n]+\|%b" % (_LINE_END, _LINE_END)
    + rb"(?:\|(?:%b\|)++%b(?:\|[^\n]*+\n){0,2}+|(?=\s*+[-+.]?\w[^|\n]*+(?:\n|\Z)))(?!\|)"
    % (_IPAC_TYPE, _LINE_END),
    "JSON": rb"[\xef\xbb\xbf\xff\xfe\0\s]*+(?!%b)" % _BRACKETED_CELL
    + rb'(?:\[%b(?:[\[\]{"0-9-]|null,|NaN,)|\{%b["}])' % (_GAP, _GAP),
}  # fmt: skip
_PATTERNS = {name: re.compile(pattern, re.DOTALL) for name, pattern in _SIGNATURES.items()}

COMPRESSED = {
    "gzip",
    "bz2",
    "xz",
    "zip",
    "Parquet",
    "Feather",
    "Arrow stream",
    "MATLAB",
    "HDF5",
    "SPSS",
}


def identify(content: bytes) -> str | None:
    """Name the format. Return None for plain text, and for a format that is not read."""
    if content.startswith(b"PAR1") and content.endswith(b"\0PAR1"):
        return "Parquet"
    return next((name for name, start in _PATTERNS.items() if start.match(content, 0, HEAD)), None)
