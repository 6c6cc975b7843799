"""The Digital Calibration Certificate of weights, in PTB's schema 3.3.0. It says what the PDF says."""

from masscal.documents.dcc.administration import administrative_data
from masscal.documents.dcc.elements import serialised
from masscal.documents.dcc.measurements import measurement_results
from masscal.documents.stages import stages_of
from masscal.documents.wording import Wording
from masscal.rounding import Language
from masscal.weights.result import JobResult

__all__ = ["dcc"]


def dcc(result: JobResult, language: Language) -> bytes:
    """The same result always gives the same bytes."""
    say = Wording(language, "dcc.toml")
    stages = stages_of(result, say)
    parts = administrative_data(result, stages, say), measurement_results(result.job, stages, say)
    return serialised(parts, language)
