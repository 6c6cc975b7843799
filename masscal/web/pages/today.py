"""What needs attention today."""

from datetime import date
from typing import Any

from fastapi import APIRouter
from starlette.responses import Response

from masscal.charts import concerns, flips
from masscal.charts import record as charts
from masscal.record.certificates import numbering
from masscal.record.jobs import jobs
from masscal.record.register import due, entry_kinds, entry_warnings, recalls, register
from masscal.ui.pages.context import Anyone
from masscal.web.register.setup_steps import setup_steps

router = APIRouter()


@router.get("/")
def today(visit: Anyone) -> Response:
    doubt = visit.settings.record.clock_error()
    with visit.read() as reader:
        # The set-up page enters these two, and leads here.
        own: list[register.Entry[Any]] = [
            register.get(reader, entry_kinds.LABORATORY, "laboratory"),
            register.get(reader, entry_kinds.PERSON, visit.act().who),
        ]
        under_way = sorted(jobs.under_way(reader), key=lambda job: job.promised or date.max)
        alarms = charts.alarms(reader)
        return visit.page(
            "today.html",
            today=reader.today,
            to_sign=[job for job in under_way if job.state in ("calculated", "approved")],
            in_progress=[job for job in under_way if job.state not in ("calculated", "approved")],
            due=due.falling_due(reader),
            recalls=recalls.due_again(reader),
            alarms=alarms,
            concerns=concerns.concerns(reader, alarms),
            changed=flips.changed_standards(reader),
            setup_steps=setup_steps(reader),
            doubt=doubt,
            numbering=numbering.current(reader),
            own_warnings=entry_warnings.of_entries(reader, own),
        )
