"""Issued certificates: as they were frozen, with their traceability."""

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError
from masscal.documents.exports import DCC_TYPE, XLSX_TYPE
from masscal.record import lists
from masscal.record.certificates import certificates, exports, numbering, recomputing, trace
from masscal.record.jobs import approval, jobs
from masscal.ui.pages.context import Anyone, Approver, RequestContext, download
from masscal.web.pages.jobs import PAGE

router = APIRouter()


@router.get("/certificates")
def list_certificates(visit: Anyone) -> Response:
    query = {name: visit.text(name) for name in ("search", "state", "client", "sort")}
    with visit.read() as reader:
        found = lists.of_certificates(
            reader, year=visit.count("year"), limit=PAGE + 1, offset=visit.count("offset"), **query
        )
        return visit.page(
            "certificates.html",
            certificates=found[:PAGE],
            more=len(found) > PAGE,
            years=lists.certificate_years(reader),
            numbering=numbering.current(reader),
        )


@router.get("/certificate")
def show_certificate(visit: Anyone) -> Response:
    return _page(visit)


@router.get("/certificate/pdf")
def download_certificate(visit: Anyone) -> Response:
    with visit.read() as reader:
        found = certificates.get(reader, visit.text("number"))
        return download(reader.file(found.pdf), f"{found.number}.pdf", "application/pdf")


@router.get("/certificate/dcc")
def download_dcc(visit: Anyone) -> Response:
    with visit.read() as reader:
        found = certificates.get(reader, visit.text("number"))
        return download(exports.issued_dcc(reader, found), f"{found.number}.xml", DCC_TYPE)


@router.get("/certificate/xlsx")
def download_xlsx(visit: Anyone) -> Response:
    with visit.read() as reader:
        found = certificates.get(reader, visit.text("number"))
        return download(exports.issued_workbook(reader, found), f"{found.number}.xlsx", XLSX_TYPE)


@router.post("/certificate/amend")
def amend(visit: Approver) -> Response:
    try:
        with visit.write("amend") as writer:
            job = approval.amend(writer, visit.text("number"))
    except InputError as error:
        return _page(visit, error)
    return visit.go("/job", notice="The job is open again. Correct it, then approve and issue.", id=job.id)


def _page(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        found = certificates.get(reader, visit.text("number"))
        return visit.page(
            "certificate.html",
            error=error,
            at="why",
            certificate=found,
            state=jobs.get(reader, found.job).state,
            figures=found.figures(reader),
            chain=reader.cached(("chain", found.number), lambda: trace.chain(reader, found)),
            sensors=trace.sensors_of(reader, found),
            again=recomputing.recompute(reader, found) if visit.text("recompute") else None,
        )
