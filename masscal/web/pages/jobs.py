"""Jobs: the list, and one job with its plan."""

from fastapi import APIRouter
from starlette.responses import Response

from masscal.inputs import journal
from masscal.record import lists
from masscal.record.jobs import jobs, reception, sending_back
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import readings
from masscal.record.store import Writer
from masscal.ui.pages.context import Anyone, Approver, Staff, download
from masscal.ui.pages.jobs import change_job, job_page, store_table

router = APIRouter()

PAGE = 25
_OF_THE_JOB = (
    "job.operator",
    "job.date",
    "job.promised",
    "job.serial",
    "job.item",
    "job.client_address",
    "certificate.remarks",
    "certificate.language",
)


@router.get("/jobs")
def list_jobs(visit: Anyone) -> Response:
    query = {name: visit.text(name) for name in ("search", "state", "client", "sort")}
    with visit.read() as reader:
        found = lists.of_jobs(reader, limit=PAGE + 1, offset=visit.count("offset"), **query)
    more = len(found) > PAGE
    return visit.page("jobs.html", jobs=found[:PAGE], more=more, states=lists.STATES, today=reader.today)


@router.get("/job")
def show_job(visit: Anyone) -> Response:
    return job_page(visit)


@router.get("/job/readings")
def download_readings(visit: Anyone) -> Response:
    with visit.read() as reader:
        stored = readings.raw(reader, jobs.get(reader, visit.text("id")).id)
        for upload in (each for each in stored.uploads if each.id == visit.count("upload")):
            return download(reader.file(upload.file), upload.name, "application/octet-stream")
    return download(journal.content_of(stored.rows()), f"{stored.job}.readings.csv", "text/csv")


@router.post("/job/upload")
def upload_readings(visit: Staff) -> Response:
    def take(writer: Writer, job: StoredJob) -> None:
        store_table(visit, writer, job, *visit.upload("file"), visit.text("sheet"))

    return change_job(visit, "store readings", take, at="file", notice="The readings are saved.")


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

    return change_job(visit, "edit job", edit, notice="The change is saved.")


@router.post("/job/cancel")
def cancel_job(visit: Staff) -> Response:
    return change_job(visit, "cancel", reception.cancel)


@router.post("/job/send-back")
def send_back(visit: Approver) -> Response:
    return change_job(visit, "send back", sending_back.send_back)
