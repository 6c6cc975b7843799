"""Every cycle that a job has had, and how each one changed (ISO/IEC 17025 §7.5.2).

Cycles are known by their content, because deleting a row renumbers those that have no label.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from itertools import count
from typing import Literal, NamedTuple

from masscal.core.findings import Finding, finding
from masscal.core.rounding import exact
from masscal.core.translation import Language, decimal_mark, msg, translate
from masscal.core.units import Quantity
from masscal.inputs import plausible
from masscal.metrology.weighing import Cycle

# "removed": a later source dropped the cycle. "missing": a file lacks it, and it still counts.
# "superseded": it is of a state that is neither as found nor as left.
ChangeKind = Literal[
    "corrected", "moved", "excluded", "removed", "voided", "restored", "missing", "superseded"
]

_NO_REASON = msg("no reason is given yet")
_STAGES = (msg("after adjustment"), msg("before adjustment"))


class CycleKey(NamedTuple):
    """What has cycles: a weight, a comparison or a balance's test, in one stage."""

    weight: str
    before: bool = False

    @property
    def stage(self) -> str:
        """Either "before" or "after" adjustment, as the record stores it."""
        return "before" if self.before else "after"

    def text(self, language: Language = "en", *, staged: bool = False) -> str:
        """The item's id, with its stage if that is before adjustment or `staged` is set."""
        return (
            f"{self.weight} ({translate(_STAGES[self.before], language)})"
            if staged or self.before
            else self.weight
        )


Cycles = Mapping[CycleKey, tuple[Cycle, ...]]


class Author(NamedTuple):
    event: int
    who: str
    why: str = ""


@dataclass(kw_only=True)
class ReadingChange:
    kind: ChangeKind
    key: CycleKey
    old: Cycle
    new: Cycle | None = None
    origin: CycleKey | None = None  # of a moved cycle
    file: str = ""  # that lacks the cycle
    event: int
    who: str
    why: str
    needs_reason: bool = True

    @property
    def pending(self) -> bool:
        """Still waiting for a reason."""
        return self.needs_reason and not self.why

    def texts(self, language: Language = "en") -> tuple[str, str]:
        """The old and the new. The air and the time are named only where they changed."""
        old, new = self.old, self.new
        if new is None:
            return written(old, language), ""
        if self.origin:
            staged = self.origin.before != self.key.before
            was, now = (key.text(language, staged=staged) for key in (self.origin, self.key))
            return f"{was}: {written(old, language)}", f"{now}: {written(new, language)}"
        names = _altered(old, new)
        parts = [
            [written(cycle, language)] * (masses(old) != masses(new) or not names)
            + [_condition(cycle, name, language) for name in names]
            for cycle in (old, new)
        ]
        return ", ".join(parts[0]), ", ".join(parts[1])


@dataclass(eq=False)
class LedgerEntry:
    label: str
    source: Cycle  # as its table, job or bench last gave it
    cycle: Cycle  # with any correction
    out: ReadingChange | None = None  # by which it was voided or removed
    missing: ReadingChange | None = None
    edits: list[ReadingChange] = field(default_factory=list)

    @property
    def counts(self) -> bool:
        """Whether the calculation uses this cycle."""
        return self.cycle.used and not self.out

    def current(self, language: Language = "en") -> Cycle:
        """The corrected cycle, with the reason if it is excluded."""
        cause = (self.out.why or translate(_NO_REASON, language)) if self.out else self.cycle.excluded
        return replace(self.cycle, label=self.label, excluded=cause)


class Ledger:
    def __init__(self) -> None:
        self.entries: dict[CycleKey, list[LedgerEntry]] = defaultdict(list)
        self.changes: list[ReadingChange] = []
        self.earlier: list[Cycles] = []  # what counted before each write that took a cycle away
        self.single: dict[tuple[str, str], Quantity] = {}  # readings that belong to no cycle
        self.single_edits: list[ReadingChange] = []
        self.given: Cycles = {}  # by the sources, when they were last read

    def __iter__(self) -> Iterator[tuple[CycleKey, LedgerEntry]]:
        return ((key, entry) for key, entries in self.entries.items() for entry in entries)

    @property
    def pending(self) -> list[ReadingChange]:
        """Still waiting for a reason."""
        return [change for change in self.changes if change.pending]

    def cycles(self, language: Language = "en") -> dict[CycleKey, tuple[Cycle, ...]]:
        """For the calculation. A state as found of which nothing is left is no longer a stage."""
        return {
            key: tuple(entry.current(language) for entry in entries)
            for key, entries in self.entries.items()
            if not (all(entry.out for entry in entries) and (key.before or key not in self.given))
        }

    def statements(
        self, language: Language, weights: Collection[str] | None, *, every_exclusion: bool = False
    ) -> list[Finding]:
        """What the certificate must say beyond the excluded cycles of its weights."""
        found, listed = [], self.cycles()
        for key, entry in self:
            if weights is not None and key.weight not in weights:
                continue
            about = {"weight": key.text(language), "cycle": entry.label}
            if entry.out and entry.out.why and (every_exclusion or key not in listed):
                old = written(entry.cycle, language)
                found.append(finding("reading-excluded", **about, old=old, reason=entry.out.why))
            for edit in (each for each in entry.edits if each.why and not entry.out):
                old, new = edit.texts(language)
                found.append(finding("reading-corrected", **about, old=old, new=new, reason=edit.why))
        for edit in (each for each in self.single_edits if each.why):
            old, new = edit.texts(language)
            about = {"subject": edit.key.weight, "key": edit.old.label}
            found.append(finding("value-corrected", **about, old=old, new=new or "–", reason=edit.why))
        return found

    def take_single(self, given: dict[tuple[str, str], Quantity], by: Author, *, weighed: bool) -> None:
        """Follow the readings that belong to no cycle. Until something is `weighed`, they are only a plan."""
        for (subject, name), old in self.single.items() if weighed else ():
            if (new := given.get((subject, name))) is None or new.base != old.base:
                was = Cycle(label=name, difference=old.base, readings=(old,))
                now = replace(was, difference=new.base, readings=(new,)) if new else None
                kind: ChangeKind = "corrected" if now else "removed"
                self.single_edits.append(
                    self.note(kind, CycleKey(subject), LedgerEntry(name, was, was), by, now)
                )
        self.single = given

    def note(
        self, kind: ChangeKind, key: CycleKey, entry: LedgerEntry, by: Author, new: Cycle | None = None
    ) -> ReadingChange:
        """Add a change to the history, and return it for the caller to complete."""
        old = replace(entry.cycle, label=entry.label)
        change = ReadingChange(kind=kind, key=key, old=old, new=new, event=by.event, who=by.who, why=by.why)
        self.changes.append(change)
        return change

    def explain(self, why: str) -> None:
        """Give this reason to every change that lacks one."""
        for change in self.pending:
            change.why = why

    def treat(self, weight: str, by: Author, *, as_found: bool, replaced: bool) -> None:
        """The item was worked on: its cycles become those `as_found`, or else are superseded."""
        after, before = CycleKey(weight), CycleKey(weight, True)
        if as_found:
            self.entries[before] += self.entries.pop(after, [])
        for key in (before, after) if replaced else (after,):
            for entry in (each for each in self.entries.pop(key, []) if each.counts):
                self.note("superseded", key, entry, by).needs_reason = False
        ended = (before, after) if as_found or replaced else (after,)
        self.given = {key: cycles for key, cycles in self.given.items() if key not in ended}

    def take(self, given: Cycles, by: Author) -> None:
        """Follow the sources to their next state."""
        keys = [key for key in {**self.given, **given} if self.given.get(key) != given.get(key)]
        self.given = given
        pairs = {key: _same(self.entries[key], given.get(key, ())) for key in keys}
        self._find_moves(pairs, by)
        for key in keys:
            self._follow(key, pairs[key], by)

    def _find_moves(self, pairs: Mapping[CycleKey, list[LedgerEntry | None]], by: Author) -> None:
        def unpaired(key: CycleKey) -> list[int]:
            return [index for index, entry in enumerate(pairs[key]) if entry is None]

        left: dict[Hashable, list[tuple[CycleKey, LedgerEntry]]] = defaultdict(list)
        for key, paired in pairs.items():
            found = set(paired)
            for entry in (e for e in self.entries[key] if e.counts and e not in found):
                left[masses(entry.source)].append((key, entry))
        for key, paired in pairs.items():
            for index in unpaired(key):
                if waiting := left[masses(cycle := self.given[key][index])]:
                    origin, entry = waiting.pop(0)
                    self.entries[origin].remove(entry)
                    entry.edits.append(change := self.note("moved", key, entry, by, entry.cycle))
                    paired[index], change.origin, entry.label = entry, origin, cycle.label

    def _follow(self, key: CycleKey, paired: list[LedgerEntry | None], by: Author) -> None:
        earlier, cycles = self.entries[key], self.given.get(key, ())
        found = set(paired)
        gone = [entry for entry in earlier if entry not in found]
        now = []
        for cycle, same in zip(cycles, paired, strict=True):
            entry = same or next((e for e in gone if not e.out and _resembles(e.source, cycle)), None)
            if entry in gone:
                gone.remove(entry)
            if entry:
                self._update(key, entry, cycle, by)
            now.append(entry or LedgerEntry(cycle.label, cycle, cycle))
        for entry in (each for each in gone if not each.out):
            if entry.cycle.difference is not None:
                entry.out = self.note("removed", key, entry, by._replace(why=entry.cycle.excluded or by.why))
            entry.missing = None
        _label(now, gone, earlier)
        # A cycle that is gone keeps its place, since a drift went on during it. A copy never had one.
        present = {masses(entry.cycle) for entry in now}
        for entry in gone:
            ahead = (each for each in reversed(earlier[: earlier.index(entry)]) if each in now)
            place = now.index(last) + 1 if (last := next(ahead, None)) else 0
            now.insert(len(now) if masses(entry.cycle) in present else place, entry)
        self.entries[key] = now

    def _update(self, key: CycleKey, entry: LedgerEntry, given: Cycle, by: Author) -> None:
        old, new = entry.cycle, given
        if masses(given) == masses(entry.source):  # so a correction still holds
            new = replace(given, readings=old.readings, difference=old.difference)
        if old.difference is not None and (masses(old) != masses(new) or _altered(old, new)):
            entry.edits.append(self.note("corrected", key, entry, by, new))
        if new.excluded and old.used and not entry.out:
            self.note("excluded", key, entry, by._replace(why=new.excluded))
        elif (old.excluded and not new.excluded) or (entry.out and entry.out.kind == "removed"):
            self.note("restored", key, entry, by, new)
            entry.out = entry.out if entry.out and entry.out.kind == "voided" else None
        entry.source, entry.cycle = given, new


def masses(cycle: Cycle) -> tuple[object, ...]:
    """The same in any unit and any layout."""
    return (cycle.loads, *(each.base for each in cycle.readings)) if cycle.readings else (cycle.difference,)


def values_of(cycle: Cycle) -> tuple[Quantity, ...]:
    """A cycle's readings, or else its difference alone."""
    return cycle.readings or (() if cycle.difference is None else (Quantity(cycle.difference, "mg"),))


def written(cycle: Cycle, language: Language = "en") -> str:
    """Such as: 0.00 / 4.10 / 4.11 / 0.01 mg"""
    values = values_of(cycle)
    if len({each.unit for each in values}) != 1:
        return " / ".join(f"{_digits(each.number, language)} {each.unit}" for each in values)
    return f"{' / '.join(_digits(each.number, language) for each in values)} {values[0].unit}"


def _digits(number: Decimal, language: Language) -> str:
    """Not in groups, so that they look as they do in the table."""
    return f"{number:f}".replace(".", decimal_mark(language))


def _same(entries: Sequence[LedgerEntry], cycles: Sequence[Cycle]) -> list[LedgerEntry | None]:
    """The entry that each cycle repeats. Among equal ones, those in use and those most alike come first."""
    marks: tuple[Callable[[Cycle], Hashable], ...] = (
        lambda cycle: (masses(cycle), cycle.time, *cycle.air.items(), cycle.label),
        lambda cycle: (masses(cycle), cycle.time, *cycle.air.items()),
        lambda cycle: (masses(cycle), cycle.label),
        masses,
    )
    paired: list[LedgerEntry | None] = [None] * len(cycles)
    free = dict.fromkeys(entries)
    for out in (False, True):
        for mark in marks:
            waiting: dict[Hashable, list[LedgerEntry]] = defaultdict(list)
            for entry in (each for each in free if bool(each.out) == out):
                for version in {mark(entry.source), mark(entry.cycle)}:
                    waiting[version].append(entry)
            for index, cycle in enumerate(cycles):
                found = None if paired[index] else next((e for e in waiting[mark(cycle)] if e in free), None)
                if found:
                    paired[index] = found
                    del free[found]
    return paired


def _resembles(old: Cycle, new: Cycle) -> bool:
    """Whether `new` is `old` corrected, and not another weighing."""
    if old.label == new.label:
        return "time" not in _altered(old, new) or new.time is None
    if old.loads != new.loads or len(old.readings) != len(new.readings) or len(old.readings) < 3:
        return False
    return sum(a.base != b.base for a, b in zip(old.readings, new.readings, strict=True)) == 1


def _label(now: Sequence[LedgerEntry], gone: Sequence[LedgerEntry], earlier: Sequence[LedgerEntry]) -> None:
    """The source's labels, unless it gives that of a cycle which is gone to another."""
    taken = {entry.label for entry in gone}
    renumbered = any(entry.source.label in taken for entry in now)
    kept = {entry for entry in now if renumbered and entry in earlier}
    taken |= {entry.label for entry in kept}
    free = (label for label in map(str, count(1)) if label not in taken)
    for entry in (each for each in now if each not in kept):
        entry.label = next(free) if entry.source.label in taken else entry.source.label
        taken.add(entry.label)


def _altered(old: Cycle, new: Cycle) -> list[str]:
    """The conditions that were recorded and now differ. A spreadsheet may drop the seconds of a time."""

    def minute(time: datetime | None) -> datetime | None:
        return time and time.replace(second=0, microsecond=0)

    names = [name for name, value in old.air.items() if abs(new.air.get(name, float("inf")) - value) > 1e-6]
    if old.time and minute(old.time) != minute(new.time):
        return [*names, "time"]
    return [*names, "spacing"] if _respaced(old, new) else names


def _respaced(old: Cycle, new: Cycle) -> bool:
    """A circular weighing is fitted on its times, so their seconds count. A time zone does not."""
    if not old.times or len(set(old.loads)) < len(old.loads) or old.loads != new.loads:
        return False
    shifts = (math.remainder(b - a, 15 * 60) for a, b in zip(old.times, new.times, strict=False))
    return not new.times or any(abs(shift) >= 1 for shift in shifts)


def _condition(cycle: Cycle, name: str, language: Language) -> str:
    if name == "time":
        return f"{cycle.day or ''} {cycle.time:%H:%M}".strip() if cycle.time else "–"
    if name == "spacing":
        return (
            " / ".join(f"{time // 60 % 60:02.0f} min {time % 60 // 1:02.0f} s" for time in cycle.times) or "–"
        )
    if name not in cycle.air:
        return "–"
    number = _digits(exact(round(cycle.air[name], 6)).normalize(), language)
    return f"{number} {plausible.AIR[name].kind.base}"
