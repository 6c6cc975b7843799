"""Enter a balance's calibration. Its results, approval and certificate are those of any job."""

from fastapi import APIRouter
from starlette.responses import Response

from masscal.balances import kind
from masscal.balances.pages import form
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.record.jobs import approval, jobs, uploaded_jobs
from masscal.record.register import display, entry_kinds, register
from masscal.ui.pages.context import RequestContext, Staff

router = APIRouter()


@router.get("/balance")
def balance_page(visit: Staff) -> Response:
    """An empty form or, with an id, that of an open job."""
    return _page(visit)


@router.post("/balance")
def store_balance(visit: Staff) -> Response:
    """Save and calculate the job in one transaction. Changing an existing one needs a reason."""
    try:
        document = form.document_of(visit.text)
        with visit.write("enter balance", visit.text("id")) as writer:
            if visit.text("id"):
                job = jobs.get(writer, visit.text("id"))
                _fields(job)
                writer.act.reason(msg("a change to a balance's readings"))
                job = jobs.save(writer, register.merged(document, {"job": {"id": job.id}}))
            else:
                job = uploaded_jobs.store(writer, document)
            approval.calculate(writer, job)
    except InputError as error:
        return _page(visit, error)
    return visit.go("/job/results", id=job.id)


def _fields(job: jobs.StoredJob) -> dict[str, str]:
    job.require_open()
    if job.kind.NAME != kind.NAME or (fields := form.fields_of(job.document)) is None:
        raise InputError(
            msg("this job has keys that the form cannot show"),
            msg("Correct its job file instead"),
            code="job-does-not-fit-form",
        )
    return fields


def _page(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        assert visit.person is not None
        fresh = {
            "job.date": str(reader.today),
            "job.operator": visit.person.id,
            "balance.unit": "g",
            "e0.weights": "0",
        }
        return visit.page(
            "balance.html",
            error=error,
            fields=_fields(jobs.get(reader, visit.text("id"))) if visit.text("id") else fresh,
            standards=[
                e.form for e in display.listed(reader, entry_kinds.STANDARD) if e.form.role == "working"
            ],
            sensors=[entry.key for entry in register.in_use(reader, entry_kinds.SENSOR)],
            rows=form.ROWS,
            intervals=form.INTERVALS,
        )
