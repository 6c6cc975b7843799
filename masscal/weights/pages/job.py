"""A job of weights: where each stands, its plan, the actions on one weight, and a weight's budget."""

from typing import Any

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError
from masscal.core.translation import Language
from masscal.inputs.equipment import named
from masscal.record.certificates import certificates, history
from masscal.record.jobs import jobs, reception
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import layouts
from masscal.record.readings.sources import raw
from masscal.record.store import Reader, Writer
from masscal.record.store.tables import CLOSED
from masscal.ui.pages.context import Anyone, Staff, format_error
from masscal.ui.pages.jobs import change_job, preview_job
from masscal.weights.pages.standing import MassColumns, standings
from masscal.weights.record import actions, planning, sources
from masscal.weights.record.evaluation import job_of
from masscal.weights.record.forms import own_form
from masscal.weights.record.readings import cycles, uploaded

router = APIRouter()

_OF_A_WEIGHT = ("comparator", "cycles", "restoration", "replaces")


def page_values(reader: Reader, job: StoredJob, language: Language) -> dict[str, Any]:
    """What job.html shows: the plan, what is left to weigh, and where each weight stands."""
    form, stored = own_form(job), raw(reader, job.id)
    plan, weighed, trouble, rows, short = None, {}, "", [], set()
    try:
        found = cycles(reader, stored, form)
        weighed = {
            w.id: len(w.determinations) or sum(c.used for c in found.cycles.get(w.id, ()))
            for w in sources.weighed(reader, form).weights
        }
        if job.state not in CLOSED:
            plan = planning.draw_up(reader, job)
            # A table is complete with the cycles that it has, and the bench with those of the plan.
            at_bench = found.cycles.keys() - uploaded(reader, job.id, form).cycles.keys()
            short = {
                w.id for w in plan.weights if w.id in at_bench and weighed.get(w.id, 0) < (w.cycles or 0)
            }
            if any(weighed.values()) or found.before_adjustment:
                rows = standings(reader, job)
    except InputError as obstacle:
        trouble = format_error(obstacle, language)
    past = {w.id: history.of_weight(reader, form.job.set, w.id) for w in form.weights if form.job.set}
    waiting = [name for name, count in weighed.items() if not count or name in short]
    return {
        "rows": rows,
        "waiting": waiting,
        "failing": [row.weight.id for row in rows if row.fails and row.weight.id not in waiting],
        "blocked": [row.weight.id for row in rows if row.blocked and row.weight.id not in waiting],
        "troubles": {row.weight.id: format_error(row.trouble, language) for row in rows if row.trouble},
        "masses": MassColumns.suiting(filter(None, (row.left or row.found for row in rows)), language),
        "actions": actions.ACTIONS,
        "offered": {w.id: actions.offered(job, bool(weighed.get(w.id))) for w in form.weights},
        "lines": {line.id: line for line in plan.weights} if plan else {},
        "checks": plan.checks if plan else (),
        "trouble": trouble,
        "weighed": weighed,
        "stored": stored,
        "layouts": {upload.id: layouts.used_for(upload)[1] for upload in stored.uploads},
        "today": reader.today,
        "past": {
            name: [p for p in each if p.certificate not in job.certificates][-1:]
            for name, each in past.items()
        },
    }


@router.post("/job/plan")
def adopt_plan(visit: Staff) -> Response:
    """Choose standards, comparator and cycles for each weight, and save them in the job."""
    return change_job(
        visit, "plan", lambda writer, job: planning.adopt(writer, job, afresh=bool(visit.text("afresh")))
    )


@router.post("/job/weight")
def edit_weight(visit: Staff) -> Response:
    """Change or withdraw one weight. A change that leaves no valid plan is refused."""

    def edit(writer: Writer, job: StoredJob) -> None:
        if visit.text("withdraw"):
            reception.withdraw(writer, job, [visit.text("weight")])
            return
        changes: dict[str, object] = {key: visit.text(key) or None for key in _OF_A_WEIGHT}
        changes["standard"] = [
            name.strip() for name in visit.text("standard").split(" + ") if name.strip()
        ] or None
        changes["inspection"] = {"surface": visit.text("inspection.surface") or None}
        planning.draw_up(writer, reception.revise(writer, job, changes, [visit.text("weight")]))

    return change_job(visit, "edit job", edit, notice="The change is saved.")


@router.post("/job/action")
def act_on_weight(visit: Staff) -> Response:
    """Adjust, clean, weigh again, replace or withdraw one weight."""
    name, weight = visit.text("action"), visit.text("weight")
    return change_job(visit, name, lambda writer, job: actions.take(writer, job, name, weight))


@router.get("/budget")
def budget(visit: Anyone) -> Response:
    """Of a certificate as it was issued, or of a job as it stands."""
    with visit.read() as reader:
        if visit.text("number"):
            certificate = certificates.get(reader, visit.text("number"))
            inputs, figures = certificate.frozen_inputs(reader), certificate.figures(reader)
        else:
            calculation = preview_job(visit, reader, jobs.get(reader, visit.text("id")))
            inputs, figures = calculation.inputs, calculation.figures(visit.language)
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
        rows = [row for row in raw(reader, inputs.job, inputs.readings_up_to).bench if row.weight in names]
    return visit.page(
        "budget.html", job=inputs.job, figures=shown, weight=weight, compared=compared, rows=rows
    )
