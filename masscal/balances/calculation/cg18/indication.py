"""The uncertainty of an indication (cg-18 7.1.1)."""

import math
from dataclasses import dataclass
from decimal import Decimal

from masscal.balances.calculation import terms
from masscal.balances.calculation.cg18.options import Cg18Options
from masscal.balances.calculation.job import Balance, BalanceTests, Repeatability
from masscal.core.errors import InputError
from masscal.core.rounding import format_quantity, mass_figure
from masscal.core.translation import msg
from masscal.uncertainty import Input

Lines = dict[str, list[Input]]

_HEAVY_MG = 100_000_000  # 5.1: from 100 kg, three loadings are enough


def rectangular(name: str, half_width: float, source: str) -> list[Input]:
    """A budget line of one input with value zero and u = half_width/√3."""
    return [Input.from_half_width(name, 0.0, half_width, source=source)]


def check_repeatability(tests: BalanceTests, options: Cg18Options) -> None:
    """Refuse a repeatability test that is missing, or has fewer loadings than 5.1 asks for."""
    place = "[[repeatability]]"
    if not tests.repeatability:
        raise InputError(
            msg("cg-18 needs a repeatability test"),
            msg("Add one of 5 readings or more"),
            place=place,
            code="test-missing",
        )
    for test in tests.repeatability:
        if (count := len(test.indications)) < (least := 3 if test.load_mg >= _HEAVY_MG else 5):
            load = format_quantity(mass_figure(test.load_mg))
            problem = msg(
                "the repeatability test at {load} has too few readings: {count}", load=load, count=count
            )
            raise InputError(
                problem,
                msg("Take at least {least}, as cg-18 5.1 asks", least=least),
                place=place,
                code="too-few-repeats",
            )
    if (options.repeatability_test or 0) > len(tests.repeatability):
        problem = msg(
            "there is no repeatability test {number}",
            number=options.repeatability_test,
        )
        mend = msg("Write a number from 1 to {count}", count=len(tests.repeatability))
        raise InputError(problem, mend, place="[cg18], repeatability_test", code="unknown-repeatability-test")


@dataclass(frozen=True)
class IndicationModel:
    """The uncertainty of any indication, from the tests of repeatability and eccentricity (7.1.1)."""

    balance: Balance
    tests: BalanceTests
    options: Cg18Options

    @property
    def eccentricity(self) -> float:
        """|ΔIecc|max / Lecc, of the worst test."""
        ratios = (terms.largest_difference(test) / float(test.load_mg) for test in self.tests.eccentricity)
        return max(ratios, default=0.0)

    def scale_intervals(self, interval: int) -> tuple[float, float]:
        """d at zero and under load. A range of a multiple-range instrument has one d throughout."""
        each = self.balance.intervals
        return float(each[interval if self.balance.multiple_range else 0].d_mg), float(each[interval].d_mg)

    def own_tests(self, interval: int) -> list[Repeatability]:
        """The repeatability tests made in an interval, or the one that the options choose for all."""
        if chosen := self.options.repeatability_test:
            return [self.tests.repeatability[chosen - 1]]
        interval_of = self.balance.interval_of
        return [t for t in self.tests.repeatability if interval_of(t.load_mg, t.range_index) == interval]

    def repeatability_at(self, load: Decimal | float, interval: int) -> Repeatability:
        """The test that applies at a load (7.1.1.3).

        The interval's own tests take precedence; of two around the load, the one with the larger s.
        """
        tests = self.own_tests(interval) or self.tests.repeatability
        below = max((t.load_mg for t in tests if t.load_mg <= load), default=None)
        above = min((t.load_mg for t in tests if t.load_mg >= load), default=None)
        return max((t for t in tests if t.load_mg in (below, above)), key=terms.standard_deviation)

    def worst_repeatability(self, interval: int) -> Repeatability:
        """The test with the largest s in an interval, which applies to any reading in use."""
        tests = self.own_tests(interval)
        tests = tests or [self.repeatability_at(self.balance.intervals[interval].max_mg, interval)]
        return max(tests, key=terms.standard_deviation)

    def lines(self, indication: float, load: Decimal, interval: int, count: int) -> Lines:
        """The budget lines of the mean of `count` indications at calibration (7.1.1-2 to -10).

        `load` is nominal, and zero for no load.
        """
        d_zero, d_load = self.scale_intervals(interval)
        if self.balance.service_d_mg:
            d_zero = d_load = float(self.balance.service_d_mg)
        elif self.options.fine_zero:
            d_zero /= 2  # 7.1.1-2c
        lines = {
            "repeatability": repeatability(self.repeatability_at(load, interval), count),
            "resolution-zero": rectangular("rounding at zero", d_zero / 2, "cg-18 7.1.1-2"),
        }
        if load:
            size = abs(indication)
            lines["resolution"] = rectangular("rounding under load", d_load / 2, "cg-18 7.1.1-3")
            if self.tests.eccentricity:
                half_width = size * self.eccentricity / 2
                lines["eccentricity"] = rectangular("eccentricity", half_width, "cg-18 7.1.1-10")
            if self.tests.zero_return_mg:
                half_width = size * float(abs(self.tests.zero_return_mg) / self.balance.max_mg)
                lines["creep"] = rectangular("creep", half_width, "cg-18 7.4.4-7")
        return lines


def repeatability(test: Repeatability, count: int = 1) -> list[Input]:
    """s/√count: 7.1.1-5 for one indication, and 7.1.1-6 for a mean."""
    u = terms.standard_deviation(test) / math.sqrt(count)
    source = f"cg-18 7.1.1-{5 if count == 1 else 6}"
    return [Input("repeatability", 0.0, u, dof=len(test.indications) - 1, source=source)]
