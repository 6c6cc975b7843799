"""A job of weights in the record, as a KindRecord."""

from masscal.inputs.schema import AnyJobFile
from masscal.weights.jobfile.schema import JobFile

SCHEMA: type[AnyJobFile] = JobFile
