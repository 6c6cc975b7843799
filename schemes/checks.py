"""Checks on the raw readings of one weight (LAB GTA 22 §8.1): swaps, typing errors, drift and spread.

The levels below are those of single tests on good, normally distributed readings. Those that block are
shared among the weighings of a job, which keeps its false alarms under 0.5 %; benchmarks/false_alarms.py
measures that.
With no established repeatability, that needs a scatter of under a sixth of the MPE.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median
from typing import Literal

Kind = Literal[
    "swapped-cycle",
    "mistyped-reading",
    "outlying-determination",
    "excessive-spread",
    "high-spread",
    "low-spread",
    "suspect-determination",
    "unequal-drift",
    "large-drift",
]

_BLOCK = 0.001
_WARN = 0.01
_GROSS = 0.05  # enough where a second, independent sign points the same way
_CLEAR = 5.0  # a value so many standard deviations of the others away is not one of them
_MANY_STEPS = 300  # far beyond the scatter of a comparator, which is a few scale intervals
_DRIFT_WARN = 4.0  # in standard deviations of a cycle's misfit
_DRIFT_BLOCK = 6.0
_LARGE_DRIFT = 30.0  # in standard deviations of a determination


@dataclass(frozen=True)
class Observed:
    """One cycle. `correction` is its buoyancy correction; `readings` are in the order weighed, if known."""

    difference: float
    correction: float = 0.0
    readings: tuple[float, ...] = ()

    @property
    def corrected(self) -> float:
        """B − A with the buoyancy correction added."""
        return self.difference + self.correction

    @property
    def drifts(self) -> tuple[float, float]:
        """How far the outer load of four readings moved, and the inner one."""
        first, second, third, fourth = self.readings
        return fourth - first, third - second

    @property
    def misfit(self) -> float:
        """What a steady drift leaves unexplained in four readings; it scatters as a determination does."""
        if len(self.readings) != 4:
            return 0.0
        outer, inner = self.drifts
        return (outer - 3 * inner) / math.sqrt(20)


@dataclass(frozen=True)
class Anomaly:
    """Something unlikely in the readings: the value seen, and the one to compare it with."""

    kind: Kind
    cycles: tuple[int, ...]  # positions in the list that was examined
    seen: float
    expected: float


def spread(values: Sequence[float]) -> float:
    """The sample standard deviation, LAB GTA 22 (5); zero for one value."""
    if min(values) == max(values):
        return 0.0
    mean = fmean(values)
    return math.sqrt(math.fsum((value - mean) ** 2 for value in values) / (len(values) - 1))


def examine(
    cycles: Sequence[Observed],
    *,
    step: float,
    repeatability: float | None = None,
    dof: float = math.inf,
    mpe: float = math.inf,
    weighings: int = 1,
) -> list[Anomaly]:
    """Find the anomalies in one weight's cycles; none if they are in order.

    `step` is the scale interval, or the last digit written, and `dof` belongs to the repeatability.
    `weighings` is how many the job has, each of which could block it by chance.
    """
    rounding = step / 2  # readings that repeat to the last digit prove no smaller scatter than this
    if repeatability is None:
        return _against_each_other(cycles, rounding, mpe, weighings)
    sigma = math.hypot(repeatability, rounding)
    found = _against_repeatability(cycles, repeatability, sigma, dof, _BLOCK / weighings)
    return found or _drift(cycles, sigma, dof)


def exceeds(s: float, s_dof: int, *, step: float, repeatability: float, dof: float) -> bool:
    """Whether a standard deviation fails the F test against the established one (R111 annex D)."""
    sigma = math.hypot(repeatability, step / 2)
    return s > 0 and (not sigma or _tail(s / sigma, s_dof, dof) < _WARN)


def _tail(ratio: float, numerator_dof: int, denominator_dof: float) -> float:
    """P(F > ratio²); with one degree of freedom above, the two tails of Student's t."""
    if ratio <= 1:
        return 1.0  # above every level used here
    if math.isinf(denominator_dof):
        # Chi-squared in closed form (Abramowitz and Stegun 26.4.4, 26.4.5) spares most jobs the import.
        x = numerator_dof * ratio**2 / 2
        powers = (numerator_dof / 2 - i for i in range(1, numerator_dof // 2 + 1))
        odd = math.erfc(math.sqrt(x)) if numerator_dof % 2 else 0.0
        return odd + math.fsum(math.exp(a * math.log(x) - x - math.lgamma(a + 1)) for a in powers)
    from scipy.special import fdtrc

    return float(fdtrc(numerator_dof, denominator_dof, ratio**2))


def _furthest(cycles: Sequence[Observed]) -> tuple[int, list[float], float]:
    """The cycle furthest from the rest, the others' values, and its gap on the scale of one value."""
    values = [cycle.corrected for cycle in cycles]
    middle = median(values)
    index = max(range(len(values)), key=lambda i: abs(values[i] - middle))
    others = values[:index] + values[index + 1 :]
    return index, others, abs(values[index] - fmean(others)) / math.sqrt(1 + 1 / len(others))


def _unswapped(cycles: Sequence[Observed]) -> tuple[Anomaly, list[float]] | None:
    """The cycles whose sign is the rarer one, and the values if A and B were swapped in those."""
    by_sign = [[i for i, cycle in enumerate(cycles) if cycle.difference * sign > 0] for sign in (1, -1)]
    rare, usual = sorted(by_sign, key=len)
    if not rare:
        return None
    values = [cycle.corrected for cycle in cycles]
    for i in rare:
        values[i] -= 2 * cycles[i].difference
    seen, expected = (fmean(cycles[i].difference for i in group) for group in (rare, usual))
    return Anomaly("swapped-cycle", tuple(rare), seen, expected), values


def _one_cycle(kind: Kind, cycles: Sequence[Observed], index: int) -> Anomaly:
    others = [cycle.difference for i, cycle in enumerate(cycles) if i != index]
    return Anomaly(kind, (index,), cycles[index].difference, fmean(others))


def _misfit(kind: Kind, cycles: Sequence[Observed], index: int) -> Anomaly:
    return Anomaly(kind, (index,), *cycles[index].drifts)


def _against_repeatability(
    cycles: Sequence[Observed], sx: float, sigma: float, dof: float, block: float
) -> list[Anomaly]:
    n = len(cycles)
    if n < 2:
        return []

    def chance(values: Sequence[float]) -> float:
        return _tail(spread(values) / sigma, len(values) - 1, dof)  # the F test of R111 annex D

    values = [cycle.corrected for cycle in cycles]
    index, others, gap = _furthest(cycles)
    alone = n * _tail(gap / sigma, 1, dof)
    if chance(values) >= block and alone >= block / 2:
        if chance(values) < _WARN:
            return [Anomaly("high-spread", (), spread(values), sx)]
        if alone < _BLOCK / 2:
            return [_one_cycle("suspect-determination", cycles, index)]
        if n > 2 and 0 < spread([cycle.difference for cycle in cycles]) < sx / 100:
            return [Anomaly("low-spread", (), spread(values), sx)]
        return []

    # The readings are bad. What follows only names the likeliest cause.
    worst = max(range(n), key=lambda i: abs(cycles[i].misfit))
    rest_agree = chance(others) >= _WARN
    if rest_agree and (n == 2 or worst == index) and abs(cycles[worst].misfit) > _DRIFT_WARN * sigma:
        return [_misfit("mistyped-reading", cycles, worst)]
    if (swap := _unswapped(cycles)) and chance(swap[1]) >= _WARN:
        return [swap[0]]
    if rest_agree and n > 2:
        return [_one_cycle("outlying-determination", cycles, index)]
    return [Anomaly("excessive-spread", (), spread(values), sx)]


def _drift(cycles: Sequence[Observed], sigma: float, dof: float) -> list[Anomaly]:
    found = []
    for i, cycle in enumerate(cycles):
        z = abs(cycle.misfit) / sigma
        if z > _DRIFT_WARN and _tail(z, 1, dof) < _BLOCK:
            outer, inner = cycle.drifts
            uneven_timing = outer * inner > 0 and 1 <= outer / inner <= 9
            # Where other cycles bear the determination out, a misfit did it no harm.
            alone = len(cycles) == 1 and z > _DRIFT_BLOCK and not uneven_timing
            found.append(_misfit("mistyped-reading" if alone else "unequal-drift", cycles, i))
        elif len(cycle.readings) == 3 and abs(cycle.readings[2] - cycle.readings[0]) > _LARGE_DRIFT * sigma:
            found.append(Anomaly("large-drift", (i,), cycle.readings[2] - cycle.readings[0], sigma))
    return found


def _against_each_other(
    cycles: Sequence[Observed], rounding: float, mpe: float, weighings: int
) -> list[Anomaly]:
    """With no established repeatability, the other cycles are the yardstick.

    Two or three cycles make a poor one, so less proof is asked of a gap that is beyond the MPE.
    """
    n = len(cycles)
    if n < 2:
        return []
    doubts, block = [], _BLOCK / weighings
    if swap := _unswapped(cycles):
        anomaly, values = swap
        clearance = abs(anomaly.expected) / math.hypot(spread(values), rounding)
        # By chance, any one pattern of signs could have lined up as well as this one.
        patterns = 2 ** min(n - 1, 20) - 1
        by_chance = patterns * _tail(clearance * math.sqrt(n), 1, n - 1) if clearance > _CLEAR else 1.0
        if by_chance < (_GROSS if abs(anomaly.seen - anomaly.expected) > mpe else block):
            return [anomaly]
        if by_chance < _WARN:
            doubts.append(replace(anomaly, kind="suspect-determination"))

    worst = max(range(n), key=lambda i: abs(cycles[i].misfit))
    if all(len(cycle.readings) == 4 for cycle in cycles):
        misfits = [cycle.misfit for i, cycle in enumerate(cycles) if i != worst]
        scale = math.hypot(math.sqrt(fmean(m * m for m in misfits)), rounding)
        misfit_chance = n * _tail(abs(cycles[worst].misfit) / scale, 1, n - 1)
    else:
        misfit_chance = 1.0

    index, others, gap = _furthest(cycles)
    clearance = gap / math.hypot(spread(others), rounding)
    chance = n * _tail(clearance, 1, n - 2) if n > 2 else 1.0
    # A comparator that scatters by the MPE could never meet U ≤ MPE/3, LAB GTA 22 (14).
    beyond_mpe = gap > mpe and clearance > _CLEAR
    # One wrong reading shows twice, in the determination and in the cycle's own fit. In good readings
    # the two are independent, so two weak signs make a strong one.
    if worst == index and max(chance, misfit_chance) < _GROSS / math.sqrt(weighings):
        return [_misfit("mistyped-reading", cycles, worst)]
    if (n == 2 or worst == index) and misfit_chance < _GROSS and gap > mpe:
        return [_misfit("mistyped-reading", cycles, worst)]
    if beyond_mpe or chance < (_GROSS if gap > mpe else block):
        return [_one_cycle("outlying-determination", cycles, index)]
    if chance < (_GROSS if gap > _MANY_STEPS * 2 * rounding else _WARN):
        return [_one_cycle("suspect-determination", cycles, index)]
    return [_misfit("unequal-drift", cycles, worst)] if misfit_chance < _BLOCK else doubts
