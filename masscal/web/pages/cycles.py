"""A job's stored cycles: void one, correct one, or give the reason for a change."""

from dataclasses import replace

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError
from masscal.inputs import values
from masscal.record.jobs import jobs, review
from masscal.record.readings import corrections
from masscal.ui.pages.context import Anyone, RequestContext, Staff

router = APIRouter()


@router.get("/job/cycles")
def show_cycles(visit: Anyone) -> Response:
    return _page(visit)


@router.post("/job/cycle")
def change_cycle(visit: Staff) -> Response:
    weight, cycle, before = visit.text("weight"), visit.text("cycle"), visit.text("stage") == "before"
    void = visit.text("void")
    try:
        with visit.write("void" if void else "correct", visit.text("id")) as writer:
            job = jobs.get(writer, visit.text("id"))
            if void:
                corrections.void(writer, job, weight, None if void == "all" else cycle, before=before)
            else:
                given = {name: visit.text(name) for name in visit.form if name not in ("csrf", "why")}
                corrections.correct(writer, job, weight, cycle, given, before=before)
    except InputError as error:
        return _page(visit, error)
    return visit.go("/job/cycles", notice="The change is saved.", id=job.id)


@router.post("/job/explain")
def explain_changes(visit: Staff) -> Response:
    try:
        with visit.write("give reason", visit.text("id")) as writer:
            job = jobs.get(writer, visit.text("id"))
            job.require_open()
            writer.act = replace(writer.act, why=values.text(visit.text("reason")))
            writer.act.reason("a change to stored readings")
            corrections.explain(writer, job)
    except InputError as error:
        return _page(visit, error)
    return visit.go("/job", notice="The reason is saved.", id=job.id)


def _page(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        job = jobs.get(reader, visit.text("id"))
        found = review.cycles_figures(job, review.ledger_of(reader, job), visit.language)
    keys = ("weight", "stage", "cycle")
    chosen = next((each for each in found["cycles"] if all(each[k] == visit.text(k) for k in keys)), None)
    return visit.page(
        "job_cycles.html",
        error=error,
        job=job,
        cycles=found["cycles"],
        changes=found["changes"],
        chosen=chosen,
    )
