"""The kinds of calibration. The record and the shells reach a kind through this module alone."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from masscal.core.translation import Language
    from masscal.documents.protocols import CalibrationResult, KindDocuments
    from masscal.inputs.weigh_request import WeighRequest
    from masscal.record.jobs.jobs import StoredJob
    from masscal.record.jobs.protocols import KindRecord
    from masscal.record.store import Reader

# Imported on first use. A job is of the first kind that recognises it, so the most general comes last.
KINDS = ["masscal.balances.kind", "masscal.weights.kind"]


class CalibrationKind(Protocol):
    """What a kind's `kind` module holds. It imports nothing heavy until one of its parts is asked for."""

    NAME: str
    COMMANDS: tuple[str, ...]  # "module:function" each, or "lab NAME=module:function" to go under `lab`
    PAGES: tuple[str, ...]  # modules, each with a `router`; templates/ and static/ lie beside them

    def recognises(self, document: Mapping[str, Any]) -> bool:
        """Whether a job file's tables, not yet checked, are of this kind."""

    def documents(self) -> "KindDocuments[Any]":
        """Its JSON, certificate and exports."""

    def record(self) -> "KindRecord[Any]":
        """How its jobs are frozen, calculated, checked and issued."""

    def job_page(
        self, reader: "Reader", job: "StoredJob", language: "Language"
    ) -> tuple[str, dict[str, Any]]:
        """The template of a job's page, and the values that it needs besides the job and its changes.

        The page of results includes NAME_result_buttons.html, if the kind has such a template.
        """

    def review_values(
        self, reader: "Reader", job: "StoredJob", result: Any, language: "Language"
    ) -> dict[str, Any]:
        """What the kind's NAME_review.html, if it has one, shows an approver on the page of results."""

    def print_result(self, result: Any, *, budgets: bool) -> None:
        """Show one of its results at a terminal."""

    def weigh(self, request: "WeighRequest") -> None:
        """Take the readings of one of its jobs at a terminal, for `masscal weigh`."""


def every() -> list[CalibrationKind]:
    """The kinds, in the order in which they are asked to recognise a job."""
    return [import_module(name) for name in KINDS]


def of_document(document: Mapping[str, Any]) -> CalibrationKind:
    """The kind that a job file, or a job in the record, belongs to."""
    return next(kind for kind in every() if kind.recognises(document))


def of_result(result: "CalibrationResult") -> CalibrationKind:
    """The kind that calculated a result."""
    return next(kind for kind in every() if result.kind == kind.NAME)
