"""Verification against the user's own MPE: |E| + U ≤ MPE at every load."""

from collections.abc import Sequence
from decimal import Decimal

from masscal.balances.calculation.job import Balance
from masscal.balances.calculation.result import LoadResult, MethodResult
from masscal.metrology import conformity


def nominal_loads(loads: Sequence[LoadResult]) -> list[Decimal]:
    """The nominal value of each load, with ballast counted as the weights that it replaced.

    These select the step of the MPE and the line of the scope.
    """
    nominals, replaced = [], Decimal(0)
    for load in loads:
        nominals.append(replaced + sum(weight.nominal.base for weight in load.loading.weights))
        if load.loading.substituted is not None:
            replaced = nominals[-1]
    return nominals


def mpe_at(balance: Balance, nominal: Decimal) -> float | None:
    """The user's MPE at a nominal load, in mg; None if no step covers it."""
    return next((mpe for up_to, mpe in balance.mpe if nominal <= up_to), None)


def reason(load: LoadResult) -> conformity.Reason | None:
    """The verdict at one load; None without an MPE."""
    # Unlike for a weight, no ratio of U to the MPE is required.
    return None if load.mpe_mg is None else conformity.decide(load.error_mg, load.U_mg, load.mpe_mg, 0)


def conforms(outcome: MethodResult | None) -> bool | None:
    """Whether every load that has an MPE conforms; None if none has one."""
    verdicts = [load.conforms for load in outcome.loads if load.conforms is not None] if outcome else []
    return all(verdicts) if verdicts else None
