"""The points that a job of weights adds to the charts of its comparators."""

import math
from collections import defaultdict
from collections.abc import Iterator

from controlcharts import Spread, comparator_chart, pool
from masscal.charts.spreads import ComparatorPoint, range_of
from masscal.record.register import entry_kinds, register
from masscal.record.store import Reader
from masscal.weights.calculation.job import Weight
from masscal.weights.calculation.result import JobResult
from masscal.weights.designs.result import DesignResult

# A job has few cycles, so its spread often exceeds the limit by chance alone.
_BY_CHANCE = 0.001


_NOT_THE_COMPARATOR = {"swapped-cycle", "mistyped-reading"}


def of_result(reader: Reader, job: str, result: JobResult) -> list[ComparatorPoint]:
    """One point for each range of each of the record's comparators."""
    simulated = any(cycle.simulated for each in result.job.weighings for cycle in each.used_cycles)
    if simulated and not register.laboratory(reader).training:
        return []
    names = {each.comparator.id for each in result.job.weighings}
    tables = {name: register.find(reader, entry_kinds.COMPARATOR, name) for name in names}
    groups: dict[tuple[str, int | None], list[tuple[Weight, Spread]]] = defaultdict(list)
    for weighed, s, dof in _of_design(result) if isinstance(result, DesignResult) else _of_weights(result):
        if (entry := tables[weighed.comparator.id]) and dof:
            day = max(result.job.days_of(weighed), default=reader.today)
            groups[entry.key, range_of(entry.form, weighed.nominal.base)].append(
                (weighed, Spread(day, s, dof))
            )
    points = []
    for (comparator, _), members in groups.items():
        pooled, used = pool([spread for _, spread in members]), members[0][0].comparator
        alarm = False
        if used.repeatability and pooled.s > used.repeatability.u:
            limit = math.hypot(used.repeatability.u, used.resolution / math.sqrt(12))  # rounding scatters too
            alarm = (comparator_chart([pooled], limit).points[0].p_limit or 0) < _BY_CHANCE
        points.append(
            ComparatorPoint(comparator, max(w.nominal.base for w, _ in members), pooled, alarm, job)
        )
    return points


def _of_weights(result: JobResult) -> Iterator[tuple[Weight, float, int]]:
    for each in result.weights:
        if _NOT_THE_COMPARATOR.isdisjoint(finding.code for finding in each.findings):
            yield each.weight, each.spread_mg, len(each.determinations_mg) - 1


def _of_design(result: DesignResult) -> Iterator[tuple[Weight, float, int]]:
    """The fit of each series, as the spread of one determination, where its comparisons are all alike."""
    for fit in result.series or (result.fit,):
        own = [o for o in result.observations if o.comparison.series == fit.series or not result.series]
        ways = {(o.comparison.comparator.id, len(o.comparison.used_cycles)) for o in own}
        plain = not any(o.suspect or o.comparison.circular or o.comparison.u for o in own)
        if fit.s_mg is not None and len(ways) == 1 and plain:
            heaviest = max((o.comparison for o in own), key=lambda each: each.nominal.base)
            yield heaviest, fit.s_mg * math.sqrt(len(heaviest.used_cycles)), fit.dof
