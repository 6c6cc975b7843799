"""What the record asks of a kind of calibration, and the shapes of the answers."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

if TYPE_CHECKING:
    from masscal.core.findings import Finding
    from masscal.inputs.layouts import Layout
    from masscal.inputs.schema import AnyJobFile, StandardTable
    from masscal.inputs.tables import Column
    from masscal.record.certificates.certificates import IssuedCertificate
    from masscal.record.certificates.printed import Item
    from masscal.record.jobs.inputs import Inputs
    from masscal.record.jobs.jobs import StoredJob
    from masscal.record.readings.changes import CycleKey, Cycles, Ledger, LedgerEntry
    from masscal.record.readings.sources import StoredReadings
    from masscal.record.store import Reader, Writer
    from masscal.record.store.revisions import Body

R = TypeVar("R")
R_contra = TypeVar("R_contra", contravariant=True)


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """What a kind finds when it compares a result with the rest of the record."""

    checks: Sequence[Finding] = ()  # block approval unless an approver overrides them
    reuse: Sequence[Finding] = ()  # likewise: readings that another job has used
    history: Sequence[tuple[str, Finding]] = ()  # warnings, each with the id of its item
    obstacles: Sequence[str] = ()  # nobody can override these
    save: Callable[[Writer], None] | None = None  # stores what must accompany a stored result


@dataclass(frozen=True)
class UploadedTable:
    """The cycles in a table of readings, before it is stored."""

    cycles: Cycles
    findings: Sequence[Finding] = ()  # with any, the file is stored whole, so that they can be shown again
    reread: Callable[[Any], Cycles] | None = None  # reads an earlier upload, if tables may be partial


@dataclass(frozen=True)
class Equipment:
    """The ids of what one item was calibrated with."""

    standards: Collection[str]
    comparators: Collection[str] = ()


@dataclass(frozen=True)
class Usage:
    """The standards of a job, check standards included, and the equipment of each item by its id."""

    standards: Sequence[StandardTable]
    items: Mapping[str, Equipment]


@dataclass(frozen=True)
class CertifiedValue:
    """An item's error as the register stores it for a standard, and its last day of weighing."""

    error: Body
    day: date | None


@dataclass(frozen=True)
class WeighedItems:
    """What an interlaboratory comparison needs of a certificate, besides its printed figures."""

    laboratory: str
    days: Mapping[str, Sequence[date]]  # of weighing, by the item's id
    true_mass: bool  # the measurand is mass, and not conventional mass


class KindReadings(Protocol):
    """Where a kind's readings are. The ledger of changes sees them all as cycles."""

    @property
    def READING_KEYS(self) -> Mapping[str, Collection[str]]:
        """By array of tables in a job: the keys that hold readings, or say what was on the pan."""

    @property
    def SINGLE_READINGS(self) -> Sequence[str]:
        """Arrays of tables that each have an `id` and one `reading`, which belongs to no cycle."""

    @property
    def MEANINGS(self) -> Sequence[Column]:
        """What the fields of a saved layout may mean."""

    def cycle_reader(self, reader: Reader, document: Body) -> Callable[[StoredReadings, Body | None], Cycles]:
        """A function from stored readings and a revision of the job (None: `document`) to their cycles."""

    def read_table(
        self,
        reader: Reader,
        job: StoredJob,
        name: str,
        content: bytes,
        sheet: str,
        layout: Layout | None = None,
    ) -> UploadedTable:
        """Parse an upload, or refuse one that does not fit the job."""

    def check_change(
        self, job: StoredJob, key: CycleKey, entries: Sequence[LedgerEntry], value: str | None
    ) -> None:
        """Refuse to correct the `value` of this name, or with None to void a cycle, if the method forbids."""


class KindCertificates(Protocol[R_contra]):
    """What issue, traceability, impact analysis and recomputation need to know of a kind."""

    def on_issue(self, writer: Writer, job: StoredJob, result: R_contra) -> None:
        """Store what follows from the certificate, in the write that issues it."""

    def printed(self, figures: Body) -> Iterable[Item]:
        """The numbers and verdicts that a certificate prints, from its result as JSON."""

    def estimates(self, figures: Body) -> dict[str, Body]:
        """Each error of a JSON result, by name, with its id, error_mg, U_mg, reported and conformity."""

    def usage(self, inputs: Inputs) -> Usage:
        """What each item was calibrated with."""

    def certified_values(self, result: R_contra) -> Mapping[str, CertifiedValue]:
        """By id, of those items that could serve as standards."""

    def weighed_items(self, reader: Reader, inputs: Inputs) -> WeighedItems | None:
        """None if the certificate gives the mass of nothing."""

    def upgraded(self, reader: Reader, certificate: IssuedCertificate, inputs: Inputs) -> Inputs:
        """The inputs of an issued certificate, with anything that its version failed to freeze."""


class KindRecord(Protocol[R]):
    """The part of a kind that needs the record. A module with these names satisfies it."""

    SCHEMA: type[AnyJobFile]
    ITEMS: str  # the array of tables whose entries can be edited or withdrawn singly; empty if there is none
    READINGS: KindReadings
    CERTIFICATES: KindCertificates[R]

    def parse(self, document: Mapping[str, Any]) -> AnyJobFile:
        """Validate a job's own tables, which may lack what the register will add."""

    def freeze(self, reader: Reader, job: StoredJob, seed: int | None) -> Inputs:
        """Complete the job from the register. A seed asks for Monte Carlo."""

    def check_inputs(self, reader: Reader, inputs: Inputs) -> None:
        """Refuse inputs that could never be calculated. Their readings may still be to come."""

    def evaluate(self, reader: Reader, inputs: Inputs) -> R:
        """The result, from the frozen inputs and the stored readings alone."""

    def assess(self, reader: Reader, job: StoredJob, inputs: Inputs, result: R, ledger: Ledger) -> Assessment:
        """Check a result before approval. Nothing is stored."""

    def draft_scope(self, reader: Reader, *, site: str) -> Sequence[Any]:
        """Lines of best uncertainty for the page of the scope; empty if the kind predicts none."""
