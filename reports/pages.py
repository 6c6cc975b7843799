"""Shares strips out among pages."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from reports.strips import Strip

Page: TypeAlias = list[tuple[float, Strip]]
"""Strips, each with the distance of its top from the top of the sheet."""


def paginate(strips: Sequence[Strip], first_top: float, top: float, bottom: float) -> list[Page]:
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
