"""A job's results, down to the raw readings, and the steps from there to a certificate."""

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError
from masscal.documents.exports import DCC_TYPE, XLSX_TYPE, dcc_of, workbook_of
from masscal.documents.pdf import certificate_pdf
from masscal.inputs.equipment import named
from masscal.record.certificates import certificates, issuing
from masscal.record.jobs import approval, jobs
from masscal.record.jobs.inputs import Inputs, job_of
from masscal.record.jobs.jobs import StoredJob
from masscal.record.jobs.review import review_figures
from masscal.record.readings import readings
from masscal.record.store import Reader
from masscal.ui.pages.context import Anyone, Approver, RequestContext, Staff, download
from masscal.weights.documents.serializers import job_figures

router = APIRouter()


@router.get("/job/results")
def results(visit: Anyone) -> Response:
    return _page(visit)


@router.get("/job/draft")
def draft(visit: Anyone) -> Response:
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        result = _preview(visit, reader, job).result
    return download(certificate_pdf(result), f"{job.id}-draft.pdf", "application/pdf", inline=True)


@router.get("/job/dcc")
def draft_dcc(visit: Anyone) -> Response:
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        result = _preview(visit, reader, job).result
    return download(dcc_of(result), f"{job.id}-draft.xml", DCC_TYPE)


@router.get("/job/xlsx")
def draft_xlsx(visit: Anyone) -> Response:
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        result = _preview(visit, reader, job).result
    return download(workbook_of(result), f"{job.id}-draft.xlsx", XLSX_TYPE)


@router.get("/budget")
def budget(visit: Anyone) -> Response:
    """Of a certificate as it was issued, or of a job as it stands."""
    with visit.read() as reader:
        if visit.text("number"):
            certificate = certificates.get(reader, visit.text("number"))
            inputs, figures = certificate.frozen_inputs(reader), certificate.figures(reader)
        else:
            calculation = _preview(visit, reader, jobs.get(reader, visit.text("id")))
            inputs, figures = calculation.inputs, job_figures(calculation.result, visit.language)
        shown = named(
            visit.text("weight"), {each["id"]: each for each in figures.get("weights", ())}, "weight"
        )
        job = job_of(reader, inputs)
        weight = next(each for each in job.weights if each.id == shown["id"])
        compared = (
            [c for c in job.design.comparisons if any(weight.id in load for load in c.loads)]
            if job.design
            else []
        )
        names = {each.id for each in compared} or {weight.id}
        rows = [
            row
            for row in readings.raw(reader, inputs.job, inputs.readings_up_to).bench
            if row.weight in names
        ]
    return visit.page(
        "budget.html", job=inputs.job, figures=shown, weight=weight, compared=compared, rows=rows
    )


@router.post("/job/calculate")
def calculate(visit: Staff) -> Response:
    with visit.write("calculate", visit.text("id")) as writer:
        job = jobs.get(writer, visit.text("id"))
        job.require_open()
        approval.calculate(writer, job, _seed(visit, writer, job))
    return visit.go("/job/results", notice="The result now awaits an approver.", id=job.id)


@router.post("/job/approve")
def approve(visit: Approver) -> Response:
    try:
        with visit.write("approve", visit.text("id")) as writer:
            job = jobs.get(writer, visit.text("id"))
            seed = _seed(visit, writer, job)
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


def _seed(visit: RequestContext, reader: Reader, job: StoredJob) -> int | None:
    """As asked, or else as the job was last calculated."""
    if asked := visit.text("monte_carlo"):
        return 1 if asked == "yes" else None
    kept = job.steps[-1].details.get("inputs")
    return Inputs.stored(reader, kept).seed if kept else None


def _preview(visit: RequestContext, reader: Reader, job: StoredJob) -> approval.Calculation:
    job.require_open()
    return approval.preview(reader, job, _seed(visit, reader, job))


def _page(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        if job.state == "issued":
            return visit.go("/certificate", number=job.certificates[-1])
        try:
            calculation = _preview(visit, reader, job)
        except InputError as obstacle:
            return visit.page("results.html", error=obstacle, at="", job=job)
    seen, result = approval.fingerprint(calculation), calculation.result
    return visit.page(
        "results.html",
        error=error,
        at="",
        job=job,
        calculation=calculation,
        figures=job_figures(result, visit.language),
        findings=[
            *((name, f) for name, f in approval.findings_of(result) if f not in calculation.checks),
            *calculation.history,
        ],
        review=review_figures(calculation.review, visit.language),
        seen=seen,
        state=job.state if job.steps[-1].details.get("seen") == seen else "",
        monte_carlo="no" if calculation.inputs.seed is None else "yes",
    )
