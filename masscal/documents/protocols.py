"""The result of any kind of calibration, and the documents that its kind writes from it."""

from collections.abc import Sequence
from typing import Any, ClassVar, Protocol, TypeVar

from masscal.core.findings import Finding
from masscal.core.translation import Language
from masscal.metrology.weighing import Particulars

R_contra = TypeVar("R_contra", contravariant=True)


class FrozenJob(Protocol):
    """The input of a calibration, as far as documents and the record need it."""

    @property
    def id(self) -> str:
        """Empty if the job file names none."""

    @property
    def particulars(self) -> Particulars:
        """What the certificate says that no calculation needs."""


class CalibrationResult(Protocol):
    """A calculated job. `kind` is the NAME of its kind."""

    kind: ClassVar[str]

    @property
    def job(self) -> FrozenJob:
        """What it was calculated from."""

    @property
    def findings(self) -> Sequence[Finding]:
        """Those on the whole job."""

    @property
    def blocked(self) -> bool:
        """Whether there is a blocking finding, on the job or on one of its items."""


class KindDocuments(Protocol[R_contra]):
    """The documents of one kind. Without a language, each is in the job's."""

    def figures(self, result: R_contra, language: Language = "en") -> dict[str, Any]:
        """The result as JSON."""

    def all_findings(self, result: R_contra) -> list[tuple[str, Finding]]:
        """Each with the id of the item that it concerns, or with an empty text."""

    def missing_keys(self, result: R_contra) -> list[str]:
        """The mandatory keys of the job file that the certificate lacks."""

    def draft_reasons(self, result: R_contra, language: Language = "en") -> list[str]:
        """Why the certificate may not be issued; empty if it may."""

    def pdf(self, result: R_contra, language: Language | None = None, annex: bool | None = None) -> bytes:
        """The certificate."""

    def dcc(self, result: R_contra, language: Language | None = None) -> bytes:
        """The Digital Calibration Certificate, or an InputError where the kind has none."""

    def workbook(self, result: R_contra, language: Language | None = None) -> bytes:
        """The workbook, as XLSX."""
