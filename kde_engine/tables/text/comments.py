"""Comments and directives in a text file, and the names that some of them declare."""

import re
from collections.abc import Sequence

# A comment anywhere in the file. A row of data can start with #, as "#N/A" and "#ff0000" do.
COMMENT = re.compile(
    r"^[ \t]*(?:#+(?:[ \t!].*|[^\n,;\t|/0-9]*)|(?://|%%? |```).*|&|[+|: ]*(?:[-=]{3,}[+|: ]*)+)$",
    re.MULTILINE,
)

# At the top of the file, these marks start a comment too.
_OPENING_MARK = re.compile(
    r"[ \t]*(?:#+(?![0-9,;\t|]|[0-9a-fA-F]{6}\b|[A-Z/0]+[!?]|N/A)!?"
    r"|@(?=[ a-zA-Z][^,;\t]*$| )|[!;*\\] )"
)
_MARK = re.compile(r"[ \t]*(?:#+!?|//+|%+|[!;*\\])?[ \t]*")
DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?')  # Excel's first line

_LISTING = re.compile(r"\W*(?:FIELDS\b:?|(?i:columns|fields|variables|names)\s*[:=])\s*(.+)")
_NUMBERED = re.compile(r"\W*(?i:col(?:umn)?\.?\s*)?([0-9]+)(?:[:.)=]\s*(\S.*)|\s+([^\W\d]\S*).*)")
_GRACE_LABEL = re.compile(r'@\s*(?:s([0-9]+)\s+legend|([xy])axis\s+label)\s+"(.*)"')
_ELEMENT = re.compile(r"\s*[A-Z][a-z]?(?:\s+[-+0-9.eE]+){3}\s*")


def without_comments(text: str, separator: str) -> tuple[str, int]:
    """Empty the comment lines, and count them. A line within a quoted cell is none."""
    if not any(mark in text for mark in ("#", "//", "% ", "```", "&", "---", "===")):
        return text, 0
    if '"' not in text or not COMMENT.search(text):
        return COMMENT.subn("", text)
    pattern = rf'{COMMENT.pattern}|((?:^|{re.escape(separator)}) *"[^"]*+(?:""[^"]*+)*+")'
    pieces = re.split(pattern, text, flags=re.MULTILINE)  # a comment leaves None
    return "".join(filter(None, pieces)), pieces.count(None)


def find_comments(lines: Sequence[str]) -> list[bool]:
    """Mark the lines that are comments, directives or rules."""
    marked, is_opening = [], True
    for number, line in enumerate(lines):
        declares = number == 0 and DECLARED_SEPARATOR.fullmatch(line)
        is_comment = (
            declares or COMMENT.fullmatch(line) or (is_opening and _OPENING_MARK.match(line))
        )
        is_opening = is_opening and bool(is_comment or not line.strip())
        marked.append(bool(is_comment))
    return marked


def unmarked(line: str) -> str:
    """Replace a comment's mark by spaces, so that its words keep their places.

    A directive holds no names by position, and comes back empty.
    """
    if line.lstrip().startswith(("@", "#!", "```")) or DECLARED_SEPARATOR.fullmatch(line):
        return ""
    mark = _MARK.match(line)
    length = mark.end() if mark else 0
    return " " * length + line[length:]


def _listed_names(lines: Sequence[str], count: int) -> list[str] | None:
    """Read a line like "Columns: a, b, c", or PLUMED's "FIELDS a b c"."""
    for match in filter(None, map(_LISTING.fullmatch, lines)):
        for separator in "[,;\t]", r"\s+":
            if len(names := re.split(separator, match[1].strip())) == count:
                return [name.strip(' "') for name in names]
    return None


def _numbered_names(lines: Sequence[str], count: int) -> list[str] | None:
    """Read one line for each column, like "Column 1: time" or SExtractor's "1 NUMBER"."""
    names = {
        int(m[1]): m[2] or m[3] for m in map(_NUMBERED.fullmatch, lines) if m and len(m[1]) < 5
    }
    return list(names.values()) if count > 1 and list(names) == [*range(1, count + 1)] else None


def _grace_names(lines: Sequence[str], count: int) -> list[str] | None:
    """Read the labels that Grace and GROMACS give the x axis and each series."""
    labels = {m[1] or m[2]: m[3] for m in map(_GRACE_LABEL.match, lines) if m}
    if count == 2 and "y" in labels:
        labels.setdefault("0", labels["y"])
    names = [labels.get(key, "") for key in ("x", *map(str, range(count - 1)))]
    return names if any(names) else None


def declared_names(lines: Sequence[str], count: int) -> list[str] | None:
    """Return the names that the lines above the data give its `count` columns, if they do."""
    readers = _listed_names, _numbered_names, _grace_names
    return next(filter(None, (read(lines, count) for read in readers)), None)


def is_molecule(lines: Sequence[str]) -> bool:
    """Recognise the XYZ format: a count, a comment, and that many atoms with their coordinates."""
    if len(lines) < 3 or not re.fullmatch(r"\s*[1-9][0-9]{0,8}\s*", lines[0]):
        return False
    return all(map(_ELEMENT.fullmatch, lines[2 : 2 + int(lines[0])]))
