"""Lays out a table. Columns are sized from their content in ems, so that the widths apply at any size."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reports.document import Align, Column, Table
from reports.fonts import face
from reports.lines import one_line, plain_lines, wrap
from reports.strips import Box, Cell, Strip, hold_to_next, row, rule, spaced
from reports.style import ACCENT, CELL, RULE, TEXT_WIDTH, TINT, Type

_ANCHORS = {"left": 0.0, "center": 0.5, "decimal": 0.5, "right": 1.0}
_SMALLEST_EASY_SIZE = 6.8
_EDGE = 0.5
_GUTTER = 1.1
_WIDE_GUTTER = 2.6
_NARROWEST = 4.0
# A longer word is broken, rather than shrink the whole table for it.
_LONGEST_WORD = 13.0

_DECIMAL_MARK = re.compile(r"\d(?=[.,]\d)")
_WHOLE_NUMBER = re.compile(r"\d+(?:\s\d{3})*")


@dataclass(frozen=True)
class DecimalExtent:
    """How far the cells of a decimal column reach before and after their decimal mark."""

    before: float
    after: float

    def indent(self, cell: str, bold: bool) -> float:
        """From the left of the column's numbers to the start of this cell."""
        return max(self.before - face(bold).width(_up_to_mark(cell) or cell), 0.0)


class Place(NamedTuple):
    """Where a column's content goes, in points."""

    x: float
    width: float
    extent: DecimalExtent


class _Needs(NamedTuple):
    """A column's width at each step of comfort."""

    least: float
    whole_words: float
    whole_cells: float
    whole_title: float


def _fit_columns(table: Table) -> tuple[float, list[Place]]:
    """The type size, and the columns' places across the whole text width."""
    extent, needs = [], []
    for index, column in enumerate(table.columns):
        cells = {(row[index], number in table.emphasised) for number, row in enumerate(table.rows)}
        extent.append(_decimal_extent(cells) if column.align == "decimal" else DecimalExtent(0, 0))
        needs.append(_needs(column, cells, extent[-1]))
    least, whole_words, whole_cells, whole_title = zip(*needs, strict=True)
    gutters = len(needs) - 1
    blank = 2 * _EDGE + gutters * _GUTTER

    size = min(CELL.size, TEXT_WIDTH / (blank + sum(whole_cells)))
    if size < _SMALLEST_EASY_SIZE:
        # Cells wrap at any easy size, so leave them some room beyond their longest word.
        wrapped = sum(min(cell, 1.4 * word) for cell, word in zip(whole_cells, whole_words, strict=True))
        size = min(CELL.size, max(_SMALLEST_EASY_SIZE, TEXT_WIDTH / (blank + wrapped)))
    size = min(size, TEXT_WIDTH / (blank + sum(least)))

    room = TEXT_WIDTH / size - blank
    widths = list(least)
    for wanted in (whole_words, whole_cells, whole_title):
        widths = _grow(widths, wanted, room - sum(widths))
    spare = room - sum(widths)
    widening = min(spare / max(gutters, 1), _WIDE_GUTTER - _GUTTER)
    share = (spare - widening * gutters) / len(widths)

    places, x = [], _EDGE
    for width, reach in zip(widths, extent, strict=True):
        places.append(Place(x * size, (width + share) * size, reach))
        x += width + share + _GUTTER + widening
    return size, places


def _up_to_mark(cell: str) -> str:
    """The cell up to its decimal mark, or else to the end of its number; empty if it has no number."""
    match = _DECIMAL_MARK.search(cell) or _WHOLE_NUMBER.search(cell)
    return cell[: match.end()] if match else ""


def _decimal_extent(cells: set[tuple[str, bool]]) -> DecimalExtent:
    before = after = widest = 0.0
    for cell, bold in sorted(cells):
        line = one_line(cell)
        width = face(bold).width(line)
        widest = max(widest, width)
        if head := face(bold).width(_up_to_mark(line)):
            before, after = max(before, head), max(after, width - head)
    return DecimalExtent(max(before, widest - after), after)


def _needs(column: Column, cells: set[tuple[str, bool]], extent: DecimalExtent) -> _Needs:
    title_word, title = _word_and_line({(column.title, True)})
    if column.align in ("right", "decimal"):
        widest = max((face(bold).width(one_line(cell)) for cell, bold in cells), default=0.0)
        word = line = max(widest, extent.before + extent.after)
        least = max(line, min(title_word, _NARROWEST))
    else:
        word, line = _word_and_line(cells)
        least = min(max(word, title_word), _NARROWEST)
    return _Needs(least, max(word, title_word), max(line, title_word), max(line, title))


def _word_and_line(cells: set[tuple[str, bool]]) -> tuple[float, float]:
    """The widths of the longest word worth keeping whole, and of the longest line."""
    lines = [(line, face(bold)) for cell, bold in sorted(cells) for line in plain_lines(cell)]
    longest = max((font.width(line) for line, font in lines), default=0.0)
    word = max((font.width(word) for line, font in lines for word in line.split(" ")), default=0.0)
    return min(word, _LONGEST_WORD), longest


def _grow(widths: Sequence[float], wanted: Sequence[float], spare: float) -> list[float]:
    """Share out the spare width equally, but give no column more than it wants."""
    grown = list(widths)
    modest_first = sorted(range(len(widths)), key=lambda index: wanted[index] - widths[index])
    for served, index in enumerate(modest_first):
        extra = max(min(wanted[index] - widths[index], spare / (len(widths) - served)), 0.0)
        grown[index] += extra
        spare -= extra
    return grown


def table_strips(table: Table) -> list[Strip]:
    """The header and rows, at a type size that fits the text width."""
    for index, texts in enumerate(table.rows):
        if len(texts) != len(table.columns):
            raise ValueError(f"row {index} has {len(texts)} cells for {len(table.columns)} columns")
    if not table.columns:
        return []
    size, places = _fit_columns(table)
    header = _header(table, places, size)
    strips = list(header)
    for index, texts in enumerate(table.rows):
        type_ = Type(size, bold=index in table.emphasised)
        cells = zip(texts, table.columns, places, strict=True)
        parts = row([_cell(text, column.align, place, type_) for text, column, place in cells], 0.26 * size)
        for part in parts:
            part.header = header
            if type_.bold:
                part.marks.append(Box(0, 0, TEXT_WIDTH, part.height, TINT))
        parts[-1].marks.append(rule(parts[-1].height))
        # Neither the first nor the last row stands alone on a page, unless it is tall enough to.
        parts[-1].bond = int(len(parts) == 1 and index in (0, len(table.rows) - 2))
        strips += parts
    strips[-1].bond = 0
    strips[-1].marks.append(rule(strips[-1].height, RULE, ACCENT))
    # Room under the closing rule, for the note that often follows.
    strips[-1].height += 2
    return spaced(strips)


def _header(table: Table, places: list[Place], size: float) -> list[Strip]:
    type_ = Type(size, bold=True, colour=ACCENT)
    titles = [
        _wrapped(column.title, column.align, place, type_)
        for column, place in zip(table.columns, places, strict=True)
    ]
    # Titles of unequal height all rest on the rule beneath them.
    depth = max(len(title.lines) for title in titles)
    titles = [title._replace(lines=[""] * (depth - len(title.lines)) + [*title.lines]) for title in titles]
    strips = row(titles, 0.4 * size)
    strips[-1].marks.append(rule(strips[-1].height, RULE, ACCENT))
    return hold_to_next(strips)


def _cell(text: str, align: Align, place: Place, type_: Type) -> Cell:
    if align == "right":
        return Cell([one_line(text)], type_, place.x + place.width, anchor=1)
    if align == "decimal":
        line, extent = one_line(text), place.extent
        left = place.x + (place.width - (extent.before + extent.after) * type_.size) / 2
        return Cell([line], type_, left + extent.indent(line, type_.bold) * type_.size)
    return _wrapped(text, align, place, type_)


def _wrapped(text: str, align: Align, place: Place, type_: Type) -> Cell:
    anchor = _ANCHORS[align]
    return Cell(wrap(text, type_, place.width), type_, place.x + anchor * place.width, anchor)
