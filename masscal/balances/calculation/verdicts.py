"""Verification against the user's own MPE: |E| + U ≤ MPE at every load."""

from collections.abc import Sequence
from decimal import Decimal

from masscal.balances.calculation.job import Balance
from masscal.balances.calculation.result import LoadResult, MethodResult
from masscal.metrology import conformity


def nominal_loads(loads: Sequence[LoadResult]) -> list[Decimal]:
    """Ballast counts as the weights that it replaced. A step of the MPE or the scope goes by these."""
    nominals, replaced = [], Decimal(0)
    for load in loads:
        nominals.append(replaced + sum(weight.nominal.base for weight in load.loading.weights))
        if load.loading.substituted is not None:
            replaced = nominals[-1]
    return nominals


def mpe_at(balance: Balance, nominal: Decimal) -> float | None:
    return next((mpe for up_to, mpe in balance.mpe if nominal <= up_to), None)


def reason(load: LoadResult) -> conformity.Reason | None:
    # Unlike for a weight, no ratio of U to the MPE is required.
    return None if load.mpe_mg is None else conformity.decide(load.error_mg, load.U_mg, load.mpe_mg, 0)


def conforms(outcome: MethodResult | None) -> bool | None:
    verdicts = [load.conforms for load in outcome.loads if load.conforms is not None] if outcome else []
    return all(verdicts) if verdicts else None
