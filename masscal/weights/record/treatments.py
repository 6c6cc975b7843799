"""Which cycles of a weight are as found and which as left, once it was adjusted, cleaned or replaced.

A treatment is a row of `corrections`. It divides the weight's readings by when they were stored, so that none
is rewritten (ISO/IEC 17025 §7.5.2).
"""

import json
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.schema import WeightTable
from masscal.metrology.weighing import Cycle
from masscal.record.readings.changes import masses
from masscal.weights.jobfile.readings import Readings

FOUND_ALREADY = "as found"  # `new` of a cleaning that came straight after cycles marked as found


@dataclass(frozen=True)
class SourceCycles:
    """What one table, or the bench between two treatments, gives for one weight in one stage."""

    event: int
    name: str
    table: Readings
    before: bool
    cycles: tuple[Cycle, ...]
    of_bench: bool = False


@dataclass
class WeightSources:
    """The sources of a weight's two stages. In each, the latest counts."""

    found: list[SourceCycles] = field(default_factory=list)
    left: list[SourceCycles] = field(default_factory=list)
    earlier: list[SourceCycles] = field(default_factory=list)  # all those from before the last treatment


def newest(sources: Sequence[SourceCycles]) -> SourceCycles:
    """The one that was stored last."""
    return max(sources, key=lambda each: each.event)


def of_bench(
    weight: str, rows: Sequence[Any], table: Readings, treatments: Sequence[Any]
) -> Iterator[SourceCycles]:
    """The bench's cycles of a weight, divided at each treatment. `rows` are that weight's."""
    limits = [each.event for each in treatments]
    spans: dict[tuple[bool, str], set[int]] = defaultdict(set)
    last: dict[tuple[int, bool | None], int] = {}
    for row in rows:
        span, before = bisect(limits, row.event), row.adjustment == "before"
        if row.load or not spans[before, row.cycle]:
            spans[before, row.cycle].add(span)
        if row.load:
            last[span, before] = last[span, None] = row.event
    for before, stage in ((False, table.cycles), (True, table.before_adjustment)):
        divided = defaultdict(list)
        for cycle in stage.get(weight, ()):
            first, *later = sorted(spans[before, cycle.label]) or [len(limits)]
            # A cycle that a treatment interrupted is of neither state.
            divided[first].append(replace(cycle, difference=None) if later else cycle)
        for span, cycles in divided.items():
            # By stage, or weighing after an adjustment would undo a table that corrected the state as found.
            event = last.get((span, before)) or last.get((span, None)) or [0, *limits][span]
            yield SourceCycles(event, "the bench", table, before, tuple(cycles), of_bench=True)


def follow(weight: WeightTable, sources: Sequence[SourceCycles], treatments: Sequence[Any]) -> WeightSources:
    """Sort the sources into the two stages, treatment by treatment."""
    state, limits = WeightSources(), [each.event for each in treatments]
    for span, treatment in enumerate([*treatments, None]):
        own = [each for each in sources if bisect(limits, each.event) == span]
        for source in own:
            if source.before:
                state.found.append(source)
            elif cycles := new_cycles(weight.id, source, state.earlier):
                state.left.append(replace(source, cycles=cycles))
        if treatment is None:
            break
        stated = _stated(weight, treatment)
        left = [*state.left, *stated]
        state.earlier += [*(each for each in own if each.before), *left]
        if treatment.kind == "replace":
            state.found = []
        elif treatment.stage == "before":
            state.found = state.left if weight.before_adjustment else left
        state.left = []
    return state


def _stated(weight: WeightTable, treatment: Any) -> list[SourceCycles]:
    """The determinations that the job itself held. The treatment took them out of it."""
    old = [values.quantity(each).base for each in json.loads(treatment.old or "[]")]
    if old and [each.base for each in weight.determinations][: len(old)] == old:
        raise InputError(
            msg("these determinations are from before it was adjusted, cleaned or replaced"),
            msg("Remove them from the job: the record keeps them"),
            place=f"[[weights]] {quoted(weight.id)}",
            code="determinations-before-treatment",
        )
    cycles = tuple(Cycle(label=str(n), difference=each) for n, each in enumerate(old, 1))
    return [SourceCycles(treatment.event, "the job", Readings({}, {}), False, cycles)] if cycles else []


def new_cycles(weight: str, source: SourceCycles, earlier: Sequence[SourceCycles]) -> tuple[Cycle, ...]:
    """Without each earlier weighing that the source repeats in full. A single match may be chance."""
    left = list(source.cycles)
    marked = () if source.of_bench else source.table.before_adjustment.get(weight, ())
    for old in reversed(earlier):
        if _without(marked, old.cycles) is None:
            rest = _without(left, old.cycles, timed=source.of_bench)
            left = left if rest is None else rest
    return tuple(left)


def check_table(weight: str, table: Readings, state: WeightSources) -> None:
    """Refuse a new table in which the state as found could pass for the state as left."""
    given, marked = table.cycles.get(weight, ()), table.before_adjustment.get(weight, ())
    new = new_cycles(weight, SourceCycles(0, "", table, False, given), state.earlier)
    if marked and state.found and _without(marked, found := newest(state.found).cycles) is None:
        if _without(given, found) is not None:
            raise InputError(
                msg(
                    "the table has the cycles of {weight} as found, but not as before", weight=quoted(weight)
                ),
                msg("Check whether before and after are swapped"),
                code="stages-swapped",
            )
    elif not marked and any(_same(a, b) for a in new for old in state.earlier for b in old.cycles if b.used):
        raise InputError(
            msg(
                "the table repeats only some of the cycles that {weight} had before it was adjusted, "
                "cleaned or replaced",
                weight=quoted(weight),
            ),
            msg('Give all of them or none, or mark each row "before" or "after" in a column adjustment'),
            code="earlier-cycles-partly-repeated",
        )


def _without(cycles: Sequence[Cycle], old: Sequence[Cycle], *, timed: bool = False) -> list[Cycle] | None:
    """None unless every cycle of `old` that was used is among them."""
    left = list(cycles)
    for each in sorted(old, key=lambda cycle: not cycle.used):
        index = next((n for n, c in enumerate(left) if _same(c, each) and (each.time or not timed)), None)
        if index is not None:
            del left[index]
        elif each.used:
            return None
    return left if len(left) < len(cycles) else None


def _same(one: Cycle, other: Cycle) -> bool:
    """In any layout. A spreadsheet may drop the seconds of a time, or its date."""
    if one.time and other.time and f"{one.time:%H%M}" != f"{other.time:%H%M}":
        return False
    if one.readings and other.readings:
        return masses(one) == masses(other)
    return one.difference == other.difference
