"""A result as a workbook, whose live formulas lead from the readings to U."""

from masscal.balances.result import BalanceResult
from masscal.designs.result import DesignResult
from masscal.rounding import Language
from masscal.weights.result import JobResult


def workbook(result: JobResult | BalanceResult, language: Language | None = None) -> bytes:
    """The XLSX file, in the job's own language unless one is given."""
    from masscal.documents.workbook import balance, design, notes, weights
    from masscal.documents.workbook.book import Book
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
