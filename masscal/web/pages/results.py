"""A job's results, down to the raw readings, and the steps from there to a certificate."""

from fastapi import APIRouter
from starlette.responses import JSONResponse, Response

from masscal.core.errors import InputError
from masscal.documents.exports import DCC_TYPE, XLSX_TYPE
from masscal.record.certificates import issuing
from masscal.record.jobs import approval, jobs
from masscal.record.jobs.review import review_figures
from masscal.ui.pages.background import BackgroundSimulations
from masscal.ui.pages.context import Anyone, Approver, RequestContext, Staff, download
from masscal.ui.pages.jobs import preview_job, seed_of

router = APIRouter()


@router.get("/job/results")
def results(visit: Anyone) -> Response:
    return _page(visit)


@router.get("/calculation/state")
def calculation_state(visit: Anyone) -> Response:
    """How far Monte Carlo has got, for the page that waits."""
    percent = visit.settings.service(BackgroundSimulations).percent(visit.text("key"))
    return JSONResponse({"running": percent is not None, "percent": percent})


@router.get("/job/draft")
def draft(visit: Anyone) -> Response:
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        result = preview_job(visit, reader, job).result
    return download(job.kind.documents().pdf(result), f"{job.id}-draft.pdf", "application/pdf", inline=True)


@router.get("/job/dcc")
def draft_dcc(visit: Anyone) -> Response:
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        result = preview_job(visit, reader, job).result
    return download(job.kind.documents().dcc(result), f"{job.id}-draft.xml", DCC_TYPE)


@router.get("/job/xlsx")
def draft_xlsx(visit: Anyone) -> Response:
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        result = preview_job(visit, reader, job).result
    return download(job.kind.documents().workbook(result), f"{job.id}-draft.xlsx", XLSX_TYPE)


@router.post("/job/calculate")
def calculate(visit: Staff) -> Response:
    with visit.write("calculate", visit.text("id")) as writer:
        job = jobs.get(writer, visit.text("id"))
        job.require_open()
        approval.calculate(writer, job, seed_of(visit, writer, job))
    return visit.go("/job/results", notice="The result now awaits an approver.", id=job.id)


@router.post("/job/approve")
def approve(visit: Approver) -> Response:
    try:
        with visit.write("approve", visit.text("id")) as writer:
            job = jobs.get(writer, visit.text("id"))
            seed = seed_of(visit, writer, job)
            approval.approve(writer, job, override=visit.text("override"), seen=visit.text("seen"), seed=seed)
    except InputError as error:
        return _page(visit, error)
    return visit.go("/job/results", notice="The result is approved.", id=job.id)


@router.post("/job/issue")
def issue(visit: Approver) -> Response:
    try:
        with visit.write("issue", visit.text("id")) as writer:
            issued = issuing.issue(writer, jobs.get(writer, visit.text("id")))
    except InputError as error:
        return _page(visit, error)
    return visit.go("/certificate", notice="The certificate is issued.", number=issued.number)


def _page(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        if job.state == "issued":
            return visit.go("/certificate", number=job.certificates[-1])
        try:
            calculation = preview_job(visit, reader, job)
        except InputError as obstacle:
            return visit.page("results.html", error=obstacle, at="", job=job)
        own = job.kind.review_values(reader, job, calculation.result, visit.language)
    seen, result = approval.fingerprint(calculation), calculation.result
    return visit.page(
        "results.html",
        error=error,
        at="",
        job=job,
        calculation=calculation,
        figures=job.kind.documents().figures(result, visit.language),
        findings=[
            *((name, f) for name, f in approval.findings_of(result) if f not in calculation.checks),
            *calculation.history,
        ],
        review=review_figures(calculation.review, visit.language),
        seen=seen,
        state=job.state if job.steps[-1].details.get("seen") == seen else "",
        monte_carlo="no" if calculation.inputs.seed is None else "yes",
        **own,
    )
