"""Findings on the readings of a weight."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from itertools import combinations

from masscal.core.findings import Detail, Finding, finding
from masscal.core.rounding import mass_figure
from masscal.metrology import classes
from masscal.metrology.weighing import Cycle, same_instrument
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.model import Substitution
from masscal.weights.calculation.process import ENOUGH_CYCLES, displayed_digit, last_digit, uses_range_rule
from masscal.weights.calculation.timing import uneven_drift
from schemes.checks import Observed, examine, spread
from schemes.cycles import SERIES

_ENOUGH_VALUES = 4  # fewer different readings may all end in zero by chance
_HEAVY = 100_000_000  # mg; from 100 kg LAB GTA 22 §8.1 admits other schemes than ABBA and BAAB


def review(job: Job, substitution: Substitution) -> Iterator[Finding]:
    """The findings on the origin, digits, scatter and number of a weight's cycles."""
    weight = substitution.weight
    yield from provenance(weight)
    yield from digits(weight)
    yield from anomalies(
        weight, substitution.indication.determinations, substitution.corrections, len(job.weights)
    )
    yield from uneven_drift(weight)
    yield from _number_of_cycles(job, weight)


def provenance(weight: Weight) -> Iterator[Finding]:
    """The findings on cycles that are left out, simulated, or weighed with other equipment."""
    for cycle in weight.cycles:
        if cycle.excluded:
            yield finding("excluded-cycle", cycle=cycle.label, reason=cycle.excluded)
        elif not cycle.used:
            yield finding("incomplete-cycle", cycle=cycle.label)
    yield from _origin(weight)


def _origin(weight: Weight) -> Iterator[Finding]:
    """What `weigh` noted with the readings, against what the job says now."""
    cycles, comparator = weight.used_cycles, weight.comparator
    if any(cycle.simulated for cycle in cycles):
        yield finding("simulated-readings")
    a, b = (sum(cycle.lower_side == side for cycle in cycles) for side in "AB")
    if a and b and a != b:
        yield finding("swap-unequal", more=max(a, b), fewer=min(a, b))
    stated = sorted(piece for standard in weight.standards for piece in standard.id.split(" + "))
    for used in {cycle.standards: None for cycle in cycles if cycle.standards}:
        if sorted(used) != stated:
            yield finding("other-standard", used=" + ".join(used), stated=" + ".join(stated))
    for identity in {cycle.instrument: None for cycle in cycles if not cycle.simulated}:
        if not same_instrument(comparator.serial, identity):
            yield finding(
                "other-comparator", used=identity, comparator=comparator.id, serial=comparator.serial
            )


def anomalies(
    weight: Weight, determinations: Sequence[float], corrections: Sequence[float], weighings: int
) -> list[Finding]:
    """The findings on outliers, drift and scatter. The limits allow for the job's number of `weighings`."""
    cycles, comparator = weight.used_cycles, weight.comparator
    added = comparator.sensitivity_weight
    plain = added is None or added.response is not None  # else the readings jump within each cycle
    observed = [
        Observed(d, correction, tuple(float(r.base) for r in cycle.readings) if plain else ())
        for cycle, d, correction in zip(cycles, determinations, corrections, strict=True)
    ]
    established = comparator.repeatability
    found = examine(
        observed,
        step=comparator.resolution or last_digit(cycles),
        repeatability=established.u if established else None,
        dof=established.dof if established else math.inf,
        mpe=float(weight.mpe or math.inf),
        weighings=weighings,
    )
    return [
        finding(
            anomaly.kind,
            cycle=", ".join(cycles[i].label for i in anomaly.cycles),
            seen=mass_figure(anomaly.seen),
            expected=mass_figure(anomaly.expected),
        )
        for anomaly in found
    ]


def digits(weight: Weight) -> Iterator[Finding]:
    """The findings on readings whose last digit does not fit the scale interval d."""
    cycles, comparator = weight.used_cycles, weight.comparator
    if not (d := comparator.resolution):
        return
    readings = [reading.base for cycle in cycles for reading in cycle.readings]
    differences = [cycle.difference for cycle in cycles if cycle.difference is not None]
    written = displayed_digit(cycles)
    details: dict[str, Detail] = {
        "comparator": comparator.id,
        "d": mass_figure(d, 1),
        "digit": mass_figure(written, 1),
    }
    sx = comparator.repeatability.u if comparator.repeatability else 0.0
    scatter = sx or spread([float(each) for each in differences])
    if far_below_d(weight):
        yield finding("readings-far-below-d", **details)
    elif written >= max(5 * d, 1.5 * scatter) and len(set(readings)) >= _ENOUGH_VALUES:
        yield finding("readings-coarser-than-d", **details)


def far_below_d(weight: Weight) -> bool:
    """Whether the readings seem to be in a larger unit than the one that they are given in."""
    cycles, d, sx = weight.used_cycles, weight.comparator.resolution, weight.comparator.repeatability
    return displayed_digit(cycles) <= d / 50 and _hardly_move(cycles, d, sx.u if sx else 0.0)


def _hardly_move(cycles: Sequence[Cycle], d: float, sx: float) -> bool:
    """A mean of many indications has digits below d too, but it scatters as the comparator does."""
    differences = [float(cycle.difference or 0) for cycle in cycles]
    changes = [max(differences) - min(differences)]
    changes += [
        abs(float(a.base - b.base))
        for cycle in cycles
        for (one, a), (other, b) in combinations(zip(cycle.loads, cycle.readings, strict=False), 2)
        if one == other
    ]
    tiny = 0 < max(map(abs, differences)) < d / 2
    enough = len(differences) + len(changes) > 3
    return max(changes) < max(d, sx) / 20 and (tiny or (enough and max(changes) > 0))


def _number_of_cycles(job: Job, weight: Weight) -> Iterator[Finding]:
    procedure, cycles = job.procedure, weight.used_cycles
    n = len(cycles)
    scheme = procedure.scheme if procedure.scheme == SERIES else cycles[0].loads or procedure.scheme
    if n < (least := classes.least_cycles(weight.accuracy_class, scheme)):
        yield finding("few-cycles", n=n, least=least, scheme=scheme, name=weight.accuracy_class or "")
    if n < (planned := weight.planned_cycles or procedure.cycles or 0):
        yield finding("fewer-than-planned", n=n, planned=planned)
    if procedure.method == "gta22" and len(scheme) == 3 and weight.nominal.base < _HEAVY:
        yield finding("scheme-not-recommended", scheme=scheme)
    if scheme == SERIES and weight.accuracy_class in ("E1", "E2", "F1", "F2"):
        yield finding("series-for-fine-class", name=weight.accuracy_class or "")

    if weight.comparator.repeatability is None:
        if n < ENOUGH_CYCLES:
            yield finding("no-established-repeatability", n=n, comparator=weight.comparator.id)
        if uses_range_rule(weight, procedure.method, n):
            yield finding("range-rule")
        if len({cycle.difference for cycle in cycles}) == 1:
            yield finding("no-spread", comparator=weight.comparator.id)


_WRONG_UNIT = 200  # a value so many times what the readings show is in the next larger unit


def of_comparator(weight: Weight) -> Iterator[Finding]:
    """The findings on a stated repeatability or reproducibility that does not fit d or the cycles."""
    comparator, cycles = weight.comparator, weight.used_cycles
    d, seen = comparator.resolution, spread([float(cycle.difference or 0) for cycle in cycles])
    sx, between = (
        comparator.repeatability.u if comparator.repeatability else 0.0,
        comparator.reproducibility.u,
    )
    if not d:
        return
    details: dict[str, Detail] = {"comparator": comparator.id, "d": mass_figure(d, 1)}
    if len(cycles) > 1 and sx > _WRONG_UNIT * max(d, seen):
        yield finding("comparator-figure-implausible", figure=mass_figure(sx, 2), **details)
    elif between > _WRONG_UNIT * max(d, seen, sx):
        yield finding("comparator-figure-implausible", figure=mass_figure(between, 2), **details)
    elif small := [each for each in (sx, between) if 0 < each < d / 100]:
        yield finding("comparator-figure-small", figure=mass_figure(small[0], 2), **details)


def of_stages(weight: Weight) -> Iterator[Finding]:
    """A finding if the readings before adjustment are later than those after it."""
    before, after = (
        [cycle for cycle in cycles if cycle.used and cycle.time]
        for cycles in (weight.before_adjustment, weight.cycles)
    )
    if before and after:
        last, first = max(before, key=_moment), min(after, key=_moment)
        if _is_later(last, first):
            yield finding("stages-out-of-order", weight=weight.id, before=last.label, after=first.label)


def _moment(cycle: Cycle) -> datetime:
    return cycle.time or datetime.min


def _is_later(one: Cycle, other: Cycle) -> bool:
    """By as much of their date and time of day as both have."""
    if one.day and other.day and one.day != other.day:
        return one.day > other.day
    return _moment(one).time() > _moment(other).time() > time.min
