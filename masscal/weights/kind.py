"""The calibration of weights, as a CalibrationKind."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from masscal.documents.protocols import KindDocuments
    from masscal.record.jobs.protocols import KindRecord

NAME = "weights"
COMMANDS = ("masscal.weights.commands.calibrate:calibrate", "masscal.weights.commands.design:design")
PAGES = ("masscal.weights.pages.bench", "masscal.weights.pages.intake")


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
