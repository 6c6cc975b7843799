"""NISTIR 6919: the uncertainty of the calibration at each test load, and whether it is reasonable."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Literal

from masscal.balances.calculation import rules
from masscal.balances.calculation.job import BalanceJob, BalanceTests
from masscal.balances.calculation.result import LoadResult, MethodResult
from masscal.balances.calculation.verdicts import mpe_at, nominal_loads
from masscal.core.errors import InputError
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.metrology.stated import UncertainValue
from masscal.uncertainty import Input

NAME = "NISTIR 6919"
FEWEST_REPEATS = 7
MOST_SUBSTITUTIONS = 3
# The guide asks that a U far below d, or very large, be looked into, and gives no limits. These are ours.
PLAUSIBLE_U_IN_D = (0.5, 100.0)

Site = Literal["laboratory", "semi-controlled", "uncontrolled"]


@dataclass(frozen=True)
class Disturbance:
    """Wind or vibration: the largest departure from the reported reading, or the spread of a record."""

    size: float
    recorded: bool = False


@dataclass(frozen=True, kw_only=True)
class NistirOptions:
    """The site, the sources of uncertainty and the tolerance that NISTIR 6919 asks about."""

    site: Site = "semi-controlled"  # unstated, the one of the two indoor sites that claims less
    control_chart: tuple[float, ...] = ()  # its standard deviation, for each range
    discrimination: bool = False  # the test was passed
    wind: Disturbance | None = None
    vibration: Disturbance | None = None
    independent_weights: bool = False
    extra: Mapping[str, UncertainValue] = field(default_factory=dict)
    k: float = 2.0
    k_reason: str = ""
    handbook_44: Literal["I", "III L"] | None = None  # else the tolerance is the user's MPE
    uncertainty_ratio: float = 3.0  # U stays below the tolerance over this
    display_resolution: bool = True
    rounded_factors: bool = False

    @property
    def uniform(self) -> float:
        """1/√3, for a rectangular distribution; or the guide's rounded 0.577."""
        return 0.577 if self.rounded_factors else 1 / math.sqrt(3)

    @property
    def half_division(self) -> float:
        """1/√12, for rounding to d; or the guide's rounded 0.29."""
        return 0.29 if self.rounded_factors else 1 / math.sqrt(12)


def calculate(job: BalanceJob, tests: BalanceTests) -> MethodResult:
    """U at each test load, and its assessment. The method gives no uncertainty in use."""
    options = job.options.get("nistir", NistirOptions())
    assert isinstance(options, NistirOptions)
    _check(job, tests, options)
    loads, findings = [], []
    ballast, nominal_ballast = 0.0, 0.0
    replaced: list[list[Input]] = []
    for loading in tests.errors:
        index = rules.interval_of(job.balance, loading, nominal_ballast)
        load = ballast + rules.reference_value(job, loading.weights)
        s_p, estimated = _process(job, tests, options, index)
        on_pan = rules.standard_inputs(job, loading.weights, options.uniform)
        lines = {
            "repeatability": [s_p],
            # Example 2 counts the weights once, however often ballast has replaced them.
            "standard": max([on_pan, *replaced], key=lambda inputs: sum(each.u for each in inputs)),
        }
        if estimated and options.site != "laboratory":
            if options.display_resolution:
                u = options.half_division * _d(job, index)
                lines["resolution"] = [_uniform("resolution", u, "d, as s_p is not measured")]
            else:
                findings.append(finding("display-resolution-left-out"))
        if count := len(replaced):
            lines["substitution"] = [Input("substitution", 0.0, count * s_p.u, source=f"{count} × s_p")]
        lines |= _surroundings(job, options, load)
        independent = options.independent_weights
        loads.append(rules.load_result(loading, index, load, lines, options.k, independent=independent))
        if loading.substituted is not None:
            ballast = load + float(loading.substituted) - rules.indication(loading)
            nominal_ballast += float(sum(weight.nominal.base for weight in loading.weights))
            replaced.append(on_pan)
    if job.temperature_range and job.balance.temperature_coefficient is None:
        findings.append(finding("temperature-left-out"))
    assessed = [_assessment(job, options, *each) for each in zip(loads, nominal_loads(loads), strict=True)]
    for result, assessment in zip(loads, assessed, strict=True):
        findings += _unreasonable(job, result, assessment)
    return MethodResult(
        loads=tuple(loads),
        findings=tuple(each for i, each in enumerate(findings) if each not in findings[:i]),
        details={
            "site": options.site,
            "k_reason": options.k_reason,
            "largest_U_mg": max((load.U_mg for load in loads), default=None),
            "assessment": assessed,
        },
    )


def _check(job: BalanceJob, tests: BalanceTests, options: NistirOptions) -> None:
    if (count := sum(each.substituted is not None for each in tests.errors)) > MOST_SUBSTITUTIONS:
        problem = msg(
            "{method} allows {limit} substitutions, and there are {count}",
            method=NAME,
            limit=MOST_SUBSTITUTIONS,
            count=count,
        )
        raise InputError(
            problem,
            msg('Use more weights, or choose the method "cg18"'),
            place="[[errors]]",
            code="too-many-substitutions",
        )
    if options.control_chart and len(options.control_chart) != (ranges := len(job.balance.intervals)):
        problem = msg(
            "control_chart has {count} values for {ranges} ranges",
            count=len(options.control_chart),
            ranges=ranges,
        )
        raise InputError(
            problem,
            msg("State one standard deviation for each range"),
            place="[nistir]",
            code="control-chart-count",
        )
    weights = (weight for each in tests.errors for weight in each.weights)
    if options.independent_weights and not all(rules.at_certified_value(job, each) for each in weights):
        problem = msg("weights used at their nominal values cannot count as independent")
        raise InputError(
            problem,
            msg("Remove independent_weights, or use certified values"),
            place="[nistir]",
            code="nominal-weights-not-independent",
        )


def _d(job: BalanceJob, index: int) -> float:
    return float(job.balance.service_d_mg or job.balance.intervals[index].d_mg)


def _uniform(name: str, u: float, source: str) -> Input:
    return Input(name, 0.0, u, distribution="rectangular", source=source)


def _process(job: BalanceJob, tests: BalanceTests, options: NistirOptions, index: int) -> tuple[Input, bool]:
    """s_p by the guide's order of preference, and whether it had to be estimated from d."""
    if options.control_chart:
        return Input("repeatability", 0.0, options.control_chart[index], source="control chart"), False
    balance = job.balance
    own = [t for t in tests.repeatability if balance.interval_of(t.load_mg, t.range_index) == index]
    if own:
        if (measured := rules.repeatability(own, FEWEST_REPEATS, NAME)).u:
            return replace(measured, dof=math.inf), False  # the guide knows no degrees of freedom
    elif options.site == "laboratory" or tests.repeatability:
        # An estimate from d could be less than what another range was seen to scatter.
        raise rules.no_test(NAME, "repeatability", balance, index)
    if options.discrimination:
        u, source = options.half_division * _d(job, index), "d, discrimination test passed"
    else:
        u, source = options.uniform * _d(job, index), "d, no discrimination test"
    return _uniform("repeatability", u, source), True


def _surroundings(job: BalanceJob, options: NistirOptions, load: float) -> rules.Lines:
    lines = {}
    for name, seen in (("wind", options.wind), ("vibration", options.vibration)):
        if seen and seen.recorded:
            lines[name] = [Input(name, 0.0, seen.size, source="recorded readings")]
        elif seen:
            lines[name] = [_uniform(name, options.uniform * seen.size, "largest departure")]
    if job.temperature_range and job.balance.temperature_coefficient:
        drift = abs(job.balance.temperature_coefficient * job.temperature_range * load)
        lines["temperature"] = [_uniform("temperature", options.uniform * drift, "C ΔT x")]
    lines["extra"] = [stated.as_input(f"extra {name}", name) for name, stated in options.extra.items()]
    return lines


def _tolerance(job: BalanceJob, options: NistirOptions, load: LoadResult, nominal: Decimal) -> float | None:
    """The maintenance tolerance of Handbook 44, or the user's own."""
    d = float(job.balance.intervals[load.interval].d_mg)
    divisions = round(float(nominal) / d)
    if options.handbook_44 == "I":
        return d * (1 if divisions <= 50_000 else 2 if divisions <= 200_000 else 3)
    if options.handbook_44 == "III L":
        return d * max(1, math.ceil(divisions / 500))
    return mpe_at(job.balance, nominal)


def _assessment(
    job: BalanceJob, options: NistirOptions, load: LoadResult, nominal: Decimal
) -> dict[str, Any]:
    largest = max(load.budget, key=lambda line: line.u_mg)
    tolerance = _tolerance(job, options, load, nominal)
    limit = None if tolerance is None else tolerance / options.uncertainty_ratio
    return {
        "load_mg": load.load_mg,
        "largest_component": largest.name,
        "k_times_largest_mg": load.k * largest.u_mg,
        "tolerance_mg": tolerance,
        "limit_mg": limit,
        "below_limit": None if limit is None else load.U_mg < limit,
    }


def _unreasonable(job: BalanceJob, load: LoadResult, assessment: Mapping[str, Any]) -> Iterator[Finding]:
    balance, d = job.balance, _d(job, load.interval)
    at, U = rules.figure(balance, load.load_mg), rules.figure(balance, load.U_mg, 2)
    if not PLAUSIBLE_U_IN_D[0] <= load.U_mg / d <= PLAUSIBLE_U_IN_D[1]:
        yield finding("uncertainty-implausible", load=at, U=U, d=rules.figure(balance, d, 1))
    if assessment["below_limit"] is False:
        limit = rules.figure(balance, assessment["limit_mg"])
        largest = rules.figure(balance, assessment["k_times_largest_mg"] / load.k, 2)
        yield finding("uncertainty-above-limit", load=at, U=U, limit=limit, largest=largest)
