"""Findings on what a weight was weighed with and in: standards, air, density and stabilisation.

The tables of R111 that are used here are not all confirmed, so they warn and never block.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal

from masscal.core.findings import Finding, finding
from masscal.core.rounding import exact, round_to, significant
from masscal.metrology import agreement, classes
from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY, FORMULAS
from masscal.metrology.densities import is_measured, known_density
from masscal.metrology.weighing import SENSORS, Standard
from masscal.weights.calculation.climate import checked_density, conditions, extremes
from masscal.weights.calculation.job import Job, Weight

_WORST_DIFFERENCE = 20.0  # K; the largest in R111 table B.2


def review(job: Job, weight: Weight) -> Iterator[Finding]:
    """The findings on the standards, air, density and stabilisation of a weight weighed by substitution."""
    yield from standards(weight, weight.standards, job.days_of(weight))
    yield from air(job, weight)
    yield from fitness(job, weight)


def fitness(job: Job, weight: Weight) -> Iterator[Finding]:
    """The findings on whether the ambient conditions, density and stabilisation suit the weight's class."""
    yield from _ambient(job, weight)
    yield from _density(job, weight)
    yield from agreement.of_density(weight)
    yield from _stabilisation(weight)


def standards(weight: Weight, used: Sequence[Standard], days: Sequence[date]) -> Iterator[Finding]:
    """The findings on standards that are not valid on these days, or of no better class than the weight."""
    order = classes.R111_CLASSES
    for standard in used:
        if standard.due and not days:
            yield finding("undated", standard=standard.id)
        elif standard.due and standard.due < days[-1]:
            yield finding("standard-expired", standard=standard.id, due=str(standard.due), day=str(days[-1]))
        if standard.calibrated and days and standard.calibrated > days[0]:
            yield finding("standard-calibrated-later", standard=standard.id, day=str(standard.calibrated))
        own, other = standard.accuracy_class or "", weight.accuracy_class or ""
        # No class is better than E1.
        if own in order[1:] and other in order and order.index(own) >= order.index(other):
            yield finding("standard-class", standard=standard.id, own=own, name=other)


def air(job: Job, weight: Weight) -> Iterator[Finding]:
    """The findings on air outside the range of the formula, or outside the band that bounds buoyancy."""
    procedure, formula = job.procedure, FORMULAS[job.procedure.air_formula]
    if procedure.buoyancy == "none":
        return
    states = [conditions(job.air, cycle) for cycle in weight.used_cycles]
    if any(len(s) == len(SENSORS) and not formula.holds_for(*(s[name] for name in SENSORS)) for s in states):
        yield finding("air-formula-range", formula=procedure.air_formula)
    if procedure.buoyancy == "bound":
        airs = extremes(job.air)
        densities = [
            d for c in weight.used_cycles for each in airs if (d := checked_density(each, c, formula))
        ]
        worst = max(
            densities, key=lambda d: abs(d - CONVENTIONAL_AIR_DENSITY), default=CONVENTIONAL_AIR_DENSITY
        )
        if exact(abs(worst / CONVENTIONAL_AIR_DENSITY - 1)) > exact(procedure.air_band):
            yield finding(
                "air-outside-band", density=significant(worst, 5), band=exact(100 * procedure.air_band)
            )


def _ambient(job: Job, weight: Weight) -> Iterator[Finding]:
    limits, name = classes.ambient_limits(weight.accuracy_class), weight.accuracy_class or ""
    states = [(cycle.time, conditions(job.air, cycle)) for cycle in weight.used_cycles]
    for sensor, symbol, periods in (("temperature", "t", (1, 12)), ("humidity", "h", (4,))):
        series = [(time, state[sensor]) for time, state in states if sensor in state]
        if f"{symbol}_low" in limits:
            low, high = limits[f"{symbol}_low"], limits[f"{symbol}_high"]
            if outside := [value for _, value in series if not low <= value <= high]:
                seen = _tenths(outside[0])
                yield finding(f"ambient-{sensor}", seen=seen, low=exact(low), high=exact(high), name=name)
        timed = sorted((time, value) for time, value in series if time)
        # Cycles with no time are taken to fall within the longest period.
        for hours in periods if timed else periods[-1:]:
            limit = limits.get(f"{symbol}_change_{hours}h")
            change = _largest_change(timed or [(datetime.min, value) for _, value in series], hours)
            if limit and exact(round(change, 6)) > exact(limit):
                yield finding(
                    f"{sensor}-change", seen=_tenths(change), hours=hours, limit=exact(limit), name=name
                )
                break


def _tenths(value: float) -> Decimal:
    return round_to(exact(value), -2).normalize() + Decimal("0.0")


def _largest_change(series: Sequence[tuple[datetime, float]], hours: int) -> float:
    """The widest gap between two values that lie within so many hours of each other."""
    largest = 0.0
    for sign in (1, -1):
        lows: deque[tuple[datetime, float]] = deque()
        for time, value in series:
            while lows and lows[-1][1] >= sign * value:
                lows.pop()
            lows.append((time, sign * value))
            while time - lows[0][0] > timedelta(hours=hours):
                lows.popleft()
            largest = max(largest, sign * value - lows[0][1])
    return largest


def _density(job: Job, weight: Weight) -> Iterator[Finding]:
    name = weight.accuracy_class or ""
    density, limits = known_density(weight), classes.density_limits(name, weight.nominal.base)
    if density and limits and not classes.density_is_within(density.value, limits):
        low, high = (exact(limit) for limit in limits)
        yield finding("density-outside-class", density=exact(density.value), low=low, high=high, name=name)
    above = classes.ALTITUDE_NEEDING_DENSITY.get(name)
    if above and (job.air.altitude or 0) > above and not is_measured(weight):
        yield finding("altitude-needs-density", altitude=exact(above), name=name)
    if job.procedure.buoyancy == "apply":
        for piece in (weight, *weight.standards):
            if known_density(piece) is None:
                yield finding("density-assumed", piece=piece.id)


def _stabilisation(weight: Weight) -> Iterator[Finding]:
    if weight.stabilisation is None:
        return
    difference = _WORST_DIFFERENCE if weight.temperature_difference is None else weight.temperature_difference
    advised = classes.stabilisation_hours(weight.accuracy_class, weight.nominal.base, difference)
    if advised and weight.stabilisation < advised * 3600:
        yield finding(
            "short-stabilisation",
            hours=_tenths(weight.stabilisation / 3600),
            advised=exact(advised),
            difference=exact(abs(difference)),
        )


def density_fails(weight: Weight) -> bool:
    """Whether a weight's known density excludes it from the class that it is judged against."""
    density, name = known_density(weight), weight.tolerance.name if weight.tolerance else None
    return density is not None and classes.density_rules_out(name, weight.nominal.base, density.value)
