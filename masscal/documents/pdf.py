"""Documents as the bytes of a PDF. The same content always gives the same bytes."""

from masscal.core.errors import InputError
from reports.document import Document, ReportError


def rendered(document: Document) -> bytes:
    """Typeset a document. What cannot be printed, such as a missing glyph, is an InputError."""
    from reports.pdf import render

    try:
        return render(document)
    except ReportError as error:
        raise InputError(error.problem, error.mend, code="cannot-be-printed") from None
