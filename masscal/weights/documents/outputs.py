"""The documents for weights, as a KindDocuments. Each imports its writer when it is asked for."""

from dataclasses import replace

from masscal.core.translation import Language
from masscal.documents.exports import DCC_TYPE
from masscal.documents.pdf import rendered
from masscal.weights.calculation.result import JobResult
from masscal.weights.designs.result import DesignResult
from masscal.weights.documents.draft import all_findings, draft_reasons, missing_keys
from masscal.weights.documents.serializers import job_figures as figures

__all__ = ["all_findings", "dcc", "draft_reasons", "figures", "missing_keys", "pdf", "workbook"]


def pdf(result: JobResult, language: Language | None = None, annex: bool | None = None) -> bytes:
    """The certificate, with its DCC attached unless it is a draft. The defaults are the job's."""
    from masscal.weights.documents.certificate import certificate
    from reports.document import Attachment

    stated = result.job.particulars
    annex = stated.annex if annex is None else annex
    document = certificate(result, language=language or stated.language, annex=annex)
    if not document.watermark:  # a draft carries no data that could outlive its mark
        document = replace(document, attachments=[Attachment("dcc.xml", DCC_TYPE, dcc(result, language))])
    return rendered(document)


def dcc(result: JobResult, language: Language | None = None) -> bytes:
    """The Digital Calibration Certificate, as XML."""
    from masscal.weights.documents.dcc import dcc

    return dcc(result, language or result.job.particulars.language)


def workbook(result: JobResult, language: Language | None = None) -> bytes:
    """The XLSX file, whose live formulas lead from the readings to U."""
    from masscal.documents.workbook.book import Book
    from masscal.documents.workbook.notes import finished
    from masscal.weights.documents.workbook import design, weights

    book, procedure = Book(language or result.job.particulars.language), result.job.procedure
    if isinstance(result, DesignResult):
        design.fill(book, result)
    else:
        weights.fill(book, result)
    return finished(
        book,
        result,
        all_findings(result),
        method=f"{procedure.method}; {book.say(f'terms.{procedure.buoyancy}')}",
        guide=book.say("notes.design" if isinstance(result, DesignResult) else "notes.weights"),
    )
