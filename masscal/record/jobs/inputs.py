"""Everything that a result rests on, and the one way from there to the result."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Self

from masscal.core.findings import Finding, distinct
from masscal.documents.protocols import CalibrationResult
from masscal.inputs import plausible
from masscal.inputs.forms import check
from masscal.inputs.schema import AnyJobFile
from masscal.record import kinds
from masscal.record.store import Reader, seal
from masscal.record.store.revisions import Body


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """Stored with each calculation and certificate, so these names are part of the record's format."""

    job: str
    document: Body  # a whole job file, which names no other file
    readings_up_to: int = 0  # an entry of the audit trail
    calibrations: Mapping[str, int] = field(
        default_factory=dict
    )  # the entry that gave each standard its value
    sensors: Mapping[str, int] = field(default_factory=dict)  # likewise
    logo: str = ""
    seed: int | None = None  # of Monte Carlo, if that was asked for
    overrides: Sequence[Body] = ()  # checks that an approver overrode: code, details, who and why

    @classmethod
    def stored(cls, reader: Reader, sha256: str) -> Self:
        """Load inputs by the digest of their stored file."""
        return cls(**json.loads(reader.file(sha256)))

    def with_standards(self, changes: Mapping[str, Body]) -> Self:
        """A copy in which the standards of these ids have these keys replaced."""
        if not changes:
            return self
        standards = [{**table, **changes.get(table["id"], {})} for table in self.document["standards"]]
        return replace(self, document={**self.document, "standards": standards})

    @property
    def content(self) -> bytes:
        """Canonical JSON, as it is stored."""
        return seal.canonical(asdict(self)).encode()

    @property
    def digest(self) -> str:
        """The SHA-256 of `content`, which an approval refers to."""
        return seal.sha256(self.content)

    @property
    def kind(self) -> kinds.CalibrationKind:
        """The kind of calibration that recognises the document."""
        return kinds.of_document(self.document)

    @property
    @plausible.lifted()
    def form(self) -> AnyJobFile:
        """The document, validated against the schema of its kind."""
        return check(self.kind.record().SCHEMA, self.document)


@plausible.lifted()
def evaluate(reader: Reader, inputs: Inputs) -> CalibrationResult:
    """Calculate from frozen inputs. Today's limits of plausibility do not apply to them."""
    result: CalibrationResult = inputs.kind.record().evaluate(reader, inputs)
    return result


def overridden(inputs: Inputs, found: Sequence[Finding]) -> list[Finding]:
    """An overridden check no longer blocks, and stands on the certificate with its reason."""
    # Stored details are text. The calculation's own finding can write its numbers in any language.
    typed = {each.identity: each for each in distinct(found)}
    stored = ((Finding(o["code"], o["details"]), (o["who"], o["why"])) for o in inputs.overrides)
    return [replace(typed.get(each.identity, each), overridden=by) for each, by in stored]


def without_overridden(findings: Sequence[Finding], accepted: Sequence[Finding]) -> tuple[Finding, ...]:
    """Drop each finding that has the code and standard of an accepted one."""
    covered = {(each.code, each.details.get("standard")) for each in accepted}
    return tuple(each for each in findings if (each.code, each.details.get("standard")) not in covered)
