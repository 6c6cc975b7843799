"""Jobs: the list, and one job with its plan."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError
from masscal.inputs import journal
from masscal.record.certificates import history
from masscal.record.jobs import jobs, reception, review
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import readings
from masscal.record.store import Writer
from masscal.record.store.tables import CLOSED
from masscal.ui.pages.context import Anyone, RequestContext, Staff, download, format_error
from masscal.weights.record import planning

router = APIRouter()

PAGE = 25
_OF_A_WEIGHT = ("comparator", "cycles", "restoration", "replaces")
_OF_THE_JOB = (
    "job.operator",
    "job.date",
    "job.serial",
    "job.item",
    "job.client_address",
    "certificate.remarks",
    "certificate.language",
)


@router.get("/jobs")
def list_jobs(visit: Anyone) -> Response:
    with visit.read() as reader:
        found = jobs.listed(reader, search=visit.text("search"), limit=PAGE + 1, offset=visit.count("offset"))
    return visit.page("jobs.html", jobs=found[:PAGE], more=len(found) > PAGE)


@router.get("/job")
def show_job(visit: Anyone) -> Response:
    return _page(visit)


@router.get("/job/readings")
def download_readings(visit: Anyone) -> Response:
    with visit.read() as reader:
        stored = readings.raw(reader, jobs.get(reader, visit.text("id")).id)
        for upload in (each for each in stored.uploads if each.id == visit.count("upload")):
            return download(reader.file(upload.file), upload.name, "application/octet-stream")
    return download(journal.content_of(stored.rows()), f"{stored.job}.readings.csv", "text/csv")


@router.post("/job/plan")
def adopt_plan(visit: Staff) -> Response:
    return _change(
        visit, "plan", lambda writer, job: planning.adopt(writer, job, afresh=bool(visit.text("afresh")))
    )


@router.post("/job/upload")
def upload_readings(visit: Staff) -> Response:
    def take(writer: Writer, job: StoredJob) -> None:
        # A table seldom says who weighed, or when.
        said = {
            key: visit.text(f"weighed.{key}") for key in ("operator", "date") if visit.text(f"weighed.{key}")
        }
        given, stock = writer.act, replace(writer.act, why=writer.act.why or "given with a table of readings")
        writer.act = stock
        job = reception.revise(writer, job, {"job": said})
        writer.act = given  # the stock reason must not pass for that of a changed reading
        readings.take_file(writer, job, *visit.upload("file"), visit.text("sheet"))
        writer.act = stock

    return _change(visit, "store readings", take, at="file", notice="The readings are stored.")


@router.post("/job/edit")
def edit_job(visit: Staff) -> Response:
    def edit(writer: Writer, job: StoredJob) -> None:
        changes: dict[str, dict[str, object]] = {
            "job": {},
            "certificate": {"annex": bool(visit.text("annex")) or None},
        }
        for table, key in (name.split(".") for name in _OF_THE_JOB):
            changes[table][key] = visit.text(f"{table}.{key}") or None
        reception.revise(writer, job, changes)

    return _change(visit, "edit job", edit, notice="The change is stored.")


@router.post("/job/weight")
def edit_weight(visit: Staff) -> Response:
    def edit(writer: Writer, job: StoredJob) -> None:
        if visit.text("withdraw"):
            reception.withdraw(writer, job, [visit.text("weight")])
            return
        changes: dict[str, object] = {key: visit.text(key) or None for key in _OF_A_WEIGHT}
        changes["standard"] = [
            name.strip() for name in visit.text("standard").split(" + ") if name.strip()
        ] or None
        changes["inspection"] = {"surface": visit.text("inspection.surface") or None}
        planning.draw_up(
            writer, reception.revise(writer, job, changes, [visit.text("weight")])
        )  # or refuse it

    return _change(visit, "edit job", edit, notice="The change is stored.")


@router.post("/job/cancel")
def cancel_job(visit: Staff) -> Response:
    return _change(visit, "cancel", reception.cancel)


def _change(
    visit: RequestContext,
    action: str,
    step: Callable[[Writer, StoredJob], object],
    *,
    at: str = "",
    notice: str = "",
) -> Response:
    try:
        with visit.write(action, visit.text("id")) as writer:
            step(writer, jobs.get(writer, visit.text("id")))
    except InputError as error:
        return _page(visit, error, at)
    return visit.go("/job", notice, id=visit.text("id"))


def _page(visit: RequestContext, error: InputError | None = None, at: str = "") -> Response:
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        changes = []
        with suppress(InputError):  # the results say why the readings do not fit the job
            changes = [
                review.change_figures(c, visit.language) for c in review.ledger_of(reader, job).changes
            ]
        if job.is_balance:
            closed = job.state in CLOSED
            return visit.page(
                "balance_job.html", error=error, at=at or (), job=job, closed=closed, changes=changes
            )
        table, stored = job.form.job, readings.raw(reader, job.id)
        plan, weighed, trouble = None, {}, ""
        try:
            cycles = readings.cycles(reader, stored, job.form).cycles
            weighed = {
                w.id: len(w.determinations) or sum(c.used for c in cycles.get(w.id, ()))
                for w in readings.weighed(reader, job.form).weights
            }
            if job.state not in CLOSED:
                plan = planning.draw_up(reader, job)
        except InputError as obstacle:
            trouble = format_error(obstacle, visit.language)
        past = {w.id: history.of_weight(reader, table.set, w.id) for w in job.form.weights if table.set}
        return visit.page(
            "job.html",
            error=error,
            at=at or (),
            job=job,
            closed=job.state in CLOSED,
            lines={line.id: line for line in plan.weights} if plan else {},
            checks=plan.checks if plan else (),
            trouble=trouble,
            changes=changes,
            weighed=weighed,
            stored=stored,
            today=reader.today,
            past={
                name: [p for p in each if p.certificate not in job.certificates][-1:]
                for name, each in past.items()
            },
        )
