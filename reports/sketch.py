"""Lays out a small plot in the page's own marks, which spares the import of matplotlib."""

import math
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import TypeAlias, cast

from reports.document import Sketch
from reports.plot import COLOURS, Curve, Points
from reports.strips import Box, Cell, Mark, Rule, Strip, spaced
from reports.style import FAINT, GAP, HAIRLINE, MUTED, TEXT_WIDTH, Colour, Type

Spot: TypeAlias = tuple[float, float]

_TYPE = Type(7.5)
_TOP, _HEIGHT = 18.0, 140.0
_MARK, _DASH, _PEN = 2.2, 3.0, 0.7


def sketch_strips(sketch: Sketch) -> list[Strip]:
    """A single strip with the axes, points, curves and legend."""
    plot = sketch.plot
    layers = [layer for layer in plot.layers if isinstance(layer, Points | Curve) and layer.x]
    xs = ticks([cast(float, x) for layer in layers for x in layer.x])
    ys = ticks([y + sign * bar for layer in layers for y, bar in _spans(layer) for sign in (-1, 1)])

    def tick_text(tick: Decimal) -> str:
        return f"{tick:f}".replace("-", "−").replace(".", "," if plot.decimal_comma else ".")

    left, right = (
        max(_TYPE.width(tick_text(y)) for y in ys) + 5,
        TEXT_WIDTH - _TYPE.width(tick_text(xs[-1])) / 2,
    )
    bottom = _TOP + _HEIGHT
    across, up = _scale(xs, left + 12, right - 4), _scale(ys, bottom - 4, _TOP)
    marks = Cell([plot.y_label], _TYPE).labels()
    for y in ys:
        level = up(float(y))
        marks.append(Rule(left, level, right, level, HAIRLINE, FAINT if y else MUTED))
        marks += Cell([tick_text(y)], _TYPE, left - 4, 1).labels(level - _TYPE.leading / 2)
    for x in xs:
        marks.append(Rule(across(float(x)), bottom, across(float(x)), bottom + 3, HAIRLINE, MUTED))
        marks += Cell([tick_text(x)], _TYPE, across(float(x)), 0.5).labels(bottom + 3)
    marks += [Rule(left, bottom, *end, HAIRLINE, MUTED) for end in ((left, _TOP), (right, bottom))]
    marks += Cell([plot.x_label], _TYPE, right, 1).labels(bottom + 15)

    for layer in layers:
        spots = [(across(cast(float, x)), up(y)) for x, y in zip(layer.x, layer.y, strict=True)]
        marks += _drawn(layer, spots, [up(0) - up(bar) for _, bar in _spans(layer)])
    pen, middle = left, bottom + 15 + _TYPE.leading / 2
    for label, layer in {layer.label: layer for layer in layers if layer.label}.items():
        sample = [(pen + 8, middle)] if isinstance(layer, Points) else [(pen, middle), (pen + 16, middle)]
        marks += [*_drawn(layer, sample, [0.0]), *Cell([label], _TYPE, pen + 20).labels(bottom + 15)]
        pen += 32 + _TYPE.width(label)
    return spaced([Strip(bottom + 17 + _TYPE.leading, marks)], 1.5 * GAP)


def ticks(values: Sequence[float]) -> list[Decimal]:
    """Round numbers that enclose the values."""
    low, high = min(values, default=0.0), max(values, default=0.0)
    least = Decimal(f"{(high - low or abs(high) or 1) / 7:.3e}")
    step = next(s for n in (1, 2, 5, 10) if (s := Decimal(n).scaleb(least.adjusted())) >= least).normalize()
    first, last = math.floor(low / float(step) + 1e-3), math.ceil(high / float(step) - 1e-3)
    return [n * step if n else Decimal(0) for n in range(first, max(last, first + 1) + 1)]


def _scale(marked: Sequence[Decimal], start: float, end: float) -> Callable[[float], float]:
    low, high = float(marked[0]), float(marked[-1])
    return lambda value: start + (end - start) * (value - low) / (high - low)


def _spans(layer: Points | Curve) -> list[tuple[float, float]]:
    bars = layer.bars if isinstance(layer, Points) else None
    return list(zip(layer.y, bars or [0.0] * len(layer.y), strict=True))


def _drawn(layer: Points | Curve, spots: Sequence[Spot], bars: Sequence[float]) -> Iterator[Mark]:
    red, green, blue = (part / 255 for part in bytes.fromhex(COLOURS[layer.tone][1:]))
    colour = red, green, blue
    if isinstance(layer, Curve):
        for start, end in pairwise(spots):
            yield from _dashes(start, end, colour) if layer.dashed else [Rule(*start, *end, _PEN, colour)]
        return
    for (x, y), bar in zip(spots, bars, strict=True):
        if bar:
            yield Rule(x, y - bar, x, y + bar, _PEN, colour)
            yield from (Rule(x - _MARK, end, x + _MARK, end, _PEN, colour) for end in (y - bar, y + bar))
        if layer.tone == "plain":
            yield Box(x - _MARK, y - _MARK, 2 * _MARK, 2 * _MARK, colour)
        else:  # colour alone is not enough
            yield from (Rule(x - _MARK, y - d, x + _MARK, y + d, 1.0, colour) for d in (-_MARK, _MARK))


def _dashes(start: Spot, end: Spot, colour: Colour) -> Iterator[Rule]:
    parts = 2 * round(math.dist(start, end) / _DASH / 2) + 1
    (x, y), dx, dy = start, (end[0] - start[0]) / parts, (end[1] - start[1]) / parts
    for n in range(0, parts, 2):
        yield Rule(x + n * dx, y + n * dy, x + (n + 1) * dx, y + (n + 1) * dy, _PEN, colour)
