"""What surrounds the content: letterhead, running header and footer.

The marks of a header or footer are placed from the top of the sheet.
"""

from reports.document import Document, ReportError
from reports.lines import one_line, shorten, wrap
from reports.logo import logo_picture
from reports.messages import msg
from reports.strips import Cell, Mark, Strip, row, rule, spaced
from reports.style import (
    ACCENT,
    ISSUER,
    MARGINAL,
    MM,
    PAGE_HEIGHT,
    REFERENCE,
    RULE,
    SMALL,
    TEXT_WIDTH,
    TITLE,
    Type,
)

FIRST_TOP = 17 * MM
TOP = 25 * MM

_HEADER_TOP = 15 * MM
_FOOTER_END = PAGE_HEIGHT - 12 * MM
_MAX_FOOTER_LINES = 20
_GUTTER = 8 * MM
_STATUS = Type(8, bold=True, colour=ACCENT)


def letterhead(document: Document) -> list[Strip]:
    """The logo and issuer, then the title and reference."""
    logo = None if document.logo is None else logo_picture(document.logo)
    width = TEXT_WIDTH - (logo.width + _GUTTER if logo else 0)
    x, anchor = (TEXT_WIDTH, 1) if logo else (0.0, 0)
    strips = row([Cell(wrap(document.issuer, ISSUER, width), ISSUER, x, anchor)])
    for line in document.issuer_lines:
        strips += row([Cell(wrap(line, SMALL, width), SMALL, x, anchor)])
    if logo:
        strips[0].marks.append(logo)
        strips[-1].height += max(logo.height - sum(strip.height for strip in strips), 0)
    strips.append(Strip(8, [rule(8, RULE, ACCENT)]))
    strips += spaced(row([Cell(wrap(document.title, TITLE, TEXT_WIDTH), TITLE)]), 14)
    strips += row([Cell(wrap(document.reference, REFERENCE, TEXT_WIDTH), REFERENCE)])
    strips[-1].height += 5
    return strips


class Margins:
    """The header and footer of a document's pages. Content ends at `bottom`."""

    def __init__(self, document: Document) -> None:
        self._page_label = one_line(document.page_label)
        label_width = MARGINAL.width(self._label(9999, 9999))
        footer = wrap(document.footer, MARGINAL, max(TEXT_WIDTH - label_width - _GUTTER, TEXT_WIDTH / 2))
        if len(footer) > _MAX_FOOTER_LINES:
            raise ReportError(
                msg("the footer takes {count} lines of each page", count=len(footer)),
                msg("Shorten it to {limit} lines", limit=_MAX_FOOTER_LINES),
            )
        self._footer_top = _FOOTER_END - len(footer) * MARGINAL.leading
        self.bottom = self._footer_top - 5 * MM
        status = Cell([shorten(document.watermark, _STATUS, TEXT_WIDTH)], _STATUS, TEXT_WIDTH, anchor=1)
        self._status = status.labels(_HEADER_TOP - _STATUS.leading - 1)
        self._header = _running_header(document)
        self._footer = [rule(self._footer_top - 4), *Cell(footer, MARGINAL).labels(self._footer_top)]

    def header(self, page: int) -> list[Mark]:
        """The watermark's word, and from page 2 the issuer, title and reference."""
        return self._status + (self._header if page > 1 else [])

    def footer(self, page: int, pages: int) -> list[Mark]:
        """The footer's text and the page number."""
        label = shorten(self._label(page, pages), MARGINAL, TEXT_WIDTH / 2 - _GUTTER)
        return self._footer + Cell([label], MARGINAL, TEXT_WIDTH, anchor=1).labels(self._footer_top)

    def _label(self, page: int, pages: int) -> str:
        # Unlike str.format, this leaves any other braces alone.
        return self._page_label.replace("{page}", str(page)).replace("{pages}", str(pages))


def _running_header(document: Document) -> list[Mark]:
    # The reference identifies a loose page, so it is the last to be cut.
    reference = shorten(document.reference, MARGINAL, 0.6 * TEXT_WIDTH)
    title = shorten(document.title, MARGINAL, 0.75 * TEXT_WIDTH - MARGINAL.width(reference))
    subject = " · ".join(filter(None, (title, reference)))
    issuer = shorten(document.issuer, MARGINAL, TEXT_WIDTH - MARGINAL.width(subject) - _GUTTER)
    return [
        *Cell([issuer], MARGINAL).labels(_HEADER_TOP),
        *Cell([subject], MARGINAL, TEXT_WIDTH, anchor=1).labels(_HEADER_TOP),
        rule(_HEADER_TOP + MARGINAL.leading + 3),
    ]
