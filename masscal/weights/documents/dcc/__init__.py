"""The Digital Calibration Certificate of weights, in PTB's schema 3.3.0. It says what the PDF says."""

from masscal.core.translation import Language
from masscal.documents.wording import Wording
from masscal.weights.calculation.result import JobResult
from masscal.weights.documents.dcc.administration import administrative_data
from masscal.weights.documents.dcc.elements import serialised
from masscal.weights.documents.dcc.measurements import measurement_results
from masscal.weights.documents.stages import stages_of

__all__ = ["dcc"]


def dcc(result: JobResult, language: Language) -> bytes:
    """The same result always gives the same bytes."""
    say = Wording(language, "dcc.toml")
    stages = stages_of(result, say)
    parts = administrative_data(result, stages, say), measurement_results(result.job, stages, say)
    return serialised(parts, language)
