"""The two embedded faces, and what they can print."""

import importlib.util
import unicodedata
from functools import cache
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from reports.document import ReportError
from reports.messages import msg


class Face:
    """A font registered with reportlab under `name`."""

    def __init__(self, path: Path) -> None:
        self.name = f"reports-{path.stem}"
        font = TTFont(self.name, str(path))
        pdfmetrics.registerFont(font)
        self._widths: dict[str, float] = {
            chr(code): width / 1000 for code, width in font.face.charWidths.items() if _prints_well(code)
        }

    def width(self, line: str) -> float:
        """The width of one line in ems. Refuses a line that would not print as it is written."""
        try:
            return sum(map(self._widths.__getitem__, line))
        except KeyError as error:
            raise _unprintable(error.args[0], line) from None


@cache
def face(bold: bool) -> Face:
    """DejaVu Sans, regular or bold, loaded once from matplotlib's data."""
    # Importing matplotlib would take longer than typesetting a whole certificate.
    spec = importlib.util.find_spec("matplotlib")
    if spec is not None and spec.origin is not None:
        name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
        path = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name
        if path.is_file():
            return Face(path)
    raise ReportError(
        msg("the font DejaVu Sans, which comes with matplotlib, is missing"),
        msg("Install matplotlib again with pip"),
    )


def _prints_well(code: int) -> bool:
    # The font has Hebrew and Arabic, but they would come out backwards; and beyond U+FFFF
    # reportlab writes a character map that readers cannot decode.
    return code <= 0xFFFF and unicodedata.bidirectional(chr(code)) not in ("R", "AL")


def _unprintable(character: str, line: str) -> ReportError:
    name = f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
    at = line.index(character)
    start, end = max(at - 40, 0), at + 40
    excerpt = ("…" if start else "") + line[start:end] + ("…" if end < len(line) else "")
    return ReportError(
        msg(
            "the font cannot print the character {character} ({name}) in {excerpt}",
            character=repr(character),
            name=name,
            excerpt=repr(excerpt),
        ),
        msg("Write this text in Latin, Greek or Cyrillic letters, or leave the character out"),
    )
