"""A result as a workbook, whose live formulas lead from the readings to U."""

from masscal.balances.calculation.result import BalanceResult
from masscal.core.translation import Language
from masscal.weights.calculation.result import JobResult
from masscal.weights.designs.result import DesignResult


def workbook(result: JobResult | BalanceResult, language: Language | None = None) -> bytes:
    """The XLSX file, in the job's own language unless one is given."""
    from masscal.balances.documents import workbook as balance
    from masscal.documents.workbook import notes
    from masscal.documents.workbook.book import Book
    from masscal.weights.documents.workbook import design, weights
    from reports.workbook import xlsx

    book = Book(language or result.job.particulars.language)
    if isinstance(result, BalanceResult):
        balance.fill(book, result)
    elif isinstance(result, DesignResult):
        design.fill(book, result)
    else:
        weights.fill(book, result)
    notes.fill(book, result)
    title = book.say("notes.title", job=result.job.id).strip()
    return xlsx(book.sheets(), title=title, author=result.job.particulars.laboratory or "masscal")
