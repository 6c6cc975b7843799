"""Findings on readings that do not change with the load, within a weighing or across several."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from masscal.core.findings import Finding, finding
from masscal.core.rounding import mass_figure
from masscal.metrology.weighing import Cycle
from masscal.weights.calculation.job import Comparison, Job, Weight
from masscal.weights.calculation.process import last_digit
from masscal.weights.calculation.review_readings import far_below_d
from schemes.cycles import SERIES
from schemes.frozen import Movement, own_scatter, stillness


def review(job: Job) -> Iterator[Finding]:
    """A finding for each weighing with frozen cycles, before adjustment or after it."""
    as_found = [replace(each, cycles=each.before_adjustment) for each in job.weighings]
    weighings = [each for each in (*as_found, *job.weighings) if each.used_cycles and not far_below_d(each)]
    among = sum(len(each.used_cycles) for each in weighings)
    for (_, step, s), group in groupby(weighings, lambda each: _yardstick(job, each)):
        cycles = [
            (each.id, str(c.label or n), c) for each in group for n, c in enumerate(each.used_cycles, 1)
        ]
        moves = [_movement(job, cycle) for _, _, cycle in cycles]
        while found := stillness(moves, step=step, s=s, among=among):
            labels = defaultdict(list)
            for i in found.cycles:
                labels[cycles[i][0]].append(cycles[i][1])
                moves[i] = Movement(float("inf"), 0)  # so that any other run is found next
            for name, own in labels.items():
                span = own[0] if len(own) == 1 else f"{own[0]}–{own[-1]}"
                yield finding(found.code, weight=name, cycle=span, expected=mass_figure(s, 2))


def _yardstick(job: Job, weighing: Weight) -> tuple[str, float, float]:
    """The comparator, its d, and the best that is known of its standard deviation."""
    comparator, cycles = weighing.comparator, weighing.used_cycles
    accepted = comparator.repeatability
    if accepted is None and job.design and isinstance(weighing, Comparison):
        accepted = next((each.within for each in job.design.series if each.id == weighing.series), None)
    s = accepted.u if accepted else own_scatter([float(cycle.difference or 0) for cycle in cycles])
    return comparator.id, comparator.resolution or last_digit(cycles), s


def _movement(job: Job, cycle: Cycle) -> Movement:
    readings = [float(each.base - cycle.readings[0].base) for each in cycle.readings]
    # The weights of a series share their readings of A, so only the reading of B is a chance of its own.
    loads = "AB" if job.procedure.scheme == SERIES else cycle.loads
    return Movement.of(loads, readings, float(cycle.difference or 0))
