"""The calibration of weights, as a CalibrationKind."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from masscal.core.translation import Language
    from masscal.documents.protocols import KindDocuments
    from masscal.inputs.weigh_request import WeighRequest
    from masscal.record.jobs.jobs import StoredJob
    from masscal.record.jobs.protocols import KindRecord
    from masscal.record.store import Reader
    from masscal.weights.calculation.result import JobResult

NAME = "weights"
COMMANDS = (
    "masscal.weights.commands.calibrate:new",
    "masscal.weights.commands.calibrate:calibrate",
    "masscal.weights.commands.calibrate:design",
    "masscal.weights.commands.simulate:simulate",
    "lab receive=masscal.weights.commands.lab:receive",
    "lab plan=masscal.weights.commands.lab:plan",
    "lab adjust=masscal.weights.commands.lab:adjust",
    "lab clean=masscal.weights.commands.lab:clean",
    "lab weigh-again=masscal.weights.commands.lab:weigh_again",
    "lab replace=masscal.weights.commands.lab:replace",
    "lab climate=masscal.weights.commands.climate:climate",
    "lab scope=masscal.weights.commands.lab:scope",
)
PAGES = (
    "masscal.weights.pages.bench",
    "masscal.weights.pages.climate",
    "masscal.weights.pages.intake",
    "masscal.weights.pages.job",
    "masscal.weights.pages.mapping",
)


def recognises(document: Mapping[str, Any]) -> bool:
    """Any job that no other kind recognises, so that a slip in it gets the errors of this schema."""
    return True


def documents() -> "KindDocuments[Any]":
    """See `CalibrationKind`."""
    from masscal.weights.documents import outputs

    return outputs


def record() -> "KindRecord[Any]":
    """See `CalibrationKind`."""
    from masscal.weights.record import rules

    return rules


def job_page(reader: "Reader", job: "StoredJob", language: "Language") -> tuple[str, dict[str, Any]]:
    """See `CalibrationKind`."""
    from masscal.weights.pages.job import page_values

    return "job.html", page_values(reader, job, language)


def review_values(
    reader: "Reader", job: "StoredJob", result: "JobResult", language: "Language"
) -> dict[str, Any]:
    """See `CalibrationKind`."""
    from masscal.weights.pages import standing

    return standing.review_values(reader, job, result, language)


def print_result(result: "JobResult", *, budgets: bool) -> None:
    """See `CalibrationKind`."""
    from masscal.weights.commands.results import print_results

    print_results(result, budgets=budgets)


def weigh(request: "WeighRequest") -> None:
    """See `CalibrationKind`."""
    from masscal.weights.commands import weigh

    weigh.weigh(request)
