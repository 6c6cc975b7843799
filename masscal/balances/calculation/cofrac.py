"""Cofrac 2089: the uncertainty of the errors, U(EI), and that of the balance in use, U(IP)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from statistics import fmean, linear_regression
from typing import Any, Literal

from masscal.balances.calculation import rules
from masscal.balances.calculation.job import BalanceJob, BalanceTests, TestLoad
from masscal.balances.calculation.result import ErrorCurve, InUse, LoadResult, MethodResult, UncertaintyLine
from masscal.balances.calculation.terms import evaluate, largest_difference, stated_drift
from masscal.core.errors import InputError
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.metrology import air
from masscal.metrology.buoyancy import CONVENTIONAL_DENSITY
from masscal.metrology.standards import instability_inputs
from masscal.uncertainty import Input

NAME = "Cofrac 2089"
FEWEST_REPEATS = 5
K = 2.0
USUAL_AIR_CHANGE = 0.05 * air.CONVENTIONAL_AIR_DENSITY

Way = Literal["reference", "alternate", "quadrature"]


@dataclass(frozen=True, kw_only=True)
class AirExtremes:
    """The lowest and the highest of each, in °C, hPa and %."""

    temperature: tuple[float, float]
    pressure: tuple[float, float]
    humidity: tuple[float, float]

    def density(self, formula: str) -> float:
        """The mean over the eight corners."""
        corners = product(self.temperature, self.pressure, self.humidity)
        return fmean(float(air.FORMULAS[formula].density(*corner)) for corner in corners)


@dataclass(frozen=True, kw_only=True)
class CofracOptions:
    """The choices that Cofrac 2089 leaves to the laboratory."""

    in_use: Way = "reference"  # the one stated first
    air_change: float | None = None  # kg/m3, between calibration and use
    climates: tuple[AirExtremes, AirExtremes] | None = None  # in calibration and in use
    durability: float = 0.0  # of the errors, a relative standard uncertainty from their history
    display_span: float = 0.0  # where the display wanders over more than d
    off_centre: bool = False  # the test loads could not be centred


@dataclass(frozen=True)
class _Statement:
    """U(IP) in one range: as the method gives it, and as a straight line from zero."""

    U_at: Callable[[float], float]
    U_zero: float
    slope: float


def calculate(job: BalanceJob, tests: BalanceTests) -> MethodResult:
    """U(EI) at each load and, as left with a [use] table, U(IP). Refuses tares and substitution loads."""
    options = job.options.get("cofrac", CofracOptions())
    assert isinstance(options, CofracOptions)
    rules.refuse_substitution(tests, NAME)
    if any(each.tare_mg for each in tests.errors):
        mend = msg('Leave those loads out, or choose the method "cg18"')
        raise InputError(
            msg("{method} has no rule for loads on a tare", method=NAME),
            mend,
            place="[[errors]]",
            code="tare-not-in-method",
        )
    loads = tuple(_error(job, tests, options, each) for each in tests.errors)
    if job.use is None or tests is not job.tests:  # the balance is not used as it was found
        return MethodResult(loads=loads)

    findings = []
    change = _air_change(job, options)
    if change is None:
        change = USUAL_AIR_CHANGE
        findings.append(finding("air-change-assumed"))
    ranges = [_Range(job, tests, options, i, loads, change) for i in range(len(job.balance.intervals))]
    ways = dict.fromkeys((options.in_use, "reference", "alternate"))
    if lone := [each for each in ranges if len({load.load_mg for load in each.loads}) < 2]:
        if options.in_use == "alternate":
            problem = msg(
                "the alternate method needs two different loads in range {number}", number=lone[0].index + 1
            )
            raise InputError(
                problem,
                msg('Add a load, or write in_use = "reference"'),
                place="[[errors]]",
                code="too-few-loads-for-alternate",
            )
        del ways["alternate"]
        findings.append(finding("alternate-not-given", range=lone[0].index + 1))
    in_use = tuple(
        _in_use(job, ranges, way, corrected, findings)
        for way in ways
        for corrected in ((False,) if way == "quadrature" else (False, True))
    )
    return MethodResult(
        loads=loads,
        curves=tuple(each.curve for each in ranges),
        in_use=in_use,
        findings=tuple(findings),
        details={"air_density_change_kg_m3": change, "ranges": [each.details() for each in ranges]},
    )


def _error(job: BalanceJob, tests: BalanceTests, options: CofracOptions, loading: TestLoad) -> LoadResult:
    index = rules.interval_of(job.balance, loading)
    load = rules.reference_value(job, loading.weights)
    span = rules.needed(job.temperature_range, NAME, "temperature_range", "[procedure]", "0.5 K")
    drift = rules.temperature_coefficient(job, NAME) * span * load
    calibrated = [
        replace(weight, instability=stated_drift(weight))
        for weight in loading.weights
        if rules.at_certified_value(job, weight)
    ]
    lines = _reading(job, tests, options, index, in_test=True) | {
        "standard": rules.standard_inputs(job, loading.weights, 1 / 2),
        # Never less than the uncertainty of calibration, as in LAB GTA 22; a class covers it.
        "instability": instability_inputs(calibrated, "gta22"),
        "temperature": [Input.from_half_width("temperature", 0.0, drift, source="C ΔT x")],
    }
    if options.off_centre:
        u = _eccentricity(job, tests, index)[1] * load
        lines["eccentricity"] = [Input("eccentricity", 0.0, u, distribution="triangular", source="its test")]
    return rules.load_result(loading, index, load, lines)


def _reading(
    job: BalanceJob, tests: BalanceTests, options: CofracOptions, index: int, *, in_test: bool
) -> rules.Lines:
    """The terms that do not grow with the load."""
    balance = job.balance
    own = [t for t in tests.repeatability if balance.interval_of(t.load_mg, t.range_index) == index]
    if not own:
        raise rules.no_test(NAME, "repeatability", balance, index)
    lines = {"repeatability": [rules.repeatability(own, FEWEST_REPEATS, NAME)]}
    for name, shown_in in (
        ("resolution-zero", index if balance.multiple_range else 0),
        ("resolution", index),
    ):
        d = (balance.service_d_mg if in_test else None) or balance.intervals[shown_in].d_mg
        width = max(float(d), options.display_span)
        source = "d" if width == float(d) else "span of the display"
        lines[name] = [Input.from_half_width(name, 0.0, width, distribution="triangular", source=source)]
    return lines


def _eccentricity(job: BalanceJob, tests: BalanceTests, index: int) -> tuple[float, float]:
    """The standard uncertainty at the test load, and relative to it."""
    balance = job.balance
    own = [t for t in tests.eccentricity if balance.interval_of(t.load_mg, t.range_index) == index]
    # In a multi-interval instrument a third of a partial range's Max may well be shown in a lower one.
    usable = own if own or balance.multiple_range else list(tests.eccentricity)
    if not usable:
        raise rules.no_test(NAME, "eccentricity", balance, index)
    worst = max(usable, key=lambda test: largest_difference(test) / float(test.load_mg))
    u = largest_difference(worst) / math.sqrt(6)
    return u, u / float(worst.load_mg)


def _air_change(job: BalanceJob, options: CofracOptions) -> float | None:
    if options.climates is None:
        return options.air_change
    calibration, use = options.climates
    return use.density(job.air_formula) - calibration.density(job.air_formula)


def _combined(**terms: float) -> float:
    return evaluate({name: [Input(name, 0.0, u)] for name, u in terms.items()})[0].u


class _Range:
    """One range, which the guide treats as a balance of its own."""

    def __init__(
        self,
        job: BalanceJob,
        tests: BalanceTests,
        options: CofracOptions,
        index: int,
        loads: Sequence[LoadResult],
        air_change: float,
    ) -> None:
        assert job.use is not None
        self.index = index
        self.max = float(job.balance.intervals[index].max_mg)
        self.low = (
            0.0 if job.balance.multiple_range or not index else float(job.balance.intervals[index - 1].max_mg)
        )
        self.loads = [load for load in loads if load.interval == index and load.loading.weights]
        if not self.loads:
            raise rules.no_test(NAME, "errors", job.balance, index)
        span = rules.needed(job.use.temperature_range, NAME, "temperature_range", "[use]", "2 K")
        self.reading = evaluate(_reading(job, tests, options, index, in_test=False))[0].u
        self.eccentricity, relative_eccentricity = _eccentricity(job, tests, index)
        self.conditions = {
            "temperature": rules.temperature_coefficient(job, NAME) * span / math.sqrt(3),
            "eccentricity": relative_eccentricity,
            "buoyancy": abs(air_change) / (math.sqrt(3) * CONVENTIONAL_DENSITY),
        }
        self.m = max(load.u_mg / load.load_mg for load in self.loads)
        self.g = max(abs(load.error_mg) / (2 * load.load_mg) for load in self.loads)
        self.history = options.durability
        self.durability = max(self.m, self.history)
        slope, intercept = linear_regression(
            [0.0, *(load.load_mg for load in self.loads)], [0.0, *(load.error_mg for load in self.loads)]
        )
        several = len(job.balance.intervals) > 1
        self.curve = ErrorCurve(coefficients=(intercept, slope), range_index=index if several else None)

    def residual(self, load: LoadResult) -> float:
        return abs(load.error_mg - self.curve.at(load.load_mg))

    def reference(self, corrected: bool) -> _Statement:
        model = max(map(self.residual, self.loads)) if corrected else 0.0
        alpha = _combined(reading=self.reading, model=model)
        error = self.m if corrected else self.m + self.g
        beta = _combined(error=error, durability=self.durability, **self.conditions)
        return _Statement(lambda x: K * (alpha + beta * x), K * alpha, K * beta)

    def at_loads(self, corrected: bool) -> list[float]:
        """U(IP) of the alternate method at each load."""
        return [
            K
            * _combined(
                reading=self.reading,
                error=load.u_mg if corrected else load.u_mg + abs(load.error_mg) / 2,
                model=self.residual(load) if corrected else 0.0,
                durability=max(load.u_mg, self.history * load.load_mg),
                **{name: w * load.load_mg for name, w in self.conditions.items()},
            )
            for load in self.loads
        ]

    def alternate(self, corrected: bool) -> _Statement:
        slope, intercept = linear_regression([load.load_mg for load in self.loads], self.at_loads(corrected))
        # A fitted line may dive under what a bare reading is worth, or even under zero.
        return _Statement(lambda x: max(intercept + slope * x, K * self.reading), intercept, slope)

    def quadrature(self, corrected: bool) -> _Statement:
        """The article of 2010: all terms in quadrature, with a constant eccentricity."""
        relative = self.conditions | {"error": self.m + self.g, "durability": self.durability}

        def U_at(x: float) -> float:
            terms = {name: w * x for name, w in relative.items()} | {"eccentricity": self.eccentricity}
            return K * _combined(reading=self.reading, **terms)

        slope = (U_at(self.max) - U_at(self.low)) / (self.max - self.low)
        return _Statement(U_at, U_at(self.low) - slope * self.low, slope)

    def details(self) -> dict[str, Any]:
        relative = self.conditions | {"error": self.m, "half_error": self.g, "durability": self.durability}
        return {
            "u_reading_mg": self.reading,
            **{f"u_{name}_relative": w for name, w in relative.items()},
            "loads_mg": [load.load_mg for load in self.loads],
            "residuals_mg": [self.residual(load) for load in self.loads],
            "alternate_uncorrected_U_mg": self.at_loads(False),
            "alternate_corrected_U_mg": self.at_loads(True),
        }


def _in_use(
    job: BalanceJob, ranges: Sequence[_Range], way: str, corrected: bool, findings: list[Finding]
) -> InUse:
    state = {"reference": _Range.reference, "alternate": _Range.alternate, "quadrature": _Range.quadrature}[
        way
    ]
    statements = [state(each, corrected) for each in ranges]
    lines = []
    for each, stated in zip(ranges, statements, strict=True):
        U_low = stated.U_zero + stated.slope * each.low
        line = UncertaintyLine(low_mg=each.low, high_mg=each.max, U_low_mg=U_low, slope=stated.slope)
        lines.append(line)
        if way == "alternate" and min(U_low, line.at(each.max)) < K * each.reading:
            floor = rules.figure(job.balance, K * each.reading, 2)
            if (low := finding("alternate-line-low", range=each.index + 1, U=floor)) not in findings:
                findings.append(low)
    return InUse(
        name=way,
        corrected=corrected,
        lines=tuple(lines),
        U_at=lambda reading: statements[job.balance.interval_of(reading)].U_at(reading),
    )
