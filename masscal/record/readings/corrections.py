"""Void or correct a stored cycle, and give the reason for a change afterwards. Nothing stored is altered."""

import json
from collections import Counter
from collections.abc import Mapping

from masscal.core import units
from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import values
from masscal.metrology.weighing import Cycle
from masscal.record.jobs import jobs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import replay, sources
from masscal.record.readings.changes import CycleKey, Ledger, LedgerEntry, masses, values_of
from masscal.record.store import Writer
from masscal.record.store.tables import CLOSED


def named_values(cycle: Cycle) -> dict[str, Quantity]:
    """By the names under which they are corrected: A1, B1, B2, A2; difference; or zero and reading."""
    own = values_of(cycle)
    if not cycle.readings:
        return dict.fromkeys(["difference"], own[0]) if own else {}
    if not cycle.loads.isupper():
        return dict(zip(("zero", "reading")[-len(own) :], own, strict=True))
    seen: Counter[str] = Counter()
    named = {}
    for load, value in zip(cycle.loads, own, strict=True):
        seen[load] += 1
        named[f"{load}{seen[load]}"] = value
    return named


def void(writer: Writer, job: StoredJob, weight: str, cycle: str | None, *, before: bool = False) -> None:
    """One cycle, or with None all of that stage."""
    key, entries = _stage(writer, job, weight, before)
    why = writer.act.reason(msg("voiding a cycle"))
    chosen = entries if cycle is None else [_cycle(key, entries, cycle)]
    chosen = [entry for entry in chosen if not (entry.out or entry.cycle.excluded)]
    if not chosen:
        name = quoted(key.text())
        raise InputError(
            msg("every cycle of {key} is excluded already", key=name)
            if cycle is None
            else msg("cycle {cycle} of {key} is excluded already", cycle=cycle, key=name),
            msg("Check which one is meant"),
            code="excluded-already",
        )
    job.kind.record().READINGS.check_change(job, key, entries, None)
    for entry in chosen:
        jobs.add_correction(writer, job.id, "void", why, **replay.cells_of(key, entry))
    _reopen(writer, job)


def correct(
    writer: Writer,
    job: StoredJob,
    weight: str,
    cycle: str,
    given: Mapping[str, object],
    *,
    before: bool = False,
) -> None:
    """A voided or removed cycle counts again, with or without new values."""
    key, entries = _stage(writer, job, weight, before)
    why = writer.act.reason(msg("correcting a cycle"))
    entry = _cycle(key, entries, cycle)
    if not entry.cycle.used:
        problem = msg(
            "cycle {cycle} of {key} is incomplete, or was excluded when it was recorded",
            cycle=cycle,
            key=quoted(key.text()),
        )
        raise InputError(
            problem, msg("Weigh it again, or store a corrected table"), code="cycle-incomplete-excluded"
        )
    old = named_values(entry.cycle)
    new, spellings = dict(old), {name.casefold(): name for name in old}
    for written, value in given.items():
        if (name := spellings.get(written.casefold())) is None:
            raise InputError(
                msg("cycle {cycle} has no value {written}", cycle=cycle, written=quoted(written)),
                msg("Name one of {old}", old=", ".join(old)),
                code="cycle-no-value",
            )
        with located(place=name):
            new[name] = values.quantity(value, units.MASS)
        if new[name].base != old[name].base:
            job.kind.record().READINGS.check_change(job, key, entries, name)
    text = json.dumps([str(each) for each in new.values()])
    if not entry.out and masses(replay.corrected(entry.cycle, text)) == masses(entry.cycle):
        problem = msg("nothing would change in cycle {cycle} of {key}", cycle=cycle, key=quoted(key.text()))
        raise InputError(
            problem, msg("Give a new value for one of {old}", old=", ".join(old)), code="nothing-change-cycle"
        )
    jobs.add_correction(writer, job.id, "correct", why, **replay.cells_of(key, entry), new=text)
    _reopen(writer, job)


def explain(writer: Writer, job: StoredJob) -> None:
    """The reason of this write, if it has one, becomes that of every change which has none."""
    if writer.act.why and job.state not in CLOSED and _ledger(writer, job).pending:
        give_reason(writer, job, writer.act.why)
        _reopen(writer, job)


def give_reason(writer: Writer, job: StoredJob, why: str) -> None:
    """Store a reason for all earlier changes that lack one."""
    jobs.add_correction(writer, job.id, "reason", why)


def _ledger(writer: Writer, job: StoredJob) -> Ledger:
    return replay.of_job(writer, sources.raw(writer, job.id), job.document)


def _stage(writer: Writer, job: StoredJob, weight: str, before: bool) -> tuple[CycleKey, list[LedgerEntry]]:
    job.require_open()
    stored = {key: entries for key, entries in _ledger(writer, job).entries.items() if entries}
    if (key := CycleKey(weight, before)) in stored:
        return key, stored[key]
    mend = suggest(weight, [each.weight for each in stored]) if stored else msg("Store its readings first")
    if CycleKey(weight, not before) in stored:
        mend = (
            msg("It only has cycles after adjustment (--before)")
            if before
            else msg("It only has cycles before adjustment (--before)")
        )
    raise InputError(
        msg("job {job} has no stored cycle of {key}", job=quoted(job.id), key=quoted(key.text())),
        mend,
        code="job-no-stored",
    )


def _cycle(key: CycleKey, entries: list[LedgerEntry], label: str) -> LedgerEntry:
    for entry in entries:
        if entry.label == label.strip():
            return entry
    mend = msg("Name one of {names}", names=", ".join(entry.label for entry in entries[:20]))
    raise InputError(
        msg("{key} has no cycle {label}", key=quoted(key.text()), label=quoted(label)), mend, code="no-cycle"
    )


def _reopen(writer: Writer, job: StoredJob) -> None:
    """A calculation or an approval lapses."""
    jobs.advance(writer, jobs.get(writer, job.id), "weighing")
