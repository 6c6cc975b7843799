"""A standard has come back changed: what that does to issued certificates (ISO/IEC 17025 §7.10)."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import sqlalchemy as sa

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import values
from masscal.record.certificates import certificates
from masscal.record.certificates.certificates import IssuedCertificate
from masscal.record.jobs.inputs import evaluate
from masscal.record.register import entry_kinds, forms, register
from masscal.record.register.register import Entry
from masscal.record.store import Reader, revisions, seal, tables
from masscal.record.store.memo import RecentValues
from masscal.record.store.revisions import Body, Revision


@dataclass(frozen=True, kw_only=True)
class ResultChange:
    weight: str
    error_mg: float
    new_error_mg: float
    U_mg: float
    verdict: str | None
    new_verdict: str | None

    @property
    def flips(self) -> bool:
        """Whether the item would pass where it failed, or fail where it passed."""
        return (self.verdict == "conforms") != (self.new_verdict == "conforms")


@dataclass(frozen=True)
class Affected:
    certificate: IssuedCertificate
    through: tuple[str, ...]  # the standards by which the change reaches it
    changes: tuple[ResultChange, ...]


@dataclass(frozen=True, kw_only=True)
class Impact:
    standard: str
    since: date  # the first calibration whose value is in doubt
    old_error_mg: float
    new_error_mg: float
    certificates: tuple[Affected, ...]


_recent = RecentValues[tuple[Affected, ...]](64)


@dataclass(frozen=True)
class Recalculation:
    """The work that an impact takes. Its outcome is kept in memory, since it depends on nothing else."""

    outline: Impact  # with no certificates yet
    substitutes: Mapping[int, Body]  # the new value for each revision of a calibration that is in doubt
    certificates: tuple[IssuedCertificate, ...]  # all that rest on those, replaced ones too

    @cached_property
    def _key(self) -> str:
        return seal.sha256(seal.canonical([self.substitutes, self.certificates]).encode())

    def known(self) -> tuple[Affected, ...] | None:
        """The outcome, if this process has it already."""
        return _recent.get(self._key)

    def run(self, reader: Reader) -> tuple[Affected, ...]:
        """The outcome, calculated unless it is known."""
        if (known := self.known()) is not None:
            return known
        return _recent.put(self._key, tuple(_recalculated(reader, dict(self.substitutes))))


def impact(
    reader: Reader,
    standard: str,
    *,
    error: Quantity | None = None,
    since: date | None = None,
    up_to: date | None = None,
) -> Impact:
    """Recalculate as if the standard had had its new value all along. Nothing is stored.

    The new value is `error`, or else what the latest calibration found, on or before `up_to`. In doubt is
    the value before that one, or every value that held from `since` on.
    """
    work = recalculation(reader, standard, error=error, since=since, up_to=up_to)
    return replace(work.outline, certificates=work.run(reader))


def recalculation(
    reader: Reader,
    standard: str,
    *,
    error: Quantity | None = None,
    since: date | None = None,
    up_to: date | None = None,
) -> Recalculation:
    """Find what `impact` would recalculate, and calculate nothing."""
    name = register.get(reader, entry_kinds.STANDARD, standard).key
    if not (history := register.dated(reader, entry_kinds.CALIBRATION, name, up_to or date.max)):
        raise InputError(
            msg("standard {name} has no calibration", name=quoted(name)),
            msg("Enter its certificates first"),
            code="impact-standard-no-calibration",
        )
    latest = history[-1]
    new: Body
    if error:
        spread = {"u": f"{latest.form.error.u!r} mg"}
        new, doubted = {"error": {"value": str(error), **spread}, "basis": latest.form.basis}, history
        if latest.form.adjusted and since and since < latest.form.day:
            doubted = history[:-1] or history  # the value as found ended with the adjustment
    else:
        if latest.form.adjusted and not latest.form.as_found:
            problem = msg(
                "standard {name} was adjusted, and its value as found is not in the record", name=quoted(name)
            )
            raise InputError(
                problem,
                msg("Give that value (--error with --since), or add as_found to the calibration"),
                code="standard-adjusted-value-found",
            )
        new = {"error": latest.body.get("as_found", latest.body["error"]), "basis": latest.form.basis}
        doubted = history[:-1] or history
    first = max((i for i, c in enumerate(doubted) if c.form.day <= (since or date.max)), default=0)
    if adjusted := [c.form.day for c in doubted[first + 1 :] if c.form.adjusted]:
        problem = msg(
            "standard {name} was adjusted on {adjusted}, so no single value is valid from {since}",
            name=quoted(name),
            adjusted=adjusted[-1],
            since=since,
        )
        raise InputError(
            problem,
            msg("Give --since {adjusted}, or a later day", adjusted=adjusted[-1]),
            code="standard-adjusted-value",
        )
    if latest.form.adjusted and doubted[-1] is latest and not error:
        new = _value(latest)

    substitutes: dict[int, Body] = {}
    for calibration in doubted[first:]:
        substitutes |= dict.fromkeys(
            (r.id for r in revisions.every(reader, entry_kinds.CALIBRATION.name, calibration.key)), new
        )
    substitutes = corrected(reader, name) | substitutes
    outline = Impact(
        standard=name,
        since=doubted[first].form.day,
        old_error_mg=doubted[-1].form.error.value,
        new_error_mg=values.uncertain(new["error"]).value,
        certificates=(),
    )
    return Recalculation(outline, substitutes, _resting_on(reader, substitutes))


def corrected(reader: Reader, standard: str) -> dict[int, Body]:
    """The right value for each revision of a calibration that has since been corrected or amended."""
    history, found = register.dated(reader, entry_kinds.CALIBRATION, standard), {}
    for each in revisions.under(reader, entry_kinds.CALIBRATION.name, standard) if history else ():
        day = Entry(entry_kinds.CALIBRATION, each).form.day
        right = next((c for c in reversed(history) if c.form.day <= day), history[0])
        for earlier in revisions.every(reader, entry_kinds.CALIBRATION.name, each.key):
            if _value(Entry(entry_kinds.CALIBRATION, earlier)) != _value(right):
                found[earlier.id] = _value(right)
    return found


def used_calibrations(reader: Reader) -> list[Entry[forms.CalibrationForm]]:
    """Every revision of a calibration that a certificate took a standard's value from."""
    entries, kind = tables.entries, entry_kinds.CALIBRATION
    used = sa.exists().where(tables.uses.c.calibration == entries.c.id)
    rows = reader.rows(sa.select(entries).where(entries.c.kind == kind.name, used))
    return [Entry(kind, Revision(row.id, row.event, row.key, row.body)) for row in rows]


def _resting_on(reader: Reader, calibrations: Iterable[int]) -> tuple[IssuedCertificate, ...]:
    """Directly, or through the standards that got their values from those."""
    sources = {each.form.certificate for each in used_calibrations(reader) if each.form.internal}
    doubted, found = set(calibrations), dict[int, IssuedCertificate]()
    waiting = certificates.using(reader, doubted)
    while waiting:
        found |= waiting
        further = set()
        for certificate in (each for each in waiting.values() if each.number in sources):
            inputs = certificate.frozen_inputs(reader)
            changed = {name for name, number in inputs.calibrations.items() if number in doubted}
            items = inputs.kind.record().CERTIFICATES.usage(inputs).items
            further |= {
                given.revision.id
                for given in certificates.values_given(reader, certificate.number)
                if (used := items.get(given.form.standard)) and not changed.isdisjoint(used.standards)
            }
        waiting = certificates.using(reader, further - doubted)
        doubted |= further
    return tuple(found[number] for number in sorted(found))


def _value(calibration: Entry[forms.CalibrationForm]) -> Body:
    return {"error": calibration.body["error"], "basis": calibration.form.basis}


def _recalculated(reader: Reader, substitutes: dict[int, Body]) -> Iterable[Affected]:
    """In the order of issue, so that a working standard has its new value before those that used it."""
    waiting = certificates.using(reader, substitutes)
    while waiting:
        certificate = waiting.pop(min(waiting))
        inputs = certificate.frozen_inputs(reader)
        changed = {name: substitutes[n] for name, n in inputs.calibrations.items() if n in substitutes}
        # A value as found has its drift in it already.
        result = evaluate(
            reader, inputs.with_standards({name: {"drift": "0 mg", **new} for name, new in changed.items()})
        )
        rules = inputs.kind.record().CERTIFICATES
        items = rules.usage(inputs).items
        touched = {
            name: value.error
            for name, value in rules.certified_values(result).items()
            if changed.keys() & items[name].standards
        }
        further = {
            given.revision.id: {"error": touched[given.form.standard]}
            for given in certificates.values_given(reader, certificate.number)
            if given.form.standard in touched
        }
        substitutes |= further
        waiting |= certificates.using(reader, further)
        if certificate.replaced_by:
            continue
        then, now = certificate.estimates(reader), rules.estimates(inputs.kind.documents().figures(result))
        changes = [
            _change(name, then[name], each)
            for name, each in now.items()
            if each["id"] in touched
            or not math.isclose(each["error_mg"], then[name]["error_mg"], abs_tol=1e-9)
        ]
        yield Affected(certificate, tuple(changed), tuple(changes))


def _change(name: str, then: Body, now: Body) -> ResultChange:
    verdict, new_verdict = (each["conformity"] and each["conformity"]["reason"] for each in (then, now))
    return ResultChange(
        weight=name,
        error_mg=then["error_mg"],
        new_error_mg=now["error_mg"],
        U_mg=then["U_mg"],
        verdict=verdict,
        new_verdict=new_verdict,
    )
