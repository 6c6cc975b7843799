"""Cycles that were entered twice. A coarse comparator repeats itself too, so chance is allowed for."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

from masscal.core.findings import Finding, finding
from masscal.metrology.weighing import Cycle
from masscal.weights.calculation.job import Comparison, Job, Weight
from masscal.weights.calculation.process import last_digit
from schemes.checks import spread

# Chances for a whole job.
_BLOCK = 0.0002
_BLOCK_WHOLE = 0.005  # of three or more different cycles that come again in the same order
_WARN = 0.02


@dataclass(frozen=True)
class _Repeats:
    """The cycles of one weighing, and those among them that equal an earlier one."""

    weighing: Weight
    keys: Sequence[Hashable]
    copies: Sequence[Cycle]

    @property
    def different(self) -> int:
        return len(self.keys) - len(self.copies)

    @property
    def periodic(self) -> bool:
        m = self.different
        return m > 1 and len(self.keys) % m == 0 and self.keys[m:] == self.keys[:-m]

    def chance(self, s: float) -> float:
        """Of so many repeats, where a reading has the standard deviation s."""
        cycles, d = self.weighing.used_cycles, self.weighing.comparator.resolution
        times = {cycle.time for cycle in cycles}
        if len(times) == self.different > 1 and all(t and t.time() != t.min.time() for t in times):
            return 0.0  # each cycle has its own time of day, which the copies repeat too
        # A place that never changes, as after taring, is no evidence.
        varying = sum(len(set(place)) > 1 for place in zip(*(c.readings for c in cycles), strict=False))
        step = d if d and cycles[0].readings else max(last_digit(cycles), d / 2)
        alike = min(1.0, step / (2 * math.sqrt(math.pi) * s)) if s else 1.0
        pair = alike ** (varying or max(len(cycles[0].readings) - 1, 1))
        if self.periodic:
            return pair ** len(self.copies)
        expected = math.comb(len(cycles), 2) * pair
        return expected ** len(self.copies) if expected < 1 else 1.0


def review(job: Job) -> Iterator[Finding]:
    """The findings on cycles that repeat within a weighing, or are the same for two weighings."""
    weighings = _weighings(job)
    repeats = [found for each in weighings if (found := _repeats(each))]
    # The established repeatability may be far above the day's scatter, so only the latter can block.
    seen = [spread([float(c.difference or 0) for c in each.weighing.used_cycles]) for each in repeats]
    chances = [each.chance(s) for each, s in zip(repeats, seen, strict=True)]
    # A table that was pasted twice doubles every weight in it.
    whole = [p for each, p in zip(repeats, chances, strict=True) if each.periodic and each.different > 2]
    pasted = math.prod(p * (len(weighings) - i) / (i + 1) for i, p in enumerate(whole)) < _BLOCK_WHOLE
    for each, s, chance in zip(repeats, seen, chances, strict=True):
        established = each.weighing.comparator.repeatability
        details = {"weight": each.weighing.id, "cycles": ", ".join(c.label for c in each.copies[:10])}
        if chance * len(weighings) < _BLOCK or (pasted and each.periodic and each.different > 2):
            yield finding("cycles-copied", **details)
        elif each.chance(max(s, established.u if established else 0.0)) * len(weighings) < _WARN:
            yield finding("cycles-identical", **details)
    yield from _shared(weighings)


def _weighings(job: Job) -> list[Weight]:
    """Each stage of a weight; and the comparisons of the same loads as one."""
    same_loads: dict[Hashable, list[Weight]] = defaultdict(list)
    for each in job.weighings:
        key = (each.loads, each.comparator.id) if isinstance(each, Comparison) else each.id
        same_loads[key].append(each)
        same_loads[key, "before"].append(replace(each, cycles=each.before_adjustment))
    joined = (
        replace(
            group[0],
            id=", ".join(each.id for each in group),
            # What the run loop wrote is no copy.
            cycles=tuple(
                c
                for each in group
                for c in each.used_cycles
                if not (c.instrument or c.simulated or c.standards)
            ),
        )
        for group in same_loads.values()
    )
    return [each for each in joined if each.cycles]


def _repeats(weighing: Weight) -> _Repeats | None:
    keys = [(_digits(cycle), cycle.time, *cycle.air.items()) for cycle in weighing.cycles]
    first = {key: index for index, key in reversed([*enumerate(keys)])}
    copies = [cycle for index, cycle in enumerate(weighing.cycles) if first[keys[index]] != index]
    return _Repeats(weighing, keys, copies) if copies else None


def _digits(cycle: Cycle) -> Hashable:
    return cycle.difference, *(reading.base for reading in cycle.readings)


def _shared(weighings: Sequence[Weight]) -> Iterator[Finding]:
    first: dict[Hashable, Weight] = {}
    for each in weighings:
        # Few different readings may be the same for two weights by chance.
        if len({reading.base for cycle in each.cycles for reading in cycle.readings}) > 5:
            other = first.setdefault(tuple(map(_digits, each.cycles)), each)
            if other is not each:
                yield finding("readings-shared", weight=each.id, other=other.id)
