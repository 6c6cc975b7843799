"""Lays out a document's blocks as strips."""

import math
from collections.abc import Iterable
from typing import assert_never

from reports import style
from reports.document import (
    Bars,
    Block,
    Fields,
    Heading,
    Notice,
    PageBreak,
    Signatures,
    Sketch,
    Table,
    Text,
    Together,
)
from reports.lines import wrap
from reports.plot import INCHES, Plot, picture
from reports.sketch import sketch_strips
from reports.strips import (
    Box,
    Cell,
    Picture,
    Rule,
    Strip,
    hold_to_next,
    hold_together,
    paragraph,
    row,
    rule,
    spaced,
)
from reports.style import (
    ACCENT,
    BODY,
    GAP,
    HAIRLINE,
    LABEL,
    MM,
    MUTED,
    RULE,
    SOFT_ACCENT,
    STRONG,
    TEXT_WIDTH,
    TINT,
    Type,
)
from reports.tables import table_strips

_TEXT_TYPES = {"body": BODY, "small": style.SMALL, "strong": STRONG}
_LABEL_WIDTH = 46 * MM
_NOTICE_PADDING = 8.0
_SIGNATURES_ABREAST = 3
_ROOM_TO_SIGN = 15 * MM


def lay_out(blocks: Iterable[Block]) -> list[Strip]:
    """The strips of all the blocks in order, not yet divided into pages."""
    return [strip for block in blocks for strip in _strips(block)]


def _strips(block: Block) -> list[Strip]:
    match block:
        case Heading():
            return _heading(block)
        case Text():
            type_ = _TEXT_TYPES[block.style]
            return spaced(paragraph(wrap(block.text, type_, TEXT_WIDTH), type_), 5) if block.text else []
        case Notice():
            return _notice(block)
        case Fields():
            return _fields(block)
        case Table():
            return table_strips(block)
        case Bars():
            return _bars(block)
        case Plot():
            height = TEXT_WIDTH * INCHES[1] / INCHES[0]
            return spaced([Strip(height, [Picture(0, 0, TEXT_WIDTH, height, picture(block, "png"))])], GAP)
        case Sketch():
            return sketch_strips(block)
        case Signatures():
            return _signatures(block)
        case Together():
            return hold_together(lay_out(block.blocks))
        case PageBreak():
            return [Strip(0, page_break=True)]
        case _:
            assert_never(block)


def _heading(heading: Heading) -> list[Strip]:
    type_ = style.HEADINGS[heading.level]
    strips = paragraph(wrap(heading.text, type_, TEXT_WIDTH), type_)
    if heading.level == 1:
        strips.append(Strip(1.5, [rule(1.5)]))
    return spaced(hold_to_next(strips), 15 if heading.level == 1 else 12)


def _notice(notice: Notice) -> list[Strip]:
    width = TEXT_WIDTH - 2 * _NOTICE_PADDING
    strips = hold_to_next([Strip(6, [rule(0, RULE, ACCENT)])])
    strips += hold_to_next(paragraph(wrap(notice.title, STRONG, width), STRONG, _NOTICE_PADDING))
    for line in notice.lines:
        strips += hold_to_next([Strip(2.5)])
        strips += paragraph(wrap(line, BODY, width), BODY, _NOTICE_PADDING)
    hold_to_next(strips[-1:])
    strips.append(Strip(6, [rule(6, RULE, ACCENT)]))
    for strip in strips:
        # The overlap hides the seams that viewers draw between abutting boxes.
        overlap = 0 if strip is strips[-1] else 0.5
        strip.marks.append(Box(0, 0, TEXT_WIDTH, strip.height + overlap, TINT))
        strip.marks += [Rule(x, 0, x, strip.height, RULE, ACCENT) for x in (0, TEXT_WIDTH)]
    # The frame needs more room below it than text does.
    strips[-1].height += 5
    return spaced(strips, 1.5 * GAP)


def _fields(fields: Fields) -> list[Strip]:
    strips = []
    for label, value in fields.rows:
        cells = [
            Cell(wrap(label, LABEL, _LABEL_WIDTH - GAP), LABEL),
            Cell(wrap(value, BODY, TEXT_WIDTH - _LABEL_WIDTH), BODY, _LABEL_WIDTH),
        ]
        strips += row(cells, 1.4)
    return spaced(strips, 4)


def _signatures(signatures: Signatures) -> list[Strip]:
    people = signatures.signatories
    gutter = 10 * MM
    pitch = (TEXT_WIDTH + gutter) / min(max(len(people), 2), _SIGNATURES_ABREAST)
    width = pitch - gutter
    strips = []
    for start in range(0, len(people), _SIGNATURES_ABREAST):
        placed = [(at * pitch, one) for at, one in enumerate(people[start : start + _SIGNATURES_ABREAST])]
        roles = row([Cell(wrap(one.role, LABEL, width), LABEL, x) for x, one in placed])
        room = Strip(
            _ROOM_TO_SIGN,
            [Rule(x, _ROOM_TO_SIGN, x + width, _ROOM_TO_SIGN, HAIRLINE, MUTED) for x, _ in placed],
        )
        names = row([Cell(wrap(one.name, BODY, width), BODY, x) for x, one in placed], 2)
        strips += spaced(hold_together([*roles, room, *names]), 2.5 * GAP)
    return strips


_BAR_TYPE = Type(7.5)
_BAR_PADDING = 1.2
_BAR_THICKNESS = 7.0
_BAR_CLEARANCE = 5.0


def _bars(chart: Bars) -> list[Strip]:
    """One row a bar, scaled so that the longest fills the width, and kept on one page."""
    labels = [wrap(bar.label, _BAR_TYPE, 0.42 * TEXT_WIDTH) for bar in chart.bars]
    texts = [wrap(bar.text, _BAR_TYPE, 0.25 * TEXT_WIDTH) for bar in chart.bars]
    lengths = [abs(bar.length) if math.isfinite(bar.length) else 0.0 for bar in chart.bars]
    # The least indent lets the axes of most charts in a document line up.
    axis = max(_widest(labels) + _BAR_CLEARANCE, 0.3 * TEXT_WIDTH)
    room = TEXT_WIDTH - axis - _BAR_CLEARANCE - _widest(texts)
    longest = max(lengths, default=0.0) or 1.0

    strips = []
    for label, text, length in zip(labels, texts, lengths, strict=True):
        width = room * (length / longest)
        parts = row(
            [
                Cell(label, _BAR_TYPE, axis - _BAR_CLEARANCE, anchor=1),
                Cell(text, _BAR_TYPE, axis + width + _BAR_CLEARANCE),
            ],
            _BAR_PADDING,
        )
        if width:
            top = _BAR_PADDING + (_BAR_TYPE.leading - _BAR_THICKNESS) / 2
            parts[0].marks.append(Box(axis, top, width, _BAR_THICKNESS, SOFT_ACCENT))
        for part in parts:
            part.marks.append(Rule(axis, 0, axis, part.height, HAIRLINE, MUTED))
        strips += parts
    return spaced(hold_together(strips), 1.5 * GAP)


def _widest(cells: list[list[str]]) -> float:
    return max((_BAR_TYPE.width(line) for lines in cells for line in lines), default=0.0)
