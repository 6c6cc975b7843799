"""Lays out a document's blocks as strips."""

from collections.abc import Iterable
from typing import assert_never

from reports import style
from reports.bars import bar_strips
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
from reports.style import ACCENT, BODY, GAP, HAIRLINE, LABEL, MM, MUTED, RULE, STRONG, TEXT_WIDTH, TINT
from reports.tables import table_strips

_TEXT_TYPES = {"body": BODY, "small": style.SMALL, "strong": STRONG}
_LABEL_WIDTH = 46 * MM
_NOTICE_PADDING = 8.0
_SIGNATURES_ABREAST = 3
_ROOM_TO_SIGN = 15 * MM


def lay_out(blocks: Iterable[Block]) -> list[Strip]:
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
            return bar_strips(block)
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
