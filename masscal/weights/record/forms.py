"""The tables of a job of weights in the record, with their own type."""

from collections.abc import Mapping
from typing import Any

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs.forms import check
from masscal.inputs.jobfile import by_id
from masscal.inputs.schema import AnyJobFile
from masscal.record.jobs import jobs
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.jobs import StoredJob
from masscal.weights.jobfile.schema import JobFile


def parse(document: Mapping[str, Any]) -> JobFile:
    """Validate a job's own tables. The register may still have to supply standards and comparators."""
    form = check(JobFile, {"comparators": [], "standards": [], **jobs.awaiting_sensors(document)})
    by_id(form.weights, "weights")
    return form


def own_form(job: StoredJob) -> JobFile:
    """The job's own tables. A job of another kind is refused."""
    return _of_weights(job.form)


def frozen_form(inputs: Inputs) -> JobFile:
    """The whole job file. Inputs of another kind are refused."""
    return _of_weights(inputs.form)


def _of_weights(form: AnyJobFile) -> JobFile:
    if not isinstance(form, JobFile):
        raise InputError(
            msg("this job is not a calibration of weights, so it has no plan and no cycles of comparison"),
            msg("Enter its readings or take them with masscal weigh, then calculate it"),
            code="job-not-of-weights",
        )
    return form
