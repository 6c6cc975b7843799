"""Lays out a table."""

from reports.columns import Place, fit
from reports.document import Align, Table
from reports.lines import one_line, wrap
from reports.strips import Box, Cell, Strip, hold_to_next, row, rule, spaced
from reports.style import ACCENT, RULE, TEXT_WIDTH, TINT, Type

_ANCHORS = {"left": 0.0, "center": 0.5, "decimal": 0.5, "right": 1.0}


def table_strips(table: Table) -> list[Strip]:
    for index, texts in enumerate(table.rows):
        if len(texts) != len(table.columns):
            raise ValueError(f"row {index} has {len(texts)} cells for {len(table.columns)} columns")
    if not table.columns:
        return []
    size, places = fit(table)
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
        line, figures = one_line(text), place.figures
        left = place.x + (place.width - (figures.before + figures.after) * type_.size) / 2
        return Cell([line], type_, left + figures.indent(line, type_.bold) * type_.size)
    return _wrapped(text, align, place, type_)


def _wrapped(text: str, align: Align, place: Place, type_: Type) -> Cell:
    anchor = _ANCHORS[align]
    return Cell(wrap(text, type_, place.width), type_, place.x + anchor * place.width, anchor)
