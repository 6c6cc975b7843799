"""What the pages of a job share, whatever its kind."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from starlette.responses import Response

from masscal.core.errors import InputError
from masscal.inputs.layouts.model import Layout
from masscal.record.jobs import approval, jobs, reception, review
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import readings
from masscal.record.store import Reader, Writer
from masscal.record.store.tables import CLOSED
from masscal.ui.pages.context import RequestContext


def change_job(
    visit: RequestContext,
    action: str,
    step: Callable[[Writer, StoredJob], object],
    *,
    at: str = "",
    notice: str = "",
) -> Response:
    """Take one step on the job in one write, and return to its page with the notice or the error."""
    try:
        with visit.write(action, visit.text("id")) as writer:
            step(writer, jobs.get(writer, visit.text("id")))
    except InputError as error:
        return job_page(visit, error, at)
    return visit.go("/job", notice, id=visit.text("id"))


def store_table(
    visit: RequestContext,
    writer: Writer,
    job: StoredJob,
    name: str,
    content: bytes,
    sheet: str,
    layout: Layout | None = None,
) -> None:
    """Store a table of readings. The form says who weighed and when, which a table seldom does."""
    said = {key: visit.text(f"weighed.{key}") for key in ("operator", "date") if visit.text(f"weighed.{key}")}
    given, stock = writer.act, replace(writer.act, why=writer.act.why or "given with a table of readings")
    writer.act = stock
    job = reception.revise(writer, job, {"job": said})
    writer.act = given  # the stock reason must not pass for that of a changed reading
    readings.take_file(writer, job, name, content, sheet, layout)
    writer.act = stock


def job_page(visit: RequestContext, error: InputError | None = None, at: str = "") -> Response:
    """The page of the job that the query names, with `error` shown beside the field `at`."""
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        changes = []
        with suppress(InputError):  # the results say why the readings do not fit the job
            ledger = reader.cached(("ledger", job.id), partial(review.ledger_of, reader, job))
            changes = [review.change_figures(each, visit.language) for each in ledger.changes]
        template, own = reader.cached(
            ("job page", job.id, visit.language), partial(job.kind.job_page, reader, job, visit.language)
        )
        return visit.page(
            template, error=error, at=at or (), job=job, closed=job.state in CLOSED, changes=changes, **own
        )


def seed_of(visit: RequestContext, reader: Reader, job: StoredJob) -> int | None:
    """The seed of Monte Carlo: as the request asks, or else as the job was last calculated."""
    if asked := visit.text("monte_carlo"):
        return 1 if asked == "yes" else None
    kept = job.steps[-1].details.get("inputs")
    return Inputs.stored(reader, kept).seed if kept else None


def preview_job(visit: RequestContext, reader: Reader, job: StoredJob) -> approval.JobCalculation:
    """Calculate an open job as the request asks, and store nothing."""
    job.require_open()
    seed = seed_of(visit, reader, job)
    return reader.cached(("preview", job.id, seed), partial(approval.preview, reader, job, seed))
