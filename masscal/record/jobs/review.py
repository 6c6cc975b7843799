"""What an approver is shown beside the result. None of it is part of a certificate's inputs or figures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from masscal.charts import record as charts
from masscal.core.errors import InputError
from masscal.core.findings import Finding, finding
from masscal.core.rounding import deviation, format_quantity, mass_figure
from masscal.core.translation import Language
from masscal.core.units import Quantity
from masscal.documents.serializers import finding_figures
from masscal.record.certificates import certificates, history, printed
from masscal.record.certificates.history import PastResult
from masscal.record.jobs import jobs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import replay, sources
from masscal.record.readings.changes import Key, Ledger, ReadingChange
from masscal.record.readings.corrections import named_values
from masscal.record.register import entry_kinds, register
from masscal.record.store import Reader
from masscal.record.store.revisions import Body
from masscal.weights.calculation.result import JobResult, WeightResult
from masscal.weights.record.compose import compose


@dataclass(frozen=True, kw_only=True)
class Review:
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
    for first in (pending := ledger.pending)[:1]:
        old, new = first.texts()
        about = {"weight": first.key.text(), "cycle": first.old.label}
        yield finding("change-without-reason", n=len(pending), **about, old=old, new=new or "–")


def missing_cycles(ledger: Ledger) -> Iterator[tuple[str, Finding]]:
    labels: dict[tuple[Key, str], list[str]] = defaultdict(list)
    for key, entry in ledger:
        if entry.missing:
            labels[key, entry.missing.file].append(entry.label)
    for (key, file), own in labels.items():
        found = Finding("cycles-not-in-file", {"cycles": ", ".join(own), "file": file}, key.before)
        yield key.weight, found


def against_last_calibrations(
    reader: Reader, job: StoredJob, result: JobResult
) -> Iterator[tuple[str, Finding]]:
    """The only check that can see A and B swapped throughout."""
    by_serial = [] if job.form.job.set or job.form.job.own_standards else _of_same_item(reader, job)
    for weight in (each for each in result.weights if not each.weight.replaces):
        day = max(result.job.days_of(weight.weight), default=reader.today)
        past = _past(reader, job, weight, by_serial)
        earlier = [each for each in past if each.day <= day and each.certificate not in job.certificates]
        now = (weight.before_adjustment or weight).conventional
        for last in earlier[-1:]:
            if abs(now.error_mg - last.error_mg) > now.U_mg + last.U_mg:
                found = finding(
                    "changed-since-last-calibration",
                    new=format_quantity(deviation(now.error_mg, now.U_mg), signed=True),
                    old=format_quantity(deviation(last.error_mg, last.U_mg), signed=True),
                    day=str(last.day),
                    limit=mass_figure(now.U_mg + last.U_mg, 2),
                )
                yield weight.id, found


def against_register(reader: Reader, job: StoredJob) -> Iterator[tuple[str, Finding]]:
    """A job may restate a weight's class or MPE. Another one than the register's changes the verdict."""
    for table in job.form.weights if job.form.job.set else ():
        if entry := register.find(
            reader, entry_kinds.WEIGHT, entry_kinds.piece_key(job.form.job.set, table.id)
        ):
            ours, theirs = (each.mpe or each.accuracy_class for each in (table, entry.form))
            if ours and theirs and _comparable(ours) != _comparable(theirs):
                yield table.id, finding("class-differs-from-register", job=ours, register=theirs)


def _comparable(tolerance: Quantity | str) -> object:
    return tolerance.base if isinstance(tolerance, Quantity) else "".join(tolerance.split()).casefold()


def _past(
    reader: Reader, job: StoredJob, weight: WeightResult, by_serial: Sequence[tuple[Body, PastResult]]
) -> list[PastResult]:
    table = job.form.job
    if table.own_standards:
        values = charts.calibrations(reader, register.get(reader, entry_kinds.STANDARD, weight.id).form)
        entries = (entry.form for entry in register.dated(reader, entry_kinds.CALIBRATION, weight.id))
        return [
            PastResult(
                day=form.day, error_mg=each.value, U_mg=2 * form.error.u, k=2, certificate=form.certificate
            )
            for each, form in zip(values, entries, strict=True)
        ]
    if table.set:
        return history.of_weight(reader, table.set, weight.id)
    return [
        past for each, past in by_serial if (each["id"], each["nominal_mg"]) == (weight.id, weight.nominal_mg)
    ]


def _of_same_item(reader: Reader, job: StoredJob) -> list[tuple[Body, PastResult]]:
    """A job file may name no set of the register. Its client and serial number then identify it."""
    table, found = job.form.job, []
    search = f"{table.serial} {table.client}"
    for each in reversed(certificates.listed(reader, search=search, limit=10)) if table.serial else ():
        other = jobs.get(reader, each.job).form.job
        if (other.client, other.serial) == (table.client, table.serial) and not each.replaced_by:
            day = other.day or date.fromisoformat(each.issued)
            for weight in each.figures(reader).get("weights", ()):
                stated = {key: weight["conventional_mass"][key] for key in ("error_mg", "U_mg", "k")}
                found.append((weight, PastResult(day=day, certificate=each.number, **stated)))
    return sorted(found, key=lambda pair: pair[1].day)


def review_figures(review: Review, language: Language = "en") -> Body:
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
    old, new = change.texts(language)
    about = {"weight": change.key.weight, "stage": change.key.stage, "cycle": change.old.label}
    by = {"who": change.who, "why": change.why, "awaits_reason": change.pending}
    return {**about, "change": change.kind, "old": old, "new": new, **by}


def cycles_figures(job: StoredJob, ledger: Ledger, language: Language = "en") -> Body:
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
