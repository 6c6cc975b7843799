"""One set of tests by cg-18, from the errors to the minimum weight."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from masscal.balances.calculation import terms
from masscal.balances.calculation.cg18 import buoyancy, curve, loads
from masscal.balances.calculation.cg18.effects import effects
from masscal.balances.calculation.cg18.indication import IndicationModel, check_repeatability
from masscal.balances.calculation.cg18.options import Cg18Options
from masscal.balances.calculation.cg18.use import WeighingInUse, minimum_weight, on_line, statements
from masscal.balances.calculation.job import BalanceJob, BalanceTests, Use
from masscal.balances.calculation.result import MethodResult
from masscal.core.errors import InputError
from masscal.core.findings import Finding, finding
from masscal.core.rounding import mass_figure
from masscal.core.translation import msg
from masscal.uncertainty import GumResult, coverage_factor

_ROWS = (*range(1, 21), 25, 30, 35, 40, 45, 50, 100)  # JCGM 100 table G.2
_DOMINANT = {"rectangular": 1.65, "triangular": 1.90, "arcsine": 1.41}


def factor(result: GumResult, options: Cg18Options) -> float:
    """k from the effective degrees of freedom or, if the options allow, from a dominant term (B4)."""
    if options.dominant_term and (k := _by_dominant_term(result)):
        return k
    if options.coverage == "student":
        return result.k()
    if options.coverage == "student-rounded" or math.isinf(result.dof):
        return round(result.k(), 2)
    row = max((each for each in _ROWS if each <= result.dof + 1e-6), default=1)
    return round(coverage_factor(row), 3 if row == 100 else 2)


def _by_dominant_term(result: GumResult) -> float | None:
    """B4: one term with limits, or two rectangular ones, beside which the rest is 0.3 or less."""
    first, second, *_ = sorted(result.contributions, key=lambda each: -abs(each.u))

    def dominates(u: float) -> bool:
        return result.u**2 - u**2 <= (0.3 * u) ** 2

    if dominates(first.u):
        return _DOMINANT.get(first.input.distribution)
    shapes = {first.input.distribution, second.input.distribution}
    if shapes == {"rectangular"} and dominates(math.hypot(first.u, second.u)):
        beta = (abs(first.u) - abs(second.u)) / (abs(first.u) + abs(second.u))
        return (1 - math.sqrt(0.05 * (1 - beta**2))) / math.sqrt((1 + beta**2) / 6)  # B4-1
    return None


_LEAST_LOADS = 5  # 5.2, zero included

# The points of each curve: by range, or under None those of the whole instrument.
Groups = dict[int | None, list[loads.ErrorPoint]]


def calculate(job: BalanceJob, tests: BalanceTests) -> MethodResult:
    """The errors (7.1) and their curve (C2.2) and, as left with a [use] table, the uncertainty in use.

    That includes the minimum weight (appendix G) if an accuracy is required.
    """
    options = job.options.get("cg18")
    options = options if isinstance(options, Cg18Options) else Cg18Options()
    as_left = tests == job.tests  # nobody weighs on the balance as it was found
    check_repeatability(tests, options)
    if not any(loading.weights for loading in tests.errors):
        raise InputError(
            msg("cg-18 needs a test of errors"),
            msg("Add 5 loads or more"),
            place="[[errors]]",
            code="test-missing",
        )

    instrument = IndicationModel(job.balance, tests, options)
    case = buoyancy.choose(job, tests, options)
    points = list(loads.points(instrument, job.certified_values, case))
    groups: Groups = {None: points}
    if job.balance.multiple_range:
        ranges = range(len(job.balance.intervals))
        groups = {i: [p for p in points if p.result.interval == i] for i in ranges}
    fits = {
        i: curve.fit(group, options, instrument.scale_intervals(i or 0)[0], i)
        for i, group in groups.items()
        if any(point.nominal for point in group)
    }
    outcome = MethodResult(
        loads=tuple(point.result for point in points),
        curves=tuple(fit.curve for fit in fits.values()),
        findings=(*_of_tests(tests, groups), *case.findings, *_of_fits(list(fits.values()), options)),
        details=_details(case, points, list(fits.values())),
    )
    return _with_use(outcome, instrument, job.use, groups) if job.use and as_left else outcome


def _with_use(outcome: MethodResult, instrument: IndicationModel, use: Use, groups: Groups) -> MethodResult:
    balance = instrument.balance
    curves = {each.range_index: each for each in outcome.curves}
    weighings = []
    for interval in range(len(balance.intervals)):
        key = interval if balance.multiple_range else None
        if key not in curves:
            problem = msg("the uncertainty in use needs the errors of range {number}", number=interval + 1)
            raise InputError(
                problem,
                msg("Add test loads in that range, or remove [use]"),
                place="[[errors]]",
                code="range-not-tested",
            )
        weighings.append(
            WeighingInUse(instrument, interval, curves[key], effects(instrument, use, groups[key]))
        )
    corrected, uncorrected = statements(balance, weighings)

    found = []
    if "adjustment" not in weighings[0].effects and not instrument.options.use.adjusted:
        found.append(finding("cg18-adjustment-drift-unknown"))
    largest = max(point.nominal for group in groups.values() for point in group)
    if 10 * largest < 9 * balance.max_mg:  # 5.2 lets a load miss its target by 0.1 Max
        found.append(finding("cg18-use-extrapolated", load=mass_figure(largest)))
    # A curve can pass C2.2-2a through sm alone, which the uncertainty in use takes in only by u(â).
    for load in outcome.loads:
        weighing, reading = weighings[load.interval], load.indication_mg
        if abs(load.error_mg - weighing.curve.at(reading)) > max(weighing.U(reading), load.U_mg):
            found.append(finding("cg18-use-misses-error", load=mass_figure(load.load_mg)))
    least = None
    each_least: list[float | None] = [None] * len(weighings)
    if use.required_accuracy is not None:
        demand = use.required_accuracy, use.safety_factor
        each_least = [on_line(line, *demand) for line in uncorrected.lines]
        least = minimum_weight(uncorrected.lines, *demand)
        if least is None:
            found.append(finding("cg18-no-minimum-weight"))
        elif least != each_least[0]:
            found.append(finding("cg18-minimum-weight-interval", number=balance.interval_of(least) + 1))
    intervals = [
        {
            "u_zero_mg": weighing.u(0.0),
            "relative_u": {name: u for name, (u, _) in weighing.effects.items()},
            "equations": {name: equation for name, (_, equation) in weighing.effects.items()},
            "minimum_weight_mg": own,
        }
        for weighing, own in zip(weighings, each_least, strict=True)
    ]
    return replace(
        outcome,
        in_use=(corrected, uncorrected),
        minimum_weight_mg=least,
        findings=(*outcome.findings, *found),
        details={**outcome.details, "use": intervals},
    )


def _of_tests(tests: BalanceTests, groups: Groups) -> list[Finding]:
    found = []
    for index, group in groups.items():
        if (count := len({point.nominal for point in group})) < _LEAST_LOADS:
            if index is None:
                found.append(finding("cg18-few-loads", count=count))
            else:
                found.append(finding("cg18-few-loads-in-range", count=count, number=index + 1))
    if not tests.eccentricity:
        found.append(finding("cg18-no-eccentricity"))
    for test in tests.repeatability:
        if not terms.standard_deviation(test):
            found.append(finding("cg18-identical-repeats", load=mass_figure(test.load_mg)))
    return found


def _of_fits(fits: Sequence[curve.CurveFit], options: Cg18Options) -> list[Finding]:
    if any(fit.curve.accepted is False for fit in fits):
        return [finding("cg18-curve-rejected")]
    raised = [fit.model_u for fit in fits if fit.model_u and options.model_u is None]
    return [finding("cg18-curve-widened", u=mass_figure(max(raised), 2))] if raised else []


def _details(
    case: buoyancy.BuoyancyCase, points: Sequence[loads.ErrorPoint], fits: Sequence[curve.CurveFit]
) -> dict[str, Any]:
    return {
        "buoyancy": f"7.1.2-{case.name}",
        "air_density_kg_m3": case.air.value if case.air else None,
        "air_density_u_kg_m3": case.air.u if case.air else None,
        "loads": [
            {
                "u_indication_mg": point.u_indication,
                "u_reference_mg": point.u_reference,
                "buoyancy_correction_mg": point.buoyancy_correction,
            }
            for point in points
        ],
        "curves": [
            {
                "model_u_mg": fit.model_u,
                "chi_squared_passed": fit.chi_squared_passed,
                "residuals_mg": list(fit.residuals),
                "residuals_passed": list(fit.residuals_passed),
            }
            for fit in fits
        ],
    }
