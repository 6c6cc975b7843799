"""A document as an A4 PDF file.

Blocks are laid out once as strips, the strips are shared among pages, and only then is anything drawn.
So the page count is known without a second layout, and no text ever meets a markup parser.
"""

import io
import threading
from collections.abc import Iterator, Sequence
from typing import TypeAlias, TypeVar

from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from reports.attachments import embed
from reports.blocks import lay_out
from reports.document import Document
from reports.fonts import face
from reports.lines import one_line
from reports.stationery import FIRST_TOP, TOP, Margins, letterhead
from reports.strips import Box, Label, Mark, Picture, Rule, paginate
from reports.style import ACCENT, MARGIN, PAGE_HEIGHT, PAGE_WIDTH

# Documents share the fonts, and reportlab moves a cursor through a font as it embeds it.
_FONTS_IN_USE = threading.Lock()


def render(document: Document) -> bytes:
    """The same document always gives the same bytes. Raises ReportError if it cannot be printed."""
    with _FONTS_IN_USE:
        margins = Margins(document)
        pages = paginate(letterhead(document) + lay_out(document.blocks), FIRST_TOP, TOP, margins.bottom)
        file = io.BytesIO()
        canvas = _canvas(document, file)
        for number, page in enumerate(pages, start=1):
            placed = [
                (0.0, margins.header(number)),
                *((top, strip.marks) for top, strip in page),
                (0.0, margins.footer(number, len(pages))),
            ]
            _paint_page(canvas, placed, one_line(document.watermark))
        embed(canvas, document.attachments)
        canvas.save()
        return file.getvalue()


def _canvas(document: Document, file: io.BytesIO) -> Canvas:
    canvas = Canvas(
        file,
        pagesize=(PAGE_WIDTH, PAGE_HEIGHT),
        invariant=True,
        pageCompression=True,
        # Otherwise the file would name Helvetica, which is not embedded.
        initialFontName=face(False).name,
        lang=document.language,
    )
    canvas.setTitle(one_line(f"{document.title} {document.reference}"))
    canvas.setAuthor(one_line(document.issuer))
    canvas.setSubject(one_line(document.title))
    canvas.setCreator(one_line(document.issuer))
    return canvas


Placed: TypeAlias = Sequence[tuple[float, Sequence[Mark]]]
"""Groups of marks, each with the distance of its origin from the top of the sheet."""

_Kind = TypeVar("_Kind", Box, Label, Rule, Picture)


def _paint_page(canvas: Canvas, placed: Placed, watermark: str) -> None:
    """Paint in layers, so that no tint hides a rule or the watermark, and nothing hides text."""
    for top, box in _layer(placed, Box):
        canvas.setFillColorRGB(*box.colour)
        canvas.rect(MARGIN + box.x, top - box.y - box.height, box.width, box.height, stroke=0, fill=1)
    for top, picture in _layer(placed, Picture):
        image = ImageReader(io.BytesIO(picture.content))
        canvas.drawImage(
            image, MARGIN + picture.x, top - picture.y - picture.height, picture.width, picture.height
        )
    if watermark:
        _paint_watermark(canvas, watermark)
    _paint_lines(canvas, placed)
    _paint_labels(canvas, placed)
    canvas.showPage()


def _layer(placed: Placed, kind: type[_Kind]) -> Iterator[tuple[float, _Kind]]:
    for top, marks in placed:
        for mark in marks:
            if isinstance(mark, kind):
                yield PAGE_HEIGHT - top, mark


def _paint_lines(canvas: Canvas, placed: Placed) -> None:
    # Projecting ends close the corners of a frame.
    canvas.setLineCap(2)
    pen = None
    for top, line in _layer(placed, Rule):
        if pen != (line.thickness, line.colour):
            pen = line.thickness, line.colour
            canvas.setLineWidth(line.thickness)
            canvas.setStrokeColorRGB(*line.colour)
        canvas.line(MARGIN + line.x1, top - line.y1, MARGIN + line.x2, top - line.y2)


def _paint_labels(canvas: Canvas, placed: Placed) -> None:
    type_ = None
    for top, label in _layer(placed, Label):
        if type_ != label.type_:
            type_ = label.type_
            canvas.setFont(face(type_.bold).name, type_.size)
            canvas.setFillColorRGB(*type_.colour)
        canvas.drawString(MARGIN + label.x, top - label.baseline, label.text)


def _paint_watermark(canvas: Canvas, word: str) -> None:
    bold = face(True)
    size = min(120.0, 560 / max(bold.width(word), 1))
    canvas.saveState()
    canvas.translate(PAGE_WIDTH / 2, PAGE_HEIGHT / 2)
    canvas.rotate(52)
    canvas.setFillColorRGB(*ACCENT, alpha=0.08)
    canvas.setFont(bold.name, size)
    canvas.drawCentredString(0, -0.36 * size, word)
    canvas.restoreState()
