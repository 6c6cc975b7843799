"""Everything that a result rests on, and the one way from there to the result."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Self

from masscal.designs.solution import solve
from masscal.errors import located, quoted
from masscal.files.forms import check
from masscal.files.job import build_job, with_readings
from masscal.files.schema import JobFile
from masscal.findings import Finding
from masscal.lab import readings
from masscal.lab.revisions import Body
from masscal.lab.store import Reader, seal
from masscal.weights.calibration import calibrate_job
from masscal.weights.estimate import Sampling
from masscal.weights.job import Job
from masscal.weights.result import JobResult


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """Stored with each calculation and certificate, so these names are part of the record's format."""

    job: str
    document: Body  # a whole job file, which names no other file
    readings_up_to: int = 0  # an entry of the audit trail
    calibrations: Mapping[str, int] = field(
        default_factory=dict
    )  # the entry that gave each standard its value
    sensors: Mapping[str, int] = field(default_factory=dict)  # likewise
    logo: str = ""
    seed: int | None = None  # of Monte Carlo, if that was asked for
    overrides: Sequence[Body] = ()  # checks that an approver overrode: code, details, who and why

    @classmethod
    def stored(cls, reader: Reader, sha256: str) -> Self:
        return cls(**json.loads(reader.file(sha256)))

    @property
    def content(self) -> bytes:
        return seal.canonical(asdict(self)).encode()

    @property
    def digest(self) -> str:
        return seal.sha256(self.content)

    @property
    def form(self) -> JobFile:
        return check(JobFile, self.document)


def job_of(reader: Reader, inputs: Inputs) -> Job:
    with located(place=f"job {quoted(inputs.job)}"):
        form = inputs.form
        job = build_job(form, Path())
        stored = readings.raw(reader, inputs.job, inputs.readings_up_to)
        job = with_readings(job, readings.cycles(reader, stored, form))
    logo = reader.file(inputs.logo) if inputs.logo else None
    return replace(job, particulars=replace(job.particulars, logo=logo))


def evaluate(reader: Reader, inputs: Inputs) -> JobResult:
    job = job_of(reader, inputs)
    with located(place=f"job {quoted(inputs.job)}"):
        result = (solve if job.design else calibrate_job)(
            job, None if inputs.seed is None else Sampling(inputs.seed)
        )
    return with_overrides(result, inputs.overrides)


def with_overrides(result: JobResult, overrides: Sequence[Body]) -> JobResult:
    """An overridden check no longer blocks, and stands on the certificate with its reason."""
    accepted = [Finding(o["code"], o["details"], overridden=(o["who"], o["why"])) for o in overrides]

    def stands(found: Finding) -> bool:
        return not any(
            (found.code, found.details.get("standard")) == (each.code, each.details.get("standard"))
            for each in accepted
        )

    weights = (replace(weight, findings=tuple(filter(stands, weight.findings))) for weight in result.weights)
    return replace(
        result,
        job=replace(result.job, findings=(*filter(stands, result.job.findings), *accepted)),
        weights=tuple(weights),
    )
