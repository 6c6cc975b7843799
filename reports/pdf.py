"""A document as an A4 PDF file.

Blocks are laid out once as strips, the strips are shared among pages, and only then is anything drawn.
So the page count is known without a second layout, and no text ever meets a markup parser.
"""

import io
import threading

from reportlab.pdfgen.canvas import Canvas

from reports.attachments import embed
from reports.blocks import lay_out
from reports.document import Document
from reports.fonts import face
from reports.lines import one_line
from reports.pages import paginate
from reports.painter import paint_page
from reports.stationery import FIRST_TOP, TOP, Margins, letterhead
from reports.style import PAGE_HEIGHT, PAGE_WIDTH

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
            paint_page(canvas, placed, one_line(document.watermark))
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
