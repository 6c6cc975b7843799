"""The calibration of balances, as a CalibrationKind."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from masscal.balances.calculation.result import BalanceResult
    from masscal.core.translation import Language
    from masscal.documents.protocols import KindDocuments
    from masscal.inputs.weigh_request import WeighRequest
    from masscal.record.jobs.jobs import StoredJob
    from masscal.record.jobs.protocols import KindRecord
    from masscal.record.store import Reader

NAME = "balance"
COMMANDS = ("masscal.balances.commands.balance:balance",)
PAGES = ("masscal.balances.pages.intake",)


def recognises(document: Mapping[str, Any]) -> bool:
    """A job with a [balance] table."""
    return "balance" in document


def documents() -> "KindDocuments[Any]":
    """See `CalibrationKind`."""
    from masscal.balances.documents import outputs

    return outputs


def record() -> "KindRecord[Any]":
    """See `CalibrationKind`."""
    from masscal.balances.record import rules

    return rules


def job_page(reader: "Reader", job: "StoredJob", language: "Language") -> tuple[str, dict[str, Any]]:
    """See `CalibrationKind`."""
    return "balance_job.html", {}


def review_values(
    reader: "Reader", job: "StoredJob", result: "BalanceResult", language: "Language"
) -> dict[str, Any]:
    """See `CalibrationKind`."""
    return {}


def print_result(result: "BalanceResult", *, budgets: bool) -> None:
    """See `CalibrationKind`."""
    from masscal.balances.commands.results import print_balance

    print_balance(result, budgets=budgets)


def weigh(request: "WeighRequest") -> None:
    """See `CalibrationKind`."""
    from masscal.balances.commands import weigh

    weigh.weigh(request)
