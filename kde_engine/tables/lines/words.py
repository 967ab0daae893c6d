"""Classifying a line of words above the data: names, units, formats or a ruled line."""

import re
from collections.abc import Sequence

from kde_engine.tables.values.cells import is_missing

# Letters that are more often names, such as x, n and t, are left out.
_SYMBOLS = (
    r"[kcmµμunpMG]?(?:m|g|s|l|L|V|A|W|J|N|Pa|Hz|K|T|mol|eV|Wh|bar|pc|Jy|rad|Ω|S)|[hdCF]|hPa|"
    r"(?i:mb|dbar|atm|psi|psu|pp[mbt]v?|ntu|db[am]?|rpm|bpm|mph|kph|kts?|knots|nmi|mi|ft|in|lbs?|"
    r"oz|ha|cfs|mag|mas|arc(?:sec|min)|au|yr|mo|dy|hr|mn|min|sec|utc|gmt|ts|rn|usd|eur|gbp|pct|"
    r"percent|[ck]?cal|deg ?[a-z]?|degrees?(?:[_ ]\w+)?|celsius|kelvin|volts?|amps?|watts?|"
    r"(?:centi|milli|kilo)?(?:met(?:er|re)|gram|lit(?:er|re)|second)s?|"
    r"(?:minute|hour|day|week|year)s(?: since .*)?|feet|inches|miles|unitless|dimensionless)"
)
_FACTOR = rf"(?:{_SYMBOLS})(?:\^?-?[0-9]|[²³]|⁻[¹²³])?"
_UNIT = re.compile(
    rf"[(\[].*[)\]]|[%‰$€£°º].{{0,2}}|\S{{1,8}}/\S{{1,8}}|{_FACTOR}(?:[ .*·]{_FACTOR})*|"
    r"(?i:[ymdhs]{2,4}(?:[-/:. T][ymdhs]{2,4})+)"
)
_FORMAT = re.compile(
    r"(?i:[0-9]+[sdn]|%[-0-9.]*[a-z]|[aief][0-9]+\.[0-9]+|<[a-z]{3,4}>|(?:u?int|float)[0-9]*|"
    r"integer|long|real|double|number|numeric|decimal|bool(?:ean)?|(?:var)?char|str(?:ing)?|text|"
    r"object|continuous|discrete|[fiu](?:32|64)|smp|avg|tot|wvc)"
)
_RULE = re.compile(r"[-=_~*+|:─━═┼ ]*[-=_~*─━═][-=_~*+|:─━═┼ ]*")
_COMMON_NAME = re.compile(
    r"(?<![a-z])(?:id|name|date|time|timestamp|year|month|day|x|y|z|value|count|index|site|station|"
    r"sample|type|group|class|label|lat|latitude|lon|longitude|height|weight|length|age|price|"
    r"temp|temperature|score)(?![a-z])"
)

_PROSE = frozenset(["of", "the", "and", "with", "for", "by", "is", "are", "was", "were"])
_PREPOSITIONS = frozenset(["from", "in", "at", "on", "near"])  # as in "Data from Oslo"
_REMARK = re.compile(
    r"(?:[*†‡©]|[(\[]?\w{1,2}[)\]]|[0-9] [A-Z][a-z]+ ?(?:[a-z]|$)|\w[\w ]{0,30}[:=](?: |$)).*",
    re.DOTALL,
)


def _share(pattern: re.Pattern[str], cells: Sequence[str]) -> float:
    given = [cell.strip().lstrip("#") for cell in cells if not is_missing(cell)]
    return sum(bool(pattern.fullmatch(cell)) for cell in given) / max(len(given), 1)


def is_rule(cells: Sequence[str]) -> bool:
    return bool(_RULE.fullmatch("".join(cells)))


def are_units(cells: Sequence[str]) -> bool:
    return _share(_UNIT, cells) > 0.5


def hold_some_units(cells: Sequence[str]) -> bool:
    """Tell whether a line has a known unit, and none of the words that names often have."""
    return _share(_UNIT, cells) > 0 and not common_names(cells)


def is_annotation(cells: Sequence[str]) -> bool:
    """Tell whether a line under the names describes the columns, and is no row of data."""
    return is_rule(cells) or _share(_UNIT, cells) + _share(_FORMAT, cells) > 0.5


def is_setting(cells: Sequence[str]) -> bool:
    """Tell whether a line is like "Station: Oslo" or "rate = 10"."""
    return bool(cells) and (cells[0].rstrip().endswith(":") or "=" in "".join(cells[:2]))


def is_prose(cells: Sequence[str]) -> bool:
    """Tell whether the cells are the words of a sentence that was split at its spaces."""
    commas = sum(cell.endswith(",") for cell in cells[:-1])
    small_words = len(_PROSE.intersection(cells))  # one of them can be a name, among lower case
    if cells and (cells[-1].istitle() or cells[-1].endswith(":")):
        small_words += len(_PREPOSITIONS.intersection(cells[1:-1]))
    return small_words > (0 if cells and cells[0].istitle() else 1) or 0 < commas < len(cells) - 1


def is_remark(cells: Sequence[str]) -> bool:
    """Tell whether a line is like "Source: a census", "* estimated" or a sentence."""
    return bool(_REMARK.fullmatch(cells[0].strip())) or is_prose(cells) or is_setting(cells)


def common_names(cells: Sequence[str]) -> int:
    """Count the cells that hold a common column name, such as "id" or "date"."""
    return sum(bool(_COMMON_NAME.search(cell.lower())) for cell in cells)


def bare_unit(cell: str) -> str:
    """Return a unit without its brackets, or nothing for a dash."""
    unit = re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell.strip().lstrip("#")).strip()
    return "" if is_missing(unit) else unit


def shape(cell: str) -> str:
    """Reduce a cell to its pattern of capitals, small letters and digits: "Site 12" is "Aa 9"."""
    classes = "".join(
        "A" if c.isupper() else "a" if c.isalpha() else "9" if c.isdigit() else c
        for c in cell.strip()[:40]
    )
    return re.sub(r"(.)\1+", r"\1", classes)
