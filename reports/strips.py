"""Laid-out content: strips as wide as the text, between which a page may end, and their pagination.

A mark's x runs from the left margin, and its y downwards from the top of its strip.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from reports.style import FAINT, GAP, HAIRLINE, TEXT_WIDTH, Colour, Type

# A bond stronger than any nesting of blocks kept together.
FIRM = 1000

# Taller cells are cut into several strips, so that no strip outgrows a page.
_LINES_IN_STRIP = 12


class Label(NamedTuple):
    """One line of text, starting at x."""

    x: float
    baseline: float
    text: str
    type_: Type


class Box(NamedTuple):
    """A filled rectangle, placed by its top left corner."""

    x: float
    y: float
    width: float
    height: float
    colour: Colour


class Rule(NamedTuple):
    """A straight line between two points."""

    x1: float
    y1: float
    x2: float
    y2: float
    thickness: float
    colour: Colour


class Picture(NamedTuple):
    """A PNG or JPEG image, placed by its top left corner."""

    x: float
    y: float
    width: float
    height: float
    content: bytes


Mark: TypeAlias = Label | Box | Rule | Picture


@dataclass
class Strip:
    """Content that is never split between pages."""

    height: float
    marks: list[Mark] = field(default_factory=list)
    space_before: float = 0.0
    """Dropped at the top of a page."""
    bond: int = 0
    """How strongly the strip holds on to the next. What outgrows a page parts at its weakest bonds."""
    header: Sequence["Strip"] = ()
    """Repeated above the strip when it opens a page."""
    page_break: bool = False


class Cell(NamedTuple):
    """Lines set against x: from it (anchor 0), around it (0.5) or up to it (1)."""

    lines: Sequence[str]
    type_: Type
    x: float = 0.0
    anchor: float = 0.0

    def labels(self, top: float = 0.0) -> list[Mark]:
        """One label for each line that is not empty, from `top` down."""
        type_ = self.type_
        # This centres capitals and digits in the line's height.
        baseline = top + type_.leading / 2 + 0.36 * type_.size
        return [
            Label(self.x - self.anchor * type_.width(line), baseline + index * type_.leading, line, type_)
            for index, line in enumerate(self.lines)
            if line
        ]


def rule(y: float, thickness: float = HAIRLINE, colour: Colour = FAINT) -> Rule:
    """A horizontal line across the text width."""
    return Rule(0, y, TEXT_WIDTH, y, thickness, colour)


def row(cells: Sequence[Cell], padding: float = 0.0) -> list[Strip]:
    """Cells side by side, with padding above and below."""
    count = max(1, *(len(cell.lines) for cell in cells))
    strips = []
    for start in range(0, count, _LINES_IN_STRIP):
        top = 0.0 if start else padding
        parts = [cell._replace(lines=cell.lines[start : start + _LINES_IN_STRIP]) for cell in cells]
        height = max(len(part.lines) * part.type_.leading for part in parts)
        strips.append(Strip(top + height, [label for part in parts for label in part.labels(top)], bond=1))
    strips[-1].height += padding
    strips[-1].bond = 0
    return strips


def paragraph(lines: Sequence[str], type_: Type, x: float = 0.0) -> list[Strip]:
    """One strip a line, with neither the first nor the last left alone on a page."""
    strips = [Strip(type_.leading, Cell([line], type_, x).labels()) for line in lines]
    if len(strips) > 1:
        strips[0].bond = strips[-2].bond = 1
    return strips


def hold_together(strips: list[Strip]) -> list[Strip]:
    """Keep the strips on one page, if they fit on one. Modifies and returns the list."""
    for strip in strips[:-1]:
        strip.bond += 1
    return strips


def hold_to_next(strips: list[Strip]) -> list[Strip]:
    """Keep each strip on the page of the one that follows. Modifies and returns the list."""
    for strip in strips:
        strip.bond = FIRM
    return strips


def spaced(strips: list[Strip], space: float = GAP) -> list[Strip]:
    """Put space above the first strip. Modifies and returns the list."""
    if strips:
        strips[0].space_before = space
    return strips


Page: TypeAlias = list[tuple[float, Strip]]
"""Strips, each with the distance of its top from the top of the sheet."""


def paginate(strips: Sequence[Strip], first_top: float, top: float, bottom: float) -> list[Page]:
    """Fill pages from `top` (`first_top` on the first) to `bottom`, repeating tables' headers."""
    pages: list[Page] = [[]]
    y = first_top
    ended = False
    for group in _groups(strips, bottom - top):
        first = group[0]
        if first.page_break:
            ended = True
            continue
        if pages[-1] and (ended or y + first.space_before + _height(group) > bottom):
            pages.append([])
            y = top
            group[:0] = _header(first, bottom - top)
        ended = False
        for strip in group:
            if pages[-1]:
                y += strip.space_before
            pages[-1].append((y, strip))
            y += strip.height
    return pages


def _groups(strips: Sequence[Strip], room: float, weakest: int = 0) -> Iterator[list[Strip]]:
    """Runs of bonded strips, each of which fits on an empty page."""
    group: list[Strip] = []
    for index, strip in enumerate(strips, start=1):
        group.append(strip)
        if (
            strip.bond > weakest
            and index < len(strips)
            and not (strip.page_break or strips[index].page_break)
        ):
            continue
        if len(group) == 1 or _height([*_header(group[0], room), *group]) <= room:
            yield group
        else:
            yield from _groups(group, room, min(member.bond for member in group[:-1]))
        group = []


def _header(strip: Strip, room: float) -> Sequence[Strip]:
    # Repeating a header that fills most of a page would leave no room for the rows.
    return strip.header if _height(strip.header) <= room / 2 else ()


def _height(strips: Sequence[Strip]) -> float:
    return sum(strip.height for strip in strips) + sum(strip.space_before for strip in strips[1:])
