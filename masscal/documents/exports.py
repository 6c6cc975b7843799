"""A result as data for other programs. Without a language, it is the job's."""

from masscal.balances.calculation.result import BalanceResult
from masscal.core.errors import InputError
from masscal.core.translation import Language, msg
from masscal.weights.calculation.result import JobResult

DCC_TYPE = "application/xml"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def dcc_of(result: JobResult | BalanceResult, language: Language | None = None) -> bytes:
    from masscal.weights.documents.dcc import dcc

    if isinstance(result, BalanceResult):
        raise InputError(
            msg("a DCC is written for weights, not for a balance"),
            msg("Use the PDF"),
            code="dcc-written-weights",
        )
    return dcc(result, language or result.job.particulars.language)


def workbook_of(result: JobResult | BalanceResult, language: Language | None = None) -> bytes:
    from masscal.record.kinds import of_result

    return of_result(result).documents().workbook(result, language)
