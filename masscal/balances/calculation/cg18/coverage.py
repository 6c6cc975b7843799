"""The coverage factor of an error of indication (cg-18 7.3 and appendix B)."""

import math

from masscal.balances.calculation.cg18.options import Options
from masscal.uncertainty import GumResult, coverage_factor

_ROWS = (*range(1, 21), 25, 30, 35, 40, 45, 50, 100)  # JCGM 100 table G.2
_DOMINANT = {"rectangular": 1.65, "triangular": 1.90, "arcsine": 1.41}


def factor(result: GumResult, options: Options) -> float:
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
