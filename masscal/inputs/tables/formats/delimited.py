"""Text with separators. The csv module would either refuse padded quotes or let an open one swallow rows."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs.tables.cells import Grid, Record, Sheet, filled_width, looks_numeric, trimmed
from masscal.inputs.tables.header import HeaderSearch, place
from masscal.inputs.tables.limits import (
    MAX_COLUMNS,
    MAX_LINE_LENGTH,
    MAX_LINES,
    MAX_ROWS,
    MAX_TITLE_ROWS,
    past_limit,
)

_SEPARATORS = "\t|;,"  # the comma is last, so that a table of one column keeps its decimal commas
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_FILLED_LINE = re.compile(r'[^\s,;|"].*')
_NUMBER = re.compile(r" *[-+−]?\d[\d.,]*( ?\w?g)? *")
_QUOTED = re.compile(r'"[^"]*"')
_HEADER_LINES = 20  # a header cell may hold line breaks


def _lines(text: str) -> tuple[list[str], str]:
    """The lines, and the separator that the first one declares, if any."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise past_limit(MAX_LINES, msg("lines"))
    if next(islice(_FILLED_LINE.finditer(text), MAX_ROWS + MAX_TITLE_ROWS, None), None):
        raise past_limit(MAX_ROWS, msg("rows"))
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        raise past_limit(MAX_LINE_LENGTH, msg("characters in a line"))
    declared = _DECLARED.match(text)
    return lines, declared[1] if declared else ""


def read_sheet(text: str, separator: str = "") -> Sheet:
    """All rows, with no search for a header. Without a `separator`, the one that most lines have."""
    lines, declared = _lines(text)
    separator = separator or declared or _usual_separator(lines)
    records = _loose_records(lines, 1 if declared else 0, separator)
    if any(len(cells) > MAX_COLUMNS for _, cells in records):
        raise past_limit(MAX_COLUMNS, msg("columns"))
    return Sheet("", records, separator=separator)


def _usual_separator(lines: list[str]) -> str:
    sample = [_QUOTED.sub("", line) for line in islice(filter(_FILLED_LINE.search, lines), MAX_TITLE_ROWS)]
    counts = {each: sum(each in line for line in sample) for each in _SEPARATORS}
    best = max(_SEPARATORS[:-1], key=counts.__getitem__)
    # Decimal commas may be in every line of a file that has another separator.
    return best if 2 * counts[best] > counts[","] else "," if counts[","] else ";"


def _loose_records(lines: list[str], index: int, separator: str) -> list[Record]:
    """A quote that is not closed stays in its cell as text, so it swallows no row."""
    records: list[Record] = []
    while index < len(lines):
        try:
            cells, end = _split(lines, index, separator, index + _HEADER_LINES)
            if end > index + 1 and any(_holds_rows(cell, separator, 2) for cell in cells):
                raise _open_quote(index)
        except InputError:
            cells, end = lines[index].split(separator), index + 1
        cells = [trimmed(cell) for cell in cells]
        if width := filled_width(cells):
            records.append((index + 1, cells[: max(width, MAX_COLUMNS)]))
        index = end
    return records


def read_grid(text: str, search: HeaderSearch) -> Grid | None:
    """Find the header row, and the separator that gives it the most known columns."""
    lines, declared = _lines(text)
    separators = _SEPARATORS + declared
    for index in range(1 if declared else 0, min(len(lines), MAX_TITLE_ROWS)):
        best, grid = 0, None
        for separator in separators:
            # Each line is tried afresh, so that a stray quote in a title harms nothing.
            try:
                cells, end = _split(lines, index, separator, index + _HEADER_LINES)
            except InputError:
                continue
            cells = [trimmed(cell) for cell in cells]
            if (score := search.score((index + 1, cells))) > best:
                body = _records(lines, end, separator, min(map(len, search.layouts)))
                best, grid = score, Grid((index + 1, cells), body, separator=separator)
        if grid:
            return replace(grid, above=_loose_records(lines[:index], 0, grid.separator))
    return None


def _records(lines: list[str], index: int, separator: str, columns: int) -> Iterator[Record]:
    while index < len(lines):
        if not _FILLED_LINE.search(lines[index]) and '"' not in lines[index]:
            index += 1
            continue
        cells, end = _split(lines, index, separator, len(lines))
        if end > index + 1 and any(_holds_rows(cell, separator, columns) for cell in cells):
            raise _open_quote(index)
        yield index + 1, [trimmed(cell) for cell in cells]
        index = end


def _holds_rows(cell: str, separator: str, columns: int) -> bool:
    """Whether the text between two quotes is a stretch of the table, as between two ditto marks."""
    first, *others = cell.split("\n")
    if not others:
        return False
    if first.lstrip(" ").startswith(separator):
        return True
    if any(_NUMBER.fullmatch(piece) for line in others for piece in line.split(separator)[1:]):
        return True
    pieces = cell.replace("\n", separator).split(separator)[1:]
    return cell.count(separator) >= max(columns - 1, 2) and any(looks_numeric(p.strip()) for p in pieces)


def _open_quote(index: int) -> InputError:
    return InputError(
        msg(
            'a quote (") opens here and is not closed in this row, so the rows below would be '
            "read as one cell"
        ),
        msg("Close the quote or delete it"),
        place=place(index + 1),
        code="unclosed-quote",
    )


def _split(lines: list[str], first: int, separator: str, stop: int) -> tuple[list[str], int]:
    """The untrimmed cells of the row that starts at line `first`, and the line after its last."""
    line = lines[first]
    if '"' not in line:
        return line.split(separator), first + 1
    cells = []
    index = first
    pieces = iter(line.split(separator))
    while (piece := next(pieces, None)) is not None:
        if not piece.lstrip().startswith('"'):
            cells.append(piece)
            continue
        parts, quotes, length = [piece], piece.count('"'), 0
        while quotes % 2:
            joint, piece = separator, next(pieces, None)
            if piece is None:
                index += 1
                if index >= min(stop, len(lines)) or length > MAX_LINE_LENGTH:
                    raise _open_quote(first)
                pieces = iter(lines[index].split(separator))
                joint, piece = "\n", next(pieces)
            parts += [joint, piece]
            quotes += piece.count('"')
            length += len(piece) + 1
        cell = "".join(parts).strip()
        if cell.endswith('"') and '"' not in cell[1:-1].replace('""', ""):
            cell = cell[1:-1].replace('""', '"')
        elif len(parts) > 1:
            raise _open_quote(first)
        cells.append(cell)
    return cells, index + 1
