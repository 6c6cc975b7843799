"""A job of weights in the record, as a KindRecord."""

from masscal.inputs.schema import AnyJobFile
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.protocols import KindCertificates, KindReadings
from masscal.record.store import Reader
from masscal.weights.calculation.result import JobResult
from masscal.weights.jobfile.schema import JobFile
from masscal.weights.record import certificates, readings
from masscal.weights.record.compose import freeze
from masscal.weights.record.evaluation import evaluate, job_of
from masscal.weights.record.forms import parse
from masscal.weights.record.review import assess
from masscal.weights.record.scope import draft as draft_scope

__all__ = [
    "CERTIFICATES",
    "ITEMS",
    "READINGS",
    "SCHEMA",
    "assess",
    "check_inputs",
    "draft_scope",
    "evaluate",
    "freeze",
    "parse",
]

SCHEMA: type[AnyJobFile] = JobFile
ITEMS = "weights"
READINGS: KindReadings = readings
CERTIFICATES: KindCertificates[JobResult] = certificates


def check_inputs(reader: Reader, inputs: Inputs) -> None:
    """Building the job resolves every name and reads every stored table."""
    job_of(reader, inputs)
