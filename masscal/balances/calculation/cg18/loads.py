"""The errors of indication, with substitution loads, and their budgets (cg-18 4.3.3, 6.2 and 7.1)."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from masscal.balances.calculation import terms
from masscal.balances.calculation.cg18 import calculation
from masscal.balances.calculation.cg18.buoyancy import BuoyancyCase
from masscal.balances.calculation.cg18.indication import IndicationModel, Lines
from masscal.balances.calculation.cg18.reference import reference
from masscal.balances.calculation.job import ReferenceWeight
from masscal.balances.calculation.result import LoadResult
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.uncertainty import Input


@dataclass(frozen=True)
class Ballast:
    """What is on the load receptor under the test weights."""

    replaced: tuple[ReferenceWeight, ...] = ()  # a weight is listed once for each step that it made
    difference: float = 0.0  # ΣΔIj
    indications_u: tuple[float, ...] = ()  # two a step: with the weights, and with the ballast

    def after(self, weights: tuple[ReferenceWeight, ...], difference: float, *u: float) -> "Ballast":
        """The ballast after one more step, with its ΔIj and the u of its two indications."""
        return Ballast(self.replaced + weights, self.difference + difference, self.indications_u + u)

    def lines(self, buoyancy_u: float) -> Lines:
        """The second term of 7.1.2-15b. The first is in the lines of the weights, replaced ones included."""
        inputs = [
            Input(f"step {i // 2 + 1}, {'ballast' if i % 2 else 'weights'}", 0.0, u, source="cg-18 7.1.2-15")
            for i, u in enumerate(self.indications_u)
        ]
        inputs.append(Input("buoyancy of the ballast", 0.0, buoyancy_u, source="as that of the weights"))
        return {"substitution": inputs}


@dataclass(frozen=True)
class ErrorPoint:
    """A result, with the two parts of its uncertainty that the curve tells apart."""

    result: LoadResult
    nominal: Decimal  # of the weights, and of those that ballast replaced
    u_indication: float
    u_reference: float
    buoyancy_correction: float


def points(instrument: IndicationModel, certified_values: bool, case: BuoyancyCase) -> Iterator[ErrorPoint]:
    """The error E = I − mref at each test load (6.2), with its budget (7.1) and coverage factor (7.3)."""
    balance, options = instrument.balance, instrument.options
    ballast = Ballast()
    for loading in instrument.tests.errors:
        if loading.tare_mg and (ballast.replaced or loading.substituted is not None):
            problem = msg("cg-18 reads substitution loads from the zero of the empty pan, but one has a tare")
            raise InputError(
                problem,
                msg("Test the tared loads before the substitution"),
                place="[[errors]]",
                code="tare-with-substitution",
            )
        weights = ballast.replaced + loading.weights
        nominal = _nominal(weights)
        count = len(loading.indications)
        mean = sum(loading.indications, Decimal(0)) / count
        # A range is chosen by the gross load; a partial range by the net indication.
        shown = nominal + loading.tare_mg if balance.multiple_range else mean
        interval = balance.interval_of(shown, loading.range_index if balance.multiple_range else None)

        lines = instrument.lines(float(mean), nominal, interval, count)
        u_indication = terms.evaluate(lines)[0].u
        mass = reference(weights, certified_values, case, options)
        lines |= mass.lines
        if ballast.replaced:
            of_weights = math.hypot(*(each.u for each in case.on(ballast.replaced).inputs))
            lines |= ballast.lines(of_weights * (1 + ballast.difference / float(_nominal(ballast.replaced))))
        evaluated, budget = terms.evaluate(lines, correlations=mass.correlations)

        departure = mass.departure + ballast.difference
        k = calculation.factor(evaluated, options)
        result = LoadResult(
            loading=loading,
            interval=interval,
            load_mg=float(nominal) + departure,
            indication_mg=float(mean),
            error_mg=float(mean - nominal) - departure,
            u_mg=evaluated.u,
            k=k,
            U_mg=k * evaluated.u,
            dof=evaluated.dof,
            budget=budget,
        )
        u_reference = math.sqrt(max(evaluated.u**2 - u_indication**2, 0.0)) if weights else 0.0
        yield ErrorPoint(result, nominal, u_indication, u_reference, mass.buoyancy_correction)

        if loading.substituted is not None:
            u_single = terms.evaluate(instrument.lines(float(mean), nominal, interval, 1))[0].u
            ballast = ballast.after(
                loading.weights, float(loading.substituted - mean), u_indication, u_single
            )


def _nominal(weights: Iterable[ReferenceWeight]) -> Decimal:
    return sum((weight.nominal.base for weight in weights), Decimal(0))
