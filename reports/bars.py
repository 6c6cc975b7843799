"""Lays out a horizontal bar chart."""

import math

from reports.document import Bars
from reports.lines import wrap
from reports.strips import Box, Cell, Rule, Strip, hold_together, row, spaced
from reports.style import GAP, HAIRLINE, MUTED, SOFT_ACCENT, TEXT_WIDTH, Type

_TYPE = Type(7.5)
_PADDING = 1.2
_THICKNESS = 7.0
_CLEARANCE = 5.0


def bar_strips(chart: Bars) -> list[Strip]:
    labels = [wrap(bar.label, _TYPE, 0.42 * TEXT_WIDTH) for bar in chart.bars]
    texts = [wrap(bar.text, _TYPE, 0.25 * TEXT_WIDTH) for bar in chart.bars]
    lengths = [abs(bar.length) if math.isfinite(bar.length) else 0.0 for bar in chart.bars]
    # The least indent lets the axes of most charts in a document line up.
    axis = max(_widest(labels) + _CLEARANCE, 0.3 * TEXT_WIDTH)
    room = TEXT_WIDTH - axis - _CLEARANCE - _widest(texts)
    longest = max(lengths, default=0.0) or 1.0

    strips = []
    for label, text, length in zip(labels, texts, lengths, strict=True):
        width = room * (length / longest)
        parts = row(
            [Cell(label, _TYPE, axis - _CLEARANCE, anchor=1), Cell(text, _TYPE, axis + width + _CLEARANCE)],
            _PADDING,
        )
        if width:
            top = _PADDING + (_TYPE.leading - _THICKNESS) / 2
            parts[0].marks.append(Box(axis, top, width, _THICKNESS, SOFT_ACCENT))
        for part in parts:
            part.marks.append(Rule(axis, 0, axis, part.height, HAIRLINE, MUTED))
        strips += parts
    return spaced(hold_together(strips), 1.5 * GAP)


def _widest(cells: list[list[str]]) -> float:
    return max((_TYPE.width(line) for lines in cells for line in lines), default=0.0)
