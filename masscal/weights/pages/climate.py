"""The climate during a job's weighings: its plots, and the files of its loggers."""

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError
from masscal.core.rounding import exact, format_number, round_to
from masscal.core.translation import translate
from masscal.inputs import plausible
from masscal.inputs.equipment import named
from masscal.record.jobs import jobs
from masscal.record.readings import air_logs
from masscal.record.store.tables import CLOSED
from masscal.ui.pages.context import Anyone, RequestContext, Staff, download, format_error
from masscal.weights.record.climate import TITLES, climate_of_job
from masscal.weights.record.forms import own_form
from reports.plot import picture

router = APIRouter()

_SETTINGS = ("log_gap", "log_zone", "time_zone", "log_date_order")


@router.get("/job/climate")
def show_climate(visit: Anyone) -> Response:
    """The plots and ranges of the air, with the form for a log."""
    return _page(visit)


@router.get("/job/climate/picture")
def climate_picture(visit: Anyone) -> Response:
    """The plot of one quantity."""
    name = visit.text("quantity")
    named(name, TITLES, "quantity")
    with visit.read() as reader:
        found = climate_of_job(reader, jobs.get(reader, visit.text("id")))
    plot = found.plot(name, visit.language)
    return Response(picture(plot, "png"), media_type="image/png")


@router.get("/job/climate/log")
def download_log(visit: Anyone) -> Response:
    """A stored log, byte for byte."""
    with visit.read() as reader:
        logs = {log.name: log for log in own_form(jobs.get(reader, visit.text("id"))).air.stored_logs}
        log = named(visit.text("name"), logs, "log")
        return download(reader.file(log.file), log.name, "application/octet-stream")


@router.post("/job/climate")
def change_logs(visit: Staff) -> Response:
    """Remove a log; or save how logs are read, and store one if a file was chosen."""
    try:
        with visit.write("store climate log", visit.text("id")) as writer:
            job = jobs.get(writer, visit.text("id"))
            if visit.text("remove"):
                air_logs.remove(writer, job, visit.text("remove"))
            else:
                stated = job.document.get("air", {})
                changes = {key: visit.text(key) or None for key in _SETTINGS}
                if any(stated.get(key) != value for key, value in changes.items()):
                    job = air_logs.revise(writer, job, changes)
                if getattr(visit.form.get("file"), "filename", "") or not stated.get("stored_logs"):
                    job = air_logs.add(writer, job, [visit.upload("file")])
                climate_of_job(writer, job)  # a log that cannot be joined is not kept
    except InputError as error:
        return _page(visit, error)
    return visit.go("/job/climate", notice="The change is saved.", id=job.id)


def _page(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        logs, climate, trouble = own_form(job).air.stored_logs, None, ""
        try:
            climate = climate_of_job(reader, job)
        except InputError as obstacle:
            trouble = format_error(obstacle, visit.language)
    ranges = {
        name: " – ".join(format_number(round_to(exact(end), -1), visit.language) for end in ends)
        + f" {plausible.AIR[name].kind.base}"
        for name, ends in (climate.ranges if climate else {}).items()
    }
    return visit.page(
        "climate.html",
        error=error,
        job=job,
        closed=job.state in CLOSED,
        logs=logs,
        climate=climate,
        trouble=trouble,
        ranges=ranges,
        titles={name: translate(text, visit.language) for name, text in TITLES.items()},
    )
