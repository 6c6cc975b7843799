"""What needs attention today."""

from fastapi import APIRouter
from starlette.responses import Response

from masscal.lab import charts, due, jobs, kinds, register, revisions
from masscal.web.visit import Anyone

router = APIRouter()


@router.get("/")
def today(visit: Anyone) -> Response:
    with visit.read() as reader:
        under_way = jobs.under_way(reader)
        entered = {
            kind.name: bool(revisions.listed(reader, kind.name, limit=1))
            for kind in (kinds.STANDARD, kinds.CALIBRATION, kinds.COMPARATOR, kinds.SENSOR, kinds.SCOPE)
        }
        entered["person"] = any(each.form.maximum for each in register.in_use(reader, kinds.PERSON))
        return visit.page(
            "today.html",
            today=reader.today,
            to_sign=[job for job in under_way if job.state in ("calculated", "approved")],
            in_progress=[job for job in under_way if job.state not in ("calculated", "approved")],
            due=due.falling_due(reader),
            alarms=charts.alarms(reader),
            entered=entered,
        )
