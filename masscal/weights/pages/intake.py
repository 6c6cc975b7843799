"""A new job: the client, the set, and its inspection."""

from contextlib import suppress

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError, located
from masscal.core.translation import gettext, msg
from masscal.inputs import values
from masscal.metrology import classes
from masscal.record.jobs import jobs, reception, uploaded_jobs
from masscal.record.register import display, entry_kinds, register, sets
from masscal.record.store import Writer, revisions
from masscal.record.store.revisions import Body
from masscal.ui.pages.context import RequestContext, Staff
from masscal.weights.record import planning
from masscal.weights.record.forms import own_form
from masscal.weights.record.reception import receive_set, receive_standards

router = APIRouter()

_PIECE = ("id", "nominal", "class", "material")
_ASPECTS = ("shape", "material", "marking", "surface", "magnetism")
_SPARE_ROWS = 2
_MOST_ROWS = 300


@router.get("/jobs/new")
def new_job(visit: Staff) -> Response:
    """The form that chooses the client and set, and then the one that inspects the set."""
    if visit.text("own") or visit.text("set") or visit.text("describe"):
        try:
            return _inspection(visit)
        except InputError as error:
            return _client(visit, error, "describe" if visit.text("describe") else "")
    return _client(visit)


@router.post("/jobs/new")
def receive(visit: Staff) -> Response:
    """Store the inspected weights as a job, and plan it if that is possible yet."""
    try:
        with visit.write("receive") as writer:
            job = _received(visit, writer)
    except InputError as error:
        return _inspection(visit, error)
    # The job's page says why, if there can be no plan yet.
    with suppress(InputError), visit.write("plan", job) as writer:
        planning.adopt(writer, jobs.get(writer, job))
    return visit.go("/job", id=job)


@router.post("/jobs/upload")
def upload_job(visit: Staff) -> Response:
    """Store an uploaded job file, and go to its job."""
    try:
        document = uploaded_jobs.parse(*visit.upload("file"))
        with visit.write("store job file") as writer:
            job = uploaded_jobs.store(writer, document)
    except InputError as error:
        return _client(visit, error, "file")
    return visit.go("/job", id=job.id)


def _client(visit: RequestContext, error: InputError | None = None, at: str = "") -> Response:
    name = visit.text("client")
    with visit.read() as reader:
        known = register.find(reader, entry_kinds.CLIENT, name)
        alike = revisions.listed(reader, entry_kinds.CLIENT.name, search=name, limit=12, newest_first=True)
        return visit.page(
            "intake_client.html",
            error=error,
            at=at,
            client=known.key if known else name if visit.text("new") else "",
            clients=[each.key for each in alike if not each.body.get("retired")],
            sets=register.in_use(reader, entry_kinds.SET, known.key) if known else [],
        )


def _inspection(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        returning = register.get(reader, entry_kinds.SET, visit.text("set")) if visit.text("set") else None
        if visit.text("own"):
            pieces = [
                e.body for e in display.listed(reader, entry_kinds.STANDARD) if e.form.role != "reference"
            ]
        elif returning:
            found = register.in_use(reader, entry_kinds.WEIGHT, returning.key)
            pieces = [e.body for e in sorted(found, key=lambda entry: entry.form.nominal.base)]
        else:
            pieces = [*sets.usual_pieces(visit.text("describe")), *[Body()] * _SPARE_ROWS]
        return visit.page(
            "intake_set.html",
            error=error,
            own=bool(visit.text("own")),
            returning=returning,
            pieces=pieces,
            known_client=register.find(reader, entry_kinds.CLIENT, visit.text("client")),
            sites=[entry.form for entry in register.in_use(reader, entry_kinds.SITE)],
            standards=[entry.form for entry in reversed(display.listed(reader, entry_kinds.STANDARD))],
            now=reader.now.strftime("%Y-%m-%d %H:%M"),
            materials={
                alloy.name: gettext(visit.language, alloy.name, "material")
                for alloy in classes.alloys().values()
            },
        )


def _received(visit: RequestContext, writer: Writer) -> str:
    def given(**fields: str) -> Body:
        return {key: visit.text(name) for key, name in fields.items() if visit.text(name)}

    rows = [
        n
        for n in range(_MOST_ROWS)
        if visit.text(f"w{n}.take") and (visit.text(f"w{n}.id") or visit.text(f"w{n}.nominal"))
    ]
    names = [" ".join((visit.text(f"w{n}.id") or visit.text(f"w{n}.nominal")).split()) for n in rows]
    if not rows:
        raise InputError(msg("no weight is selected"), msg("Tick at least one"), code="no-weight-chosen")
    job = given(site="site", promised="promised", use_history="use_history")
    tables: Body = {
        "job": job,
        "procedure": given(scheme="scheme"),
        "certificate": given(language="language", annex="annex"),
    }
    if reference := visit.text("reference"):
        checks = [name for name in visit.texts("check") if name not in names]
        tables["series"] = [{"id": "decades", "design": "decades", "standards": [reference, *checks]}]
    each = {
        "inspection": given(**{a: f"inspection.{a}" for a in _ASPECTS}),
        **given(temperature_difference="temperature_difference"),
    }
    if visit.text("own"):
        stored = receive_standards(writer, names, tables=tables, each_weight=each)
    else:
        with located(place="arrived"):
            arrived = values.moment(visit.text("arrived"))
        set_id = visit.text("set") or sets.enter_set(
            writer,
            {"id": visit.text("client"), **given(address="address")},
            {"id": visit.text("set.id"), **given(item="item", manufacturer="manufacturer", serial="serial")},
            [
                {
                    **given(material="material"),
                    **given(**{key: f"w{n}.{key}" for key in _PIECE}),
                    "id": name,
                    "row": n,
                }
                for n, name in zip(rows, names, strict=True)
            ],
        )
        stored = receive_set(writer, set_id, weights=names, arrived=arrived, tables=tables, each_weight=each)
    for n, name in zip(rows, names, strict=True):
        if seen := visit.text(f"w{n}.surface"):
            stored = reception.revise(writer, stored, {"inspection": {"surface": seen}}, [name])
    if own_form(stored).is_design:
        with located(place="reference"):
            planning.draw_up(writer, stored)  # or refuse a set that makes no chain of decades
    return stored.id
