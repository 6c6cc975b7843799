"""The page, the colours and the type. Lengths are in points."""

from dataclasses import dataclass
from typing import TypeAlias

from reports.fonts import face

MM = 72 / 25.4
PAGE_WIDTH = 210 * MM
PAGE_HEIGHT = 297 * MM
MARGIN = 20 * MM
TEXT_WIDTH = PAGE_WIDTH - 2 * MARGIN

GAP = 7.0
HAIRLINE = 0.35
RULE = 0.8

Colour: TypeAlias = tuple[float, float, float]
INK: Colour = (0.09, 0.10, 0.12)
MUTED: Colour = (0.35, 0.37, 0.41)
FAINT: Colour = (0.74, 0.77, 0.80)
ACCENT: Colour = (0.09, 0.24, 0.40)
SOFT_ACCENT: Colour = (0.36, 0.49, 0.63)
TINT: Colour = (0.915, 0.935, 0.96)


@dataclass(frozen=True)
class Type:
    """A size, weight and colour of text."""

    size: float
    bold: bool = False
    colour: Colour = INK

    @property
    def leading(self) -> float:
        """The distance between baselines, in points."""
        return 1.4 * self.size

    def width(self, line: str) -> float:
        """In points. Raises ReportError for a character that the font cannot print."""
        return self.size * face(self.bold).width(line)


TITLE = Type(20, colour=ACCENT)
REFERENCE = Type(11, bold=True)
ISSUER = Type(11, bold=True, colour=ACCENT)
HEADINGS = {1: Type(10.5, bold=True, colour=ACCENT), 2: Type(9, bold=True, colour=ACCENT)}
BODY = Type(8.8)
STRONG = Type(8.8, bold=True)
LABEL = Type(8.8, colour=MUTED)
SMALL = Type(7.5, colour=MUTED)
MARGINAL = Type(7, colour=MUTED)
CELL = Type(8.2)
