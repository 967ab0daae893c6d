"""Finding every table in a text or a sheet, and choosing one."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, takewhile
from typing import Generic, Protocol, TypeVar

from kde_engine.exceptions import DataError
from kde_engine.memo import cached_property
from kde_engine.tables.choice import find_sheet
from kde_engine.tables.lines import totals
from kde_engine.tables.lines.evidence import Evidence
from kde_engine.tables.lines.extent import Extent, Tracer
from kde_engine.tables.lines.layout import Layout, empty_line
from kde_engine.tables.lines.rows import Row, series_kind
from kde_engine.tables.table import Options

MOST_TABLES = 30
_FEWEST_ROWS_OF_ONE_COLUMN = 5  # fewer are more likely settings, such as "Height,94"
_SAMPLE_ROWS = 200
_LONGEST_TITLE = 60


@dataclass(frozen=True)
class Draft:
    """The first rows of a part of a file, and the table that they suggest."""

    rows: list[Row]
    evidence: Evidence
    layout: Layout

    @cached_property
    def by_line(self) -> dict[int, Row]:
        return {row.line + i: row for row in self.rows for i in range(row.height)}

    @cached_property
    def odd_lines(self) -> list[int]:
        """The lines that are not plainly rows of the table, such as a repeated header."""
        evidence, header = self.evidence, self.layout.header
        return [
            row.line
            for row in self.rows
            if not evidence.is_plain_row(row) or (header and row.cells == header.cells)
        ]

    @cached_property
    def body(self) -> list[Row]:
        """The table's rows of data, as far as the draft reaches."""
        tracer = Tracer(self.rows, self.layout, self.evidence, self.by_line.__getitem__)
        extent = tracer.trace(self.odd_lines, max(self.by_line, default=0))
        return [row for row in self.rows if extent.holds(row)]


D = TypeVar("D", bound=Draft)


class Source(Protocol[D]):
    """A text or a sheet. Its lines are counted from 1."""

    count: int

    def text(self, line: int) -> str: ...

    def draft(self, first: int, last: int, options: Options) -> D: ...

    def row(self, draft: D, line: int) -> Row:
        """Return the row that covers a line, split as the draft's are."""

    def suspects(self, draft: D, first: int, last: int) -> Iterable[int]:
        """List, in order, the lines that a quick test cannot tell to be rows of the table."""


class Block(Generic[D]):
    """One table of a source. It ends at line `stop` at the latest."""

    def __init__(self, source: Source[D], draft: D, stop: int, options: Options) -> None:
        self._source, self.draft = source, draft
        forced = options.first_line, options.last_line
        tracer = Tracer(draft.rows, draft.layout, draft.evidence, self.row, forced)
        beyond = max(max(draft.by_line, default=0) + 1, options.first_line or 0)
        self.extent: Extent = tracer.trace(self._suspects(beyond, stop), stop)
        self.totals: list[Row] = []  # below the data
        self._find_totals(stop, forced)

    def _suspects(self, beyond: int, stop: int) -> Iterator[int]:
        """Yield the draft's lines first: a table that ends among them needs no further search."""
        yield from self.draft.odd_lines
        if beyond <= stop:
            yield from self._source.suspects(self.draft, beyond, stop)

    def row(self, line: int) -> Row:
        return self.draft.by_line.get(line) or self._source.row(self.draft, line)

    def _rows(self, lines: range) -> Iterator[Row]:
        return (row for line in lines if (row := self.row(line)).line == line and row.is_filled)

    def _downward(self) -> Iterator[Row]:
        return filter(self.extent.holds, self._rows(range(self.extent.first, self.extent.last + 1)))

    def _upward(self) -> Iterator[Row]:
        lines = range(self.extent.last, self.extent.first - 1, -1)
        return filter(self.extent.holds, self._rows(lines))

    @property
    def sample(self) -> list[Row]:
        """The first rows of data."""
        known = [row for row in self.draft.rows if self.extent.holds(row)]
        return known or list(islice(self._downward(), _SAMPLE_ROWS))

    def _find_totals(self, stop: int, forced: tuple[int | None, int | None]) -> None:
        extent, evidence, sample = self.extent, self.draft.evidence, self.sample
        if not forced[1]:
            lines = range(extent.last + 1, min(extent.last + totals.MOST_SUMMARIES, stop) + 1)
            below = list(takewhile(totals.is_summary, self._rows(lines)))
            self.totals = totals.named_summaries(
                chain(below[::-1], self._upward()), sample, evidence
            )
            self.totals = self.totals[::-1] or totals.summing_row(self._upward, evidence)
        others = [row for row in sample if totals.is_subtotal(row, evidence)]
        if self.is_all_sampled:
            others += totals.group_totals(sample)
        if not self.totals:
            others += totals.summing_row(self._downward, evidence)
        others = [row for row in others if row.line not in forced]
        extent.skipped |= {row.line: "total" for row in (*others, *self.totals)}
        if self.totals:
            extent.end = min(extent.end, self.totals[0].line - 1)
        if (others or self.totals) and (last := next(self._upward(), None)):
            extent.first, extent.last = next(self._downward()).line, last.line + last.height - 1

    @property
    def is_all_sampled(self) -> bool:
        """Whether `sample` holds every row, as the table ends within its draft."""
        return self.extent.last in self.draft.by_line

    @property
    def name_lines(self) -> tuple[int, ...]:
        layout = self.draft.layout
        has_line = layout.header and layout.header.line  # declared names have none
        return layout.name_lines or ((layout.header.line,) if layout.header and has_line else ())

    @property
    def top(self) -> int:
        return min([*self.name_lines, *self.extent.skipped, self.extent.first])

    @property
    def bottom(self) -> int:
        return max([self.extent.last, *(row.line for row in self.totals)])

    @property
    def size(self) -> int:
        """The number of values, roughly. It is 0 for lines that hardly make a table."""
        extent, columns = self.extent, len(self.draft.evidence.kinds)
        rows = len(self.sample) if self.is_all_sampled else extent.last + 1 - extent.first
        header = self.draft.layout.header
        is_named = header is not None and (
            not header.values or bool(series_kind(header)) or len(self.name_lines) > 1
        )
        # A few lines of prose can share the places of their numbers.
        evidence = self.draft.evidence
        is_dense = rows >= _FEWEST_ROWS_OF_ONE_COLUMN or (
            2 * columns > len(evidence.used) and all(map(evidence.is_plain_row, self.sample))
        )
        is_wide = columns > 1 and is_dense and rows > (0 if is_named else 2)
        is_long = is_named and rows >= _FEWEST_ROWS_OF_ONE_COLUMN
        return rows * columns if is_wide or is_long else 0


def _side_blocks(
    source: Source[D], spans: list[tuple[int, int]], options: Options
) -> list[Block[D]]:
    """Find the tables in these spans of lines, and in what each of them leaves over."""
    blocks: list[Block[D]] = []
    for _ in range(2 * MOST_TABLES):
        spans = [(first, last) for first, last in spans if _may_hold_a_table(source, first, last)]
        if not spans or len(blocks) == MOST_TABLES - 1:
            break
        (first, last), *spans = spans
        try:
            block = Block(source, source.draft(first, last, options), last, options)
        except DataError:
            continue
        if block.size:
            blocks.append(block)
        if block.draft.evidence.kinds and block.bottom >= block.top:
            spans = [(first, block.top - 1), (block.bottom + 1, last), *spans]
    return blocks


def _may_hold_a_table(source: Source[D], first: int, last: int) -> bool:
    lines = (source.text(line).strip() for line in range(first, last + 1)[:5000])
    return last > first and any(text[:1] != "#" and any(map(str.isdigit, text)) for text in lines)


def _with_the_others(source: Source[D], main: Block[D], options: Options) -> list[Block[D]]:
    plain = options._replace(header=None, header_line=None, first_line=None, last_line=None)
    spans = [(1, main.top - 1), (main.bottom + 1, source.count)] if main.sample else []
    others = _side_blocks(source, spans, plain)
    if options.last_line:  # the rows that it cuts off are no table of their own
        others = [b for b in others if b.name_lines or b.top != main.bottom + 1]
    return sorted([main, *others], key=lambda block: block.top)


def _check_lines(source: Source[D], options: Options) -> None:
    for line, what in (options.header_line, "names"), (options.first_line, "row"):
        if line and (line > source.count or not source.text(line).strip()):
            raise empty_line(line, what)


def titles(source: Source[D], blocks: list[Block[D]]) -> list[str]:
    """Name each table by the line above it, or else by its number."""
    names: list[str] = []
    for number, (before, block) in enumerate(zip([None, *blocks], blocks, strict=False), start=1):
        lines = range(block.top - 1, before.bottom if before else 0, -1)[:2]
        texts = (" ".join(source.text(line).strip('#,;\t "-=*_').split()) for line in lines)
        title = next(filter(None, texts), "")
        is_apt = 0 < len(title) <= _LONGEST_TITLE and not re.search("[:=] ", title)
        name = title if is_apt else f"table {number}"
        names.append(f"{name} ({number})" if name in names else name)
    return names


def find_blocks(source: Source[D], options: Options) -> tuple[Block[D], list[Block[D]]]:
    """Return the table to read, and all the tables in order. Given lines overrule `sheet`."""
    _check_lines(source, options)
    stop = min(options.last_line or source.count, source.count)
    top = options.header_line or (options.first_line if options.header is False else None)
    if top:
        main = Block(source, source.draft(top, stop, options), stop, options)
        return main, _with_the_others(source, main, options)
    plain = options._replace(first_line=None, last_line=None)
    main = Block(source, source.draft(1, stop, plain), stop, plain)
    blocks = _with_the_others(source, main, options)
    if line := options.first_line:
        main = next((block for block in blocks if block.bottom >= line), blocks[-1])
        if line <= max(main.name_lines, default=0):
            return find_blocks(source, options._replace(header=False))
    elif options.sheet is not None and len(blocks) > 1:
        names = titles(source, blocks)
        main = blocks[names.index(find_sheet(names, options.sheet))]
    elif options.header is not False:
        main = max(blocks, key=lambda block: (block.extent.first <= stop, block.size))
    if options.first_line or options.last_line:
        main = Block(source, main.draft, stop, options)
        return main, _with_the_others(source, main, options)
    return main, [block for block in blocks if block.size or block is main]
