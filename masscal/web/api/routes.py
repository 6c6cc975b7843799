"""Jobs, certificates and the stateless calculation."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, TypeVar
from urllib.parse import quote

from fastapi import APIRouter, Depends, Query
from fastapi.security import HTTPBearer
from starlette.responses import JSONResponse, Response

from masscal.core.errors import InputError, located
from masscal.core.translation import Language, msg
from masscal.documents.exports import DCC_TYPE
from masscal.inputs.forms import check
from masscal.record import kinds, serializers
from masscal.record.certificates import certificates, exports
from masscal.record.jobs import approval, jobs, review, uploaded_jobs
from masscal.record.jobs.composition import require_usable
from masscal.record.readings import corrections, readings
from masscal.record.register.entering import file_name
from masscal.record.store import Writer
from masscal.record.store.revisions import Body
from masscal.ui.pages.context import download
from masscal.web.api import shapes
from masscal.web.api.access import WRITES, Caller, TokenRoute
from masscal.weights.jobfile.build import build_job, with_logged_air, with_readings
from masscal.weights.jobfile.readings import read_readings
from masscal.weights.jobfile.schema import JobFile
from masscal.weights.record.evaluation import calibrate_weights
from masscal.weights.record.reception import receive_set

T = TypeVar("T")
Limit = Annotated[int, Query(ge=1, le=500)]
Offset = Annotated[int, Query(ge=0, le=10**9)]

MAX_CYCLES = 20_000
MAX_SIMULATED = 30  # weights, each with a million draws
_CALCULATING = threading.Semaphore(1)  # so that the bench keeps a core

router = APIRouter(
    prefix="/api",
    route_class=TokenRoute,
    dependencies=[Depends(HTTPBearer(scheme_name="token", auto_error=False))],  # for the description
    responses={"4XX": {"model": shapes.Refusal, "description": "Refused, with the reason."}},
    generate_unique_id_function=lambda route: route.name,
)


@router.get("/jobs", response_model=shapes.Jobs)
def list_jobs(call: Caller, search: str = "", limit: Limit = 25, offset: Offset = 0) -> Response:
    """Those changed last come first."""
    with call.read() as reader:
        found = jobs.listed(reader, search=search, limit=limit + 1, offset=offset)
    return _page("jobs", found, serializers.job_summary, limit, offset)


@router.post("/jobs", response_model=shapes.Job, status_code=201, tags=[WRITES])
def receive_job(call: Caller, asked: shapes.NewJob) -> Response:
    """Receive a set of the record, or keep a job that is written out."""
    if bool(asked.set) == (asked.job is not None) or (asked.weights and not asked.set):
        raise InputError(
            msg('a new job takes "set", perhaps with "weights", or else "job"'),
            msg("Give one of them"),
            code="new-job-takes",
        )
    document = None if asked.job is None else _document(asked.job)
    with call.write("receive") as writer, located(place="set" if document is None else ""):
        if document is None:
            name = receive_set(writer, asked.set, weights=asked.weights).id
        else:
            name = uploaded_jobs.store(writer, document).id
    return _job(call, name, 201)


# An id may hold slashes, so the longer paths come first.
@router.post("/jobs/{id:path}/readings", response_model=shapes.JobWithChanges, tags=[WRITES])
def add_readings(call: Caller, id: str, asked: shapes.NewReadings) -> Response:
    """The table replaces earlier readings of its weights. The record keeps both."""
    with _changing(call, "upload readings", id, asked.why) as (writer, job):
        readings.take_file(writer, job, file_name(asked.name) or "readings.csv", _bytes(asked.readings))
        require_usable(writer, jobs.get(writer, job.id))
    with call.read() as reader:
        job = jobs.get(reader, job.id)
        changes = [review.change_figures(each) for each in review.ledger_of(reader, job).changes]
    return JSONResponse(serializers.job_details(job) | {"changes": changes})


@router.post("/jobs/{id:path}/void", response_model=shapes.Cycles, tags=[WRITES])
def void_cycles(call: Caller, id: str, asked: shapes.Void) -> Response:
    """The cycle no longer counts, and the certificate lists it as excluded."""
    if asked.all == (asked.cycle is not None):
        raise InputError(
            msg('voiding takes "cycle", or else "all"'), msg("Give one of them"), code="voiding-takes-cycle"
        )
    cycle = None if asked.all else str(asked.cycle)
    with _changing(call, "void", id, asked.why) as (writer, job):
        corrections.void(writer, job, asked.weight, cycle, before=asked.stage == "before")
    return get_cycles(call, job.id)


@router.post("/jobs/{id:path}/correct", response_model=shapes.Cycles, tags=[WRITES])
def correct_cycle(call: Caller, id: str, asked: shapes.Correction) -> Response:
    """The certificate states the old values and the new. A voided cycle counts again."""
    with _changing(call, "correct", id, asked.why) as (writer, job):
        before = asked.stage == "before"
        corrections.correct(writer, job, asked.weight, str(asked.cycle), asked.values, before=before)
    return get_cycles(call, job.id)


@router.get("/jobs/{id:path}/cycles", response_model=shapes.Cycles)
def get_cycles(call: Caller, id: str) -> Response:
    """Every stored cycle, and every change to one."""
    with call.read() as reader:
        if whole := jobs.find(reader, f"{id}/cycles"):
            return JSONResponse(serializers.job_details(whole))
        job = jobs.get(reader, id)
        return JSONResponse(review.cycles_figures(job, review.ledger_of(reader, job)))


@router.get("/jobs/{id:path}/result", response_model=shapes.JobResult)
def get_result(call: Caller, id: str, language: Language = "en") -> Response:
    """Calculated now, and not stored. What was issued is with the certificate."""
    with call.read() as reader:
        if whole := jobs.find(reader, f"{id}/result"):
            return JSONResponse(serializers.job_details(whole))
        found = approval.preview(reader, jobs.get(reader, id))
    return JSONResponse(found.figures(language))


@router.get("/jobs/{id:path}", response_model=shapes.Job)
def get_job(call: Caller, id: str) -> Response:
    return _job(call, id)


@router.get("/certificates", response_model=shapes.Certificates)
def list_certificates(call: Caller, search: str = "", limit: Limit = 25, offset: Offset = 0) -> Response:
    """The newest first."""
    with call.read() as reader:
        found = certificates.listed(reader, search=search, limit=limit + 1, offset=offset)
    return _page("certificates", found, serializers.certificate_summary, limit, offset)


@router.get(
    "/certificates/{number:path}/pdf",
    response_class=Response,
    responses={200: {"content": {"application/pdf": {"schema": {"type": "string", "format": "binary"}}}}},
)
def get_certificate_pdf(call: Caller, number: str) -> Response:
    """The bytes that were issued."""
    with call.read() as reader:
        found = certificates.get(reader, number)
        return download(reader.file(found.pdf), f"{found.number}.pdf", "application/pdf")


@router.get(
    "/certificates/{number:path}/dcc",
    response_class=Response,
    responses={200: {"content": {DCC_TYPE: {"schema": {"type": "string", "format": "binary"}}}}},
)
def get_certificate_dcc(call: Caller, number: str) -> Response:
    """The Digital Calibration Certificate that was issued inside the PDF."""
    with call.read() as reader:
        found = certificates.get(reader, number)
        return download(exports.issued_dcc(reader, found), f"{found.number}.xml", DCC_TYPE)


@router.get("/certificates/{number:path}", response_model=shapes.Certificate)
def get_certificate(call: Caller, number: str) -> Response:
    """With the result as it was issued."""
    with call.read() as reader:
        found = certificates.get(reader, number)
        return JSONResponse({**serializers.certificate_summary(found), "result": found.figures(reader)})


@router.post("/calculate", response_model=shapes.Result)
def calculate(asked: shapes.Calculation) -> Response:
    """A whole job, with its own standards and comparators. The record is neither read nor written."""
    with _CALCULATING:
        form = check(JobFile, _document(asked.job))
        job = build_job(form, Path())
        if asked.readings is not None:
            job = with_readings(job, read_readings("readings", form, None, _bytes(asked.readings)))
        job = with_logged_air(job, form.air, [])
        if sum(len(w.cycles) + len(w.before_adjustment) for w in job.weighings) > MAX_CYCLES:
            raise InputError(
                msg("the job has more than {max_cycles} cycles", max_cycles=MAX_CYCLES),
                msg("Split it"),
                code="job-more-cycles",
            )
        if asked.monte_carlo and len(job.weights) > MAX_SIMULATED:
            raise InputError(
                msg("Monte Carlo takes up to {max_simulated} weights a call", max_simulated=MAX_SIMULATED),
                msg("Split the job"),
                code="monte-carlo-takes",
            )
        result = calibrate_weights(job, asked.seed if asked.monte_carlo else None)
    documents = kinds.of_result(result).documents()
    return JSONResponse(documents.figures(result, asked.language or job.particulars.language))


@contextmanager
def _changing(call: Caller, action: str, name: str, why: str) -> Iterator[tuple[Writer, jobs.StoredJob]]:
    """The audit trail's stock reason must not pass for that of a changed reading."""
    with call.write(action, why=why) as writer:
        job, stock = jobs.get(writer, name), writer.act
        writer.subject, writer.act = job.id, stock if why.strip() else replace(stock, why="")
        yield writer, job
        writer.act = stock


def _document(job: Body | str) -> Body:
    if isinstance(job, str):
        return uploaded_jobs.parse("job", _bytes(job))
    uploaded_jobs.refuse_outside(job)
    return job


def _bytes(text: str) -> bytes:
    try:
        return text.encode()
    except UnicodeEncodeError:
        raise InputError(
            msg("the text holds half of a surrogate pair"), msg("Send valid Unicode"), code="text-holds-half"
        ) from None


def _job(call: Caller, name: str, status: int = 200) -> Response:
    with call.read() as reader:
        job = jobs.get(reader, name)
    headers = {"location": f"/api/jobs/{quote(job.id, safe='')}"} if status == 201 else None
    return JSONResponse(serializers.job_details(job), status, headers)


def _page(key: str, found: Sequence[T], shown: Callable[[T], Any], limit: int, offset: int) -> Response:
    following = offset + limit if len(found) > limit else None
    return JSONResponse({key: [shown(each) for each in found[:limit]], "next_offset": following})
