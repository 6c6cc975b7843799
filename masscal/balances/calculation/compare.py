"""The same readings by every method, as far as the data allow."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import get_args

from masscal.balances.calculation.calibration import calibrate_balance
from masscal.balances.calculation.job import BalanceJob, Method
from masscal.balances.calculation.result import BalanceResult
from masscal.core.errors import InputError
from masscal.core.translation import msg


@dataclass(frozen=True)
class Attempt:
    """The result by one method, or the reason why it has none."""

    method: Method
    result: BalanceResult | None
    lacks: str = ""  # a translatable text: why there is no result, or none in use


def compare_methods(job: BalanceJob) -> tuple[Attempt, ...]:
    """Evaluate the balance as left by each method. A method that cannot run gives its reason."""
    plain = replace(job, as_found=None, bodies=())
    return tuple(_attempt(replace(plain, method=method)) for method in get_args(Method))


def _attempt(job: BalanceJob) -> Attempt:
    lacks = ""
    for reduced in _reductions(job):
        try:
            return Attempt(job.method, calibrate_balance(reduced), lacks)
        except InputError as error:
            lacks = msg("{error}", error=error)
    return Attempt(job.method, None, lacks)


def _reductions(job: BalanceJob) -> Iterator[BalanceJob]:
    """What the uncertainty in use lacks need not cost the errors too."""
    yield job
    if job.use:
        yield replace(job, use=None)
