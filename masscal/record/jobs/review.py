"""What an approver is shown beside the result. None of it is part of a certificate's inputs or figures."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from masscal.core.errors import InputError
from masscal.core.findings import Finding, finding
from masscal.core.translation import Language
from masscal.documents.serializers import finding_figures
from masscal.record.certificates import printed
from masscal.record.jobs.composition import compose
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import replay, sources
from masscal.record.readings.changes import CycleKey, Ledger, ReadingChange
from masscal.record.readings.corrections import named_values
from masscal.record.store import Reader
from masscal.record.store.revisions import Body


@dataclass(frozen=True, kw_only=True)
class JobReview:
    warnings: tuple[tuple[str, Finding], ...]  # of the calculation and the history, each with its weight
    changes: tuple[ReadingChange, ...]
    replaces: str
    differences: tuple[printed.FigureChange, ...]  # from the certificate that it replaces


def ledger_of(reader: Reader, job: StoredJob) -> Ledger:
    """With the corrections of the sensors, if the register can give them."""
    document = job.document
    with suppress(InputError):
        document = compose(reader, job).document
    return replay.of_job(reader, sources.raw(reader, job.id), document)


def reason_checks(ledger: Ledger) -> Iterator[Finding]:
    """One finding if any changed reading lacks a reason. It shows the first of them."""
    for first in (pending := ledger.pending)[:1]:
        old, new = first.texts()
        about = {"weight": first.key.text(), "cycle": first.old.label}
        yield finding("change-without-reason", n=len(pending), **about, old=old, new=new or "–")


def missing_cycles(ledger: Ledger) -> Iterator[tuple[str, Finding]]:
    """Warn, by item, of stored cycles that a later file lacks."""
    labels: dict[tuple[CycleKey, str], list[str]] = defaultdict(list)
    for key, entry in ledger:
        if entry.missing:
            labels[key, entry.missing.file].append(entry.label)
    for (key, file), own in labels.items():
        found = Finding("cycles-not-in-file", {"cycles": ", ".join(own), "file": file}, key.before)
        yield key.weight, found


def review_figures(review: JobReview, language: Language = "en") -> Body:
    """What the approver is shown, as JSON. An approval stores it in every language."""
    warnings = finding_figures((found for _, found in review.warnings), language)
    return {
        "warnings": [{"weight": name, **f} for (name, _), f in zip(review.warnings, warnings, strict=True)],
        "changes": [change_figures(change, language) for change in review.changes],
        "replaces": review.replaces or None,
        "differences": [
            {"item": each.item, "figure": each.figure, "old": each.issued, "new": each.now}
            for each in review.differences
        ],
    }


def change_figures(change: ReadingChange, language: Language = "en") -> Body:
    """A changed reading as JSON: old and new values, who and why."""
    old, new = change.texts(language)
    about = {"weight": change.key.weight, "stage": change.key.stage, "cycle": change.old.label}
    by = {"who": change.who, "why": change.why, "awaits_reason": change.pending}
    return {**about, "change": change.kind, "old": old, "new": new, **by}


def cycles_figures(job: StoredJob, ledger: Ledger, language: Language = "en") -> Body:
    """Every stored cycle of a job and every change to one, as JSON."""
    cycles = [
        {
            "weight": key.weight,
            "stage": key.stage,
            "cycle": entry.label,
            "values": {name: str(value) for name, value in named_values(entry.cycle).items()},
            "used": entry.counts,
            "excluded": entry.current(language).excluded,
        }
        for key, entry in ledger
    ]
    return {"job": job.id, "cycles": cycles, "changes": [change_figures(c, language) for c in ledger.changes]}
