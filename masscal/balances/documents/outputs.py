"""The documents for balances, as a KindDocuments. Each imports its writer when it is asked for."""

from masscal.balances.calculation.result import BalanceResult
from masscal.balances.documents.draft import all_findings, draft_reasons, missing_keys
from masscal.balances.documents.serializers import balance_figures as figures
from masscal.core.errors import InputError
from masscal.core.translation import Language, msg
from masscal.documents.pdf import rendered

__all__ = ["all_findings", "dcc", "draft_reasons", "figures", "missing_keys", "pdf", "workbook"]


def pdf(result: BalanceResult, language: Language | None = None, annex: bool | None = None) -> bytes:
    """The certificate. The defaults are the job's."""
    from masscal.balances.documents.certificate import balance_certificate

    stated = result.job.particulars
    annex = stated.annex if annex is None else annex
    return rendered(balance_certificate(result, language=language or stated.language, annex=annex))


def dcc(result: BalanceResult, language: Language | None = None) -> bytes:
    """Always refused: there is no Digital Calibration Certificate for a balance."""
    raise InputError(
        msg("a DCC is written for weights, not for a balance"), msg("Use the PDF"), code="no-dcc-for-balance"
    )


def workbook(result: BalanceResult, language: Language | None = None) -> bytes:
    """The XLSX file, whose live formulas lead from the indications to U."""
    from masscal.balances.documents.workbook import fill
    from masscal.documents.workbook.book import Book
    from masscal.documents.workbook.notes import finished

    book = Book(language or result.job.particulars.language)
    fill(book, result)
    guide = book.say("notes.balance")
    return finished(book, result, all_findings(result), method=str(result.job.method), guide=guide)
