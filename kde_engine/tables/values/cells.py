"""What a cell's text stands for: a missing value, a number or a date."""

import contextlib
import re
from collections.abc import Iterable
from enum import Enum, auto

import numpy as np
import pandas as pd
import pyarrow as pa

from kde_engine.tables.values.durations import DURATION

MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "--", "–", "—", "−", ".", "?"]
) | {"#div/0!", "#value!", "#ref!", "#num!", "#name?"}

# Words that people write in place of a number, and that hardly name a column.
_GAP_WORD = re.compile(
    r"(?i:n\.?d\.?|b\.?d\.?l\.?|trace|absent|pending|offline|dn[fs]|no data|not detected)|MM|"
    r"[-–—−.:*…_/?]+(?: [a-z]{1,3})?"
)
# A mark beside a number, for a value that is provisional, estimated or has a footnote.
FLAG_LETTERS = "[bcdefnprsuz]{1,3}"
FLAG = rf" ?(?:[*#†‡§!]{{1,3}}|[(\[][A-Za-z0-9]{{1,2}}[)\]]|{FLAG_LETTERS}|[EPR])| [a-jlo-zA-FIU]"
_FLAGGED = re.compile(rf"[*~≈]?(.*?[0-9])({FLAG})?")
CENSORED = r"(?:[<>]=?|[≤≥]) ?(?:[-+]?[0-9.,]+(?:[eE][-+]?[0-9]+)?|(?i:lo[dq]|m?dl|rl))"

_GAPS = " '’\u00a0\u202f\u2009"  # these may group thousands under either decimal mark
_UNITS = rf"[{_GAPS}]*(?:US\$|R\$|[%$€£¥₹₩₽]|EUR|USD|GBP|CHF)[{_GAPS}]*"
# Patterns and their replacements, which leave a bare number. Accountants write -5 as (5) or 5-.
_REWRITES = [(_UNITS, ""), ("−", "-"), (r"^\((.*)\)$", r"-\1"), (r"^([0-9].*)-$", r"-\1")]


def _number_pattern(decimal: str) -> str:
    mark, other = re.escape(decimal), "," if decimal == "." else "."
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{other}{_GAPS}][0-9]{{3}})+"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if decimal == "." else ""
    digits = rf"(?:(?:{grouped}{lakhs}|[0-9]+)(?:{mark}[0-9]*)?|{mark}[0-9]+)"
    return rf"[+-]?(?:{digits}(?:[eE][+-]?[0-9]+)?|[iI]nf(?:inity)?)"


_NUMBERS = {decimal: _number_pattern(decimal) for decimal in ".,"}
_SIMPLE_NUMBER = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?")
_MAY_BE_VALUE = re.compile("[0-9<>]|[iI]nf")
_SEPARATED = re.compile("[;\t|_]")
_LONGEST_VALUE = 60  # characters

_CLOCK = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?(?: ?[AaPp][Mm])?"
_TIME = rf"(?:(?:T|,? +){_CLOCK} ?(?:Z|UTC|[+-][0-9]{{2}}:?[0-9]{{2}})?)?"
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-zA-Z]*\.?"
_YEAR_FIRST = rf"[0-9]{{4}}(?:[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}}{_TIME}|-[01][0-9])"
_YEAR_LAST = rf"([0-9]{{1,2}})[-/.]([0-9]{{1,2}})[-/.]((?:[0-9]{{2}}){{1,2}})({_TIME})"
_NAMED = rf"(?:[0-9]{{1,2}}[- ]{_MONTH}[- ,]+|{_MONTH} [0-9]{{1,2}},? )[0-9]{{2,4}}{_TIME}"
_PLAIN_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}[0-9:.]*)?"
_COMPACT_DATE = r"(?:1[89]|20)[0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])"
_COMPACT_STAMP = rf"({_COMPACT_DATE})[T:_ -]([0-2][0-9]):?([0-5][0-9])(?::?([0-5][0-9]))?Z?"
_DATE = re.compile("|".join([_YEAR_FIRST, _YEAR_LAST, _NAMED, _CLOCK, _COMPACT_STAMP]))


def _bare(cell: str) -> str:
    bare = cell.strip()
    for pattern, replacement in () if _SIMPLE_NUMBER.fullmatch(bare) else _REWRITES:
        bare = re.sub(pattern, replacement, bare)
    return bare


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def decimal_marks(cell: str) -> str:
    """Return those of "." and "," under which the cell is a number."""
    bare = _bare(cell)
    return "".join(mark for mark, pattern in _NUMBERS.items() if re.fullmatch(pattern, bare))


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell.strip()))


class Kind(Enum):
    MISSING = auto()
    GAP = auto()  # a word in place of a number
    NUMBER = auto()  # censored ones too
    DATE = auto()  # times and durations too
    WORD = auto()


VALUES = Kind.NUMBER, Kind.DATE


def is_flagged(cell: str) -> bool:
    """Tell whether a cell is a number with a flag, and not a name like "2a" or "10 s"."""
    match = _FLAGGED.fullmatch(cell)
    if not match or match[1] == cell or not decimal_marks(match[1]):
        return False
    flag = match[2] or ""
    if not flag.strip().isalpha() or not match[1].isdigit():
        return True
    return flag.startswith(" ") and flag.islower() and flag.strip() not in ("d", "s", "g", "h")


def kind_of(cell: str) -> Kind:
    bare = cell.strip()
    if _SIMPLE_NUMBER.fullmatch(bare):
        return Kind.NUMBER
    if bare.lower() in MISSING:
        return Kind.MISSING
    if _GAP_WORD.fullmatch(bare):
        return Kind.GAP
    if len(bare) > _LONGEST_VALUE or not _MAY_BE_VALUE.search(bare):
        return Kind.WORD
    if _SEPARATED.search(bare) or (bare.count(".") > 1 and bare.count(",") > 1):  # an unsplit row
        return Kind.WORD
    if is_date(bare) or DURATION.fullmatch(bare):
        return Kind.DATE
    is_number = decimal_marks(bare) or re.fullmatch(CENSORED, bare) or is_flagged(bare)
    return Kind.NUMBER if is_number else Kind.WORD


def is_value(cell: str) -> bool:
    return kind_of(cell) in VALUES


def bare_numbers(cells: pd.Series) -> pd.Series:
    """Strip percent and currency signs, and rewrite accountants' negatives."""
    odd = cells.str.contains(r"[^0-9.,eE+-]|-$", na=False)
    if not odd.any():
        return cells
    bare = cells[odd]
    for pattern, replacement in _REWRITES:
        bare = bare.str.replace(pattern, replacement, regex=True)
    return cells.mask(odd, bare)


def without_flags(cells: pd.Series) -> pd.Series:
    return cells.str.replace(f"^[*~≈]|(?:{FLAG})$", "", regex=True)


def flags_of(cells: pd.Series) -> pd.Series:
    """Return the flag of each cell that has one beside a number."""
    flagged = cells[cells.str.contains(f"^[*~≈].*[0-9]|[0-9](?:{FLAG})$", na=False)]
    return flagged.str.replace(r"[-+−$€£]*[0-9][0-9.,]* ?", "", n=1, regex=True)


def fitting(bare: pd.Series, decimal: str) -> pd.Series:
    return bare.str.fullmatch(_NUMBERS[decimal], na=False)


def to_numbers(bare: pd.Series, decimal: str) -> pd.Series:
    """Convert the cells, with NaN where one is not a number under this decimal mark."""
    grouping = f"[{',' if decimal == '.' else '.'}{_GAPS}]"
    digits = bare.where(fitting(bare, decimal)).str.replace(grouping, "", regex=True)
    return digits.str.replace(",", ".").astype(np.float64)


def with_colons(cells: pd.Series) -> pd.Series:
    """Rewrite times of day like 18.00.00, where a "month" of 00 shows that they are no dates."""
    top = cells.head(1000).dropna()
    are_times = top.str.fullmatch(r"[0-2]?[0-9]\.[0-5][0-9]\.[0-5][0-9]").all()
    return cells.str.replace(".", ":") if are_times and top.str.contains(r"\.00\.").any() else cells


def day_orders(cells: Iterable[str]) -> set[bool]:
    """Return the values of "day first" that no date rules out, or none if the order is moot."""
    parts = [(int(m[1]), int(m[2])) for cell in cells if (m := re.fullmatch(_YEAR_LAST, cell))]
    if all(first == second for first, second in parts):
        return set()
    days_first, days_second = (sum(part[i] > 12 for part in parts) for i in (0, 1))
    return {days_first > days_second} if days_first != days_second else {True, False}


def compact_dates(numbers: pd.Series) -> pd.Series | None:
    """Read numbers like 20010131 as dates. Return None unless all of them are such."""
    if not 18000101 <= numbers.head(1000).min() <= numbers.max() <= 20991231:
        return None
    codes, distinct = pd.factorize(numbers)
    dates = pd.to_datetime([f"{n:.10g}" for n in distinct], format="%Y%m%d", errors="coerce")
    if dates.hasnans:
        return None
    values = dates.astype("datetime64[us]").take(codes, allow_fill=True, fill_value=pd.NaT)
    return pd.Series(values, index=numbers.index)


def to_dates(cells: pd.Series, day_first: bool) -> pd.Series:
    """Convert the cells, with NaT for non-dates. Zones become UTC, and bare times 1970-01-01."""

    def year_first(cell: str) -> str | None:
        if match := re.fullmatch(_YEAR_LAST, cell):
            first, second, year, time = match.groups()
            day, month = (first, second) if day_first else (second, first)
            century = "" if len(year) == 4 else "19" if year >= "69" else "20"
            # Refuse a month above 12, or the parser would silently swap it with the day.
            return f"{century}{year}-{month}-{day}{time}" if int(month) <= 12 else None
        if match := re.fullmatch(_COMPACT_STAMP, cell):
            return "{}T{}:{}:{}".format(*match.groups("00"))
        if re.fullmatch(_CLOCK, cell):
            return "1970-01-02" if cell in ("24:00", "24:00:00") else f"1970-01-01 {cell}"
        return cell if is_date(cell) else None

    def parse(texts: pd.Series, form: str) -> pd.Series:
        parsed = pd.to_datetime(texts, format=form, errors="coerce", utc=True)
        return parsed.dt.tz_localize(None).astype("datetime64[us]")

    if cells.head(100).str.fullmatch(_PLAIN_DATE).all():
        with contextlib.suppress(pa.ArrowInvalid):  # far quicker, where every cell is such
            cast = pa.array(cells).cast(pa.timestamp("us"))
            return pd.Series(cast.to_numpy(zero_copy_only=False), index=cells.index)
    dates = parse(cells.where(cells.str.fullmatch(_YEAR_FIRST, na=False)), "ISO8601")
    rest = cells[dates.isna() & cells.notna()]
    if len(rest):  # each distinct text once, since this parser is slow
        distinct = pd.Series(rest.unique(), index=rest.unique())
        dates[rest.index] = rest.map(parse(distinct.map(year_first), "mixed"))
    return dates
