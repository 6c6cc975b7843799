"""Findings on likely transcription errors in the indications of a balance, by any method.

Sizes are in scale intervals. A poor balance must still get its certificate, so a value is suspect only if it
differs from the balance's own other indications. benchmarks/good_balances.py measures the false alarms.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from statistics import fmean, median

from masscal.balances.calculation import terms
from masscal.balances.calculation.job import Balance, BalanceJob, BalanceTests, Eccentricity, Repeatability
from masscal.balances.calculation.result import LoadResult
from masscal.balances.calculation.rules import figure
from masscal.balances.calculation.verdicts import nominal_loads
from masscal.core.findings import Finding, finding
from masscal.core.units import Quantity
from masscal.metrology.indications import written
from schemes.checks import spread

_ROUNDING = 0.4  # of a reading less its zero: √(2/12)
_GROSS = 100  # beyond the repeatability and linearity of any balance in working order


@dataclass(frozen=True)
class OutlierLimit:
    """A value is an outlier if it is further from the others than all of these."""

    intervals: float
    scatters: float  # of the others
    uncertainties: float = 0  # U, for an error of indication


# The smallest misplaced digit turns 1 d into 10 d, and so moves a reading by 9 d.
_SUSPECT = OutlierLimit(7, 6, 1.5)
_OUTLYING = OutlierLimit(15, 15, 5)
_SUSPECT_CORNER = OutlierLimit(5, 5)
_OUTLYING_CORNER = OutlierLimit(_GROSS, 15)  # a platform with one bad load cell is no rarity


@dataclass(frozen=True)
class Gap:
    """The difference between one value and what the others predict for it."""

    index: int
    size: float
    scatter: float
    U: float = 0.0

    def exceeds(self, limit: OutlierLimit) -> bool:
        """Whether the gap is beyond all three parts of the limit."""
        return abs(self.size) > max(
            limit.intervals, limit.scatters * self.scatter, limit.uncertainties * self.U
        )


def of_stage(job: BalanceJob, tests: BalanceTests, loads: Sequence[LoadResult]) -> Iterator[Finding]:
    """The findings on outlying and duplicated indications in the three tests of one stage."""
    balance = job.balance
    yield from _repeats(balance, tests)
    yield from _corners(balance, tests)
    yield from _doubled(balance, loads)
    # Each range of a multiple-range instrument may have a span of its own.
    by_range = defaultdict(list)
    for load, nominal in zip(loads, nominal_loads(loads), strict=True):
        by_range[load.interval if balance.multiple_range else 0].append((load, nominal))
    for group in by_range.values():
        yield from _Errors(job, tests, group).findings()


def _d(balance: Balance, load: Decimal, range_index: int | None) -> float:
    return float(balance.intervals[balance.interval_of(load, range_index)].d_mg)


def _noise(balance: Balance, tests: BalanceTests) -> float:
    """The scatter of one indication, in scale intervals."""
    each = (terms.standard_deviation(t) / _d(balance, t.load_mg, t.range_index) for t in tests.repeatability)
    return max([_ROUNDING, *each])


def _furthest(values: Sequence[float], least_scatter: float = _ROUNDING) -> Gap:
    middle = median(values)
    index = max(range(len(values)), key=lambda i: abs(values[i] - middle))
    others = [*values[:index], *values[index + 1 :]]
    return Gap(index, values[index] - fmean(others), max(spread(others), least_scatter))


def _repeats(balance: Balance, tests: BalanceTests) -> Iterator[Finding]:
    for test in tests.repeatability:
        d, load = _d(balance, test.load_mg, test.range_index), written(test.load_mg, balance.unit)
        values = [float(each - test.indications[0]) / d for each in test.indications]
        if len(values) > 2 and (gap := _furthest(values)).exceeds(_SUSPECT):
            code = "repeat-outlying" if gap.exceeds(_OUTLYING) else "repeat-suspect"
            yield finding(code, number=gap.index + 1, load=load, gap=figure(balance, abs(gap.size) * d))
        elif (s := spread(values)) > _GROSS:
            yield finding("repeats-scattered", load=load, s=figure(balance, s * d), count=round(s))


def _corners(balance: Balance, tests: BalanceTests) -> Iterator[Finding]:
    for test in tests.eccentricity:
        d, load = _d(balance, test.load_mg, test.range_index), written(test.load_mg, balance.unit)
        values = [0.0, *(float(each) / d for each in test.differences)]
        # A tilted response moves opposite corners opposite ways, so no one position stands alone.
        if len(values) > 3 and (gap := _furthest(values, _noise(balance, tests))).exceeds(_SUSPECT_CORNER):
            code = "corner-outlying" if gap.exceeds(_OUTLYING_CORNER) else "corner-suspect"
            yield finding(code, number=gap.index + 1, load=load, gap=figure(balance, abs(gap.size) * d))


def _doubled(balance: Balance, loads: Sequence[LoadResult]) -> Iterator[Finding]:
    """A copied entry is a load of its own; a copied row of a table is a second reading of its load."""
    read_again = [load.loading for load in loads if len(load.loading.indications) > 1]
    copies = [b.loading for a, b in pairwise(loads) if a.loading == b.loading]
    if len(loads) > 2 and len(read_again) == 1 and len(taken := read_again[0].indications) == 2:
        copies += read_again if taken[0] == taken[1] else []
    for load, nominal in zip(loads, nominal_loads(loads), strict=True):
        if load.loading.weights and load.loading in copies:
            yield finding("load-doubled", load=written(nominal, balance.unit))


class _Errors:
    """The errors of one range against a straight line through zero, which is what a wrong span gives."""

    def __init__(
        self, job: BalanceJob, tests: BalanceTests, group: Sequence[tuple[LoadResult, Decimal]]
    ) -> None:
        self.job, self.balance, self.noise = job, job.balance, _noise(job.balance, tests)
        self.loads, self.nominals = [load for load, _ in group], [nominal for _, nominal in group]
        self.d = [float(job.balance.intervals[load.interval].d_mg) for load in self.loads]
        self.x = [float(nominal) / d for nominal, d in zip(self.nominals, self.d, strict=True)]
        self.y = [load.error_mg / d for load, d in zip(self.loads, self.d, strict=True)]

    def findings(self) -> Iterator[Finding]:
        everything = range(len(self.loads))
        pieces = [weight.nominal.base for weight in self.job.standards]
        if sum(map(bool, self.x)) < 3:
            # Too few to draw a line without one of them. Only one of the job's own weights explains enough.
            for i in everything:
                if found := self._piece(Gap(i, self.y[i], self.noise, self._U(i)), pieces):
                    yield found
                    return
        else:
            gap = min(map(self._left_out, everything), key=lambda each: each[0])[1]
            size = abs(gap.size) * self.d[gap.index]
            if gap.exceeds(_SUSPECT):
                pieces += [n * Decimal(10) ** math.floor(math.log10(size)) for n in (1, 2, 5, 10)]
                code = "load-outlying" if gap.exceeds(_OUTLYING) else "load-suspect"
                off = finding(code, load=self._name(gap.index), gap=figure(self.balance, size))
                yield self._piece(gap, pieces) or off
                return
        # Two mistakes, or one weight in several loads, hide each other above.
        slope, _ = self._line(everything)
        size, worst = max((abs(self.y[i] - slope * self.x[i]), i) for i in everything)
        if size > max(_GROSS, 10 * self._U(worst), 1e-4 * max(self.x)):
            shown = figure(self.balance, size * self.d[worst])
            yield finding("errors-not-linear", load=self._name(worst), gap=shown)

    def _line(self, points: Sequence[int]) -> tuple[float, float]:
        """Its slope by least squares, and the sum of the squared loads."""
        squares = math.fsum(self.x[i] ** 2 for i in points)
        return (math.fsum(self.x[i] * self.y[i] for i in points) / squares if squares else 0.0), squares

    def _left_out(self, index: int) -> tuple[float, Gap]:
        """How well the others fit a line, and how far this one is from it."""
        others = [i for i in range(len(self.loads)) if i != index]
        slope, squares = self._line(others)
        dof = sum(bool(self.x[i]) for i in others) - 1
        misfit = math.sqrt(math.fsum((self.y[i] - slope * self.x[i]) ** 2 for i in others) / dof)
        # A line through small loads says little about a large one.
        leverage = math.sqrt(1 + self.x[index] ** 2 / squares)
        size = self.y[index] - slope * self.x[index]
        return misfit, Gap(index, size, max(misfit, self.noise) * leverage, self._U(index))

    def _piece(self, gap: Gap, pieces: Sequence[Decimal]) -> Finding | None:
        """The weight that was on the pan but not in the list, or the other way round."""
        if not gap.exceeds(_OUTLYING):
            return None
        d, listed = self.d[gap.index], self.loads[gap.index].loading.weights
        for piece in pieces if gap.size > 0 else [weight.nominal.base for weight in listed]:
            if abs(abs(gap.size) - float(piece) / d) <= 2 * max(gap.U, gap.scatter):
                code = "load-lacks-weight" if gap.size > 0 else "load-has-extra-weight"
                return finding(code, load=self._name(gap.index), piece=figure(self.balance, float(piece)))
        return None

    def _U(self, index: int) -> float:
        """Without the linearity of the former DKD method, which one mistyped error would itself inflate."""
        load = self.loads[index]
        linearity = sum(line.u_mg**2 for line in load.budget if line.name == "linearity")
        return float(load.k * math.sqrt(max(load.u_mg**2 - linearity, 0.0)) / self.d[index])

    def _name(self, index: int) -> Quantity:
        return written(self.nominals[index], self.balance.unit)


def of_scale_interval(job: BalanceJob) -> Iterator[Finding]:
    """The findings on a stated d that does not fit the steps in which the indications change."""
    balance = job.balance
    errors: dict[Decimal, list[Decimal]] = defaultdict(list)  # indications less their loads, by d
    ranges: dict[Decimal, list[Decimal]] = defaultdict(list)  # of each test at one load

    def step(load: Decimal, range_index: int | None) -> Decimal:
        return balance.service_d_mg or balance.intervals[balance.interval_of(load, range_index)].d_mg

    for tests in filter(None, (job.tests, job.as_found)):
        at_one_load: tuple[Repeatability | Eccentricity, ...] = (*tests.repeatability, *tests.eccentricity)
        for test in at_one_load:
            d = step(test.load_mg, test.range_index)
            errors[d] += [each - test.indications[0] for each in test.indications]
            ranges[d].append(max(test.indications) - min(test.indications))
        for loading in tests.errors:
            nominal = sum((weight.nominal.base for weight in loading.weights), Decimal(0))
            d = step(max(nominal, *loading.indications), loading.range_index)
            errors[d] += [each - nominal for each in loading.indications]
    for d, seen in errors.items():
        shown, widest = figure(balance, float(d)), max(ranges[d], default=Decimal(0))
        if 0 < 20 * widest < d:
            yield finding("d-too-coarse", d=shown, seen=figure(balance, float(widest)))
        # Errors as found may be round by chance. Readings at one load that differ are not.
        elif (widest or len(set(seen) - {Decimal(0)}) > 2) and not any(each % (10 * d) for each in seen):
            factor = 10 if any(each % (100 * d) for each in seen) else 100
            code = "d-unused" if factor == 10 else "d-too-fine"
            yield finding(code, d=shown, seen=figure(balance, float(factor * d)))


def of_adjustment(
    job: BalanceJob, found: Sequence[LoadResult], left: Sequence[LoadResult]
) -> Iterator[Finding]:
    """A finding if the balance is worse as left than as found, which suggests swapped stages."""
    before, after = (max(loads, key=lambda load: abs(load.error_mg)) for loads in (found, left))
    as_far = max(load.load_mg for load in found) >= 0.9 * after.load_mg
    if as_far and abs(after.error_mg) > 2 * abs(before.error_mg) + after.U_mg:
        small, large = (figure(job.balance, abs(load.error_mg), 2) for load in (before, after))
        yield finding("worse-as-left", found=small, left=large)
