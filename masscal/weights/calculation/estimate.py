"""From the model to a claimed result: budget, coverage factor, Monte Carlo and the accredited scope."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from masscal.core import rounding
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.metrology.budget import SECOND_ORDER, BudgetLine
from masscal.metrology.weighing import Measurand
from masscal.uncertainty import (
    GumResult,
    Model,
    MonteCarloResult,
    gum,
    monte_carlo,
    product_term,
    validate,
)
from masscal.uncertainty.simulation import SimulationRunner
from masscal.weights.calculation import coverage
from masscal.weights.calculation.coverage import Estimated
from masscal.weights.calculation.model import Substitution
from masscal.weights.calculation.process import uses_range_rule
from masscal.weights.calculation.result import Estimate, MonteCarloCheck

SECOND_ORDER_MATTERS = 1.05  # it gets a line when it raises uc by more than 5 %
_SAME_NOMINAL = Decimal("0.05")  # LAB GTA 22 §8.5.2


@dataclass(frozen=True)
class Sampling:
    """The settings of a Monte Carlo evaluation (JCGM 101)."""

    seed: int = 1
    draws: int = 1_000_000
    run: SimulationRunner = lambda simulation: simulation()

    def of_model(self, model: Model) -> MonteCarloResult | None:
        """None if `run` leaves the simulation out."""
        found = self.run(lambda **how: [monte_carlo(model, draws=self.draws, seed=self.seed, **how)])
        return found[0] if found else None


def scope_floor(scope: Mapping[Decimal, float], nominal: Decimal) -> tuple[float | None, bool | None]:
    """The accredited U for a nominal value, and whether the scope covers that value."""
    if not scope:
        return None, None
    if near := [line for line in scope if abs(nominal - line) <= _SAME_NOMINAL * line]:
        return scope[min(near, key=lambda line: abs(nominal - line))], True
    if above := [line for line in scope if line > nominal]:
        return scope[min(above)], nominal > min(scope)
    return None, False


def estimate(
    substitution: Substitution,
    measurand: Measurand,
    *,
    floor: float,
    unit: str | None,
    sampling: Sampling | None,
) -> Estimate:
    """One measurand of a weight by the GUM, checked by Monte Carlo if there is a `sampling`."""
    model = substitution.model(measurand)
    result, budget = _budget(substitution, model)
    estimated = [
        Estimated(part.share * result.u**2, part.input.dof)
        for part in result.contributions
        if math.isfinite(part.input.dof)
    ]
    k = _coverage_factor(substitution, result, budget[0], estimated)
    understated, n = 0.0, len(substitution.corrected)
    if uses_range_rule(substitution.weight, substitution.procedure.method, n):
        # What the interval covers follows from the standard deviation, of which the rule gives about half.
        understated = substitution.spread**2 / n - budget[0].u_mg ** 2
        estimated[0] = Estimated(estimated[0].variance + understated, n - 1)
    return claim(
        substitution.weight.nominal,
        result,
        budget,
        k=k,
        estimated=estimated,
        understated=understated,
        drawn=sampling.of_model(model) if sampling else None,
        correction=substitution.applied_correction(measurand),
        floor=floor,
        unit=unit,
    )


def claim(
    nominal: Quantity,
    result: GumResult,
    budget: tuple[BudgetLine, ...],
    *,
    k: float,
    estimated: Sequence[Estimated],
    understated: float = 0.0,
    drawn: MonteCarloResult | None,
    correction: float,
    floor: float,
    unit: str | None,
) -> Estimate:
    """The value and U to report, for a substitution or a design. U is at least `floor`, the CMC.

    `understated` is the variance that the `estimated` parts have beyond what the budget gives them.
    """
    error, u = result.value, result.u
    simulated = _validated(result, drawn) if drawn else None
    if simulated and simulated.adopted:
        error, u, k = simulated.error_mg, simulated.u_mg, 2.0  # LAB GTA 22 annex 1, B.3
    claimed = max(k * u, floor)
    normal = result.u**2 + understated - sum(part.variance for part in estimated)
    return Estimate(
        error_mg=error,
        u_mg=u,
        k=k,
        U_mg=claimed,
        dof=result.dof,
        coverage=coverage.probability(claimed, normal, estimated),
        gum_error_mg=result.value,
        gum_u_mg=result.u,
        buoyancy_correction_mg=correction,
        budget=budget,
        monte_carlo=simulated,
        reported=rounding.report(nominal, error, claimed, floor_mg=floor, unit=unit),
    )


def _budget(substitution: Substitution, model: Model) -> tuple[GumResult, tuple[BudgetLine, ...]]:
    result = gum(model)
    lines = [(name, [i.name for i in inputs]) for name, inputs in substitution.lines.items()]
    air, densities = substitution.air_and_density_names()
    if air:
        # First order misses the product of the errors of air and density (JCGM 101, 9.3).
        fuller = result.with_term(SECOND_ORDER, product_term(model, air, densities))
        if fuller.u > SECOND_ORDER_MATTERS * result.u:
            result = fuller
            lines.insert([*substitution.lines].index("buoyancy") + 1, (SECOND_ORDER, [SECOND_ORDER]))
    return result, budget_lines(result, dict(lines))


def budget_lines(result: GumResult, lines: Mapping[str, Sequence[str]]) -> tuple[BudgetLine, ...]:
    """The contributions grouped into budget lines; `lines` names the inputs of each. Refuses u = 0."""
    if result.u == 0:
        raise InputError(
            msg("every line of the budget is zero"),
            msg("State the uncertainty of the standard"),
            code="budget-is-zero",
        )
    by_name = {contribution.input.name: contribution for contribution in result.contributions}
    variances = result.variances(lines)
    return tuple(
        BudgetLine(
            name=name,
            u_mg=math.copysign(math.sqrt(abs(variances[name])), variances[name]),
            share=variances[name] / result.u**2,
            inputs=tuple(by_name[member] for member in members),
        )
        for name, members in lines.items()
    )


def _coverage_factor(
    substitution: Substitution, result: GumResult, repeatability: BudgetLine, estimated: Sequence[Estimated]
) -> float:
    if substitution.procedure.method == "gta22":
        return coverage.combined_factor(result.u, estimated, established=substitution.established)
    student = not substitution.established and repeatability.u_mg > result.u / 2  # R111 C.6.5.1
    return coverage.student_factor(result.dof) if student else 2.0


def _validated(result: GumResult, simulated: MonteCarloResult) -> MonteCarloCheck:
    agrees = validate(result, simulated).agrees
    return MonteCarloCheck(
        error_mg=simulated.value,
        u_mg=simulated.u,
        interval_mg=simulated.shortest,
        symmetric_interval_mg=simulated.symmetric,
        agrees=agrees,
        # From three cycles or fewer the t distribution has no standard deviation to adopt.
        adopted=not agrees and simulated.u_defined,
        draws=simulated.draws,
        seed=simulated.seed,
    )
