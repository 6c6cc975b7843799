"""Documents as the bytes of a PDF. The same content always gives the same bytes."""

from dataclasses import replace

from masscal.balances.calculation.result import BalanceResult
from masscal.core.errors import InputError
from masscal.core.translation import Language
from masscal.documents.exports import DCC_TYPE, dcc_of
from masscal.weights.calculation.result import JobResult
from reports.document import Attachment, Document, ReportError


def rendered(document: Document) -> bytes:
    """Typeset a document. What cannot be printed, such as a missing glyph, is an InputError."""
    from reports.pdf import render

    try:
        return render(document)
    except ReportError as error:
        raise InputError(error.problem, error.mend, code="cannot-be-printed") from None


def certificate_pdf(
    result: JobResult | BalanceResult, language: Language | None = None, annex: bool | None = None
) -> bytes:
    """What is not given here is as the job says."""
    stated = result.job.particulars
    language, annex = language or stated.language, stated.annex if annex is None else annex
    if isinstance(result, BalanceResult):
        from masscal.balances.documents.certificate import balance_certificate

        return rendered(balance_certificate(result, language=language, annex=annex))
    from masscal.weights.documents.certificate import certificate

    document = certificate(result, language=language, annex=annex)
    if not document.watermark:  # a draft carries no data that could outlive its mark
        document = replace(document, attachments=[Attachment("dcc.xml", DCC_TYPE, dcc_of(result, language))])
    return rendered(document)
