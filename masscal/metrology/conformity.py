"""Conformity of a weight to its class (LAB GTA 22 §8.6.2, OIML R111 5.2 and 5.3.1). Masses are in mg."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from masscal.metrology.classes import density_rules_out, r111_tolerances
from masscal.metrology.stated import UncertainValue

Reason = Literal[
    "conforms", "zone-of-doubt", "out-of-tolerance", "uncertainty-too-large", "density-outside-class"
]

# Equality passes, and binary rounding must not decide it: 0.1 + 0.2 is more than 0.3 in floats.
_BINARY_NOISE = 1 + 1e-12


@dataclass(frozen=True, kw_only=True)
class Conformity:
    """The verdict on a weight. `risk` is the probability that its true error exceeds the MPE."""

    accuracy_class: str | None
    mpe_mg: float
    reason: Reason
    risk: float
    risk_with_prior: float | None = None

    @property
    def conforms(self) -> bool:
        """False for every other reason, including the zone of doubt."""
        return self.reason == "conforms"


def decide(error: float, U: float, mpe: float, uncertainty_ratio: float = 3.0) -> Reason:
    """LAB GTA 22 (13) and (14): a weight conforms if |error| + U ≤ MPE and U ≤ MPE/`uncertainty_ratio`."""
    limit = mpe * _BINARY_NOISE
    # (14). A weight that is outside by more than U is out of tolerance however large U is.
    if U * uncertainty_ratio > limit and abs(error) - U <= limit:
        return "uncertainty-too-large"
    if abs(error) + U <= limit:  # (13)
        return "conforms"
    return "zone-of-doubt" if abs(error) <= limit else "out-of-tolerance"


def risk(error: float, u: float, mpe: float, dof: float = math.inf) -> float:
    """The probability that the true value lies outside ± mpe: normal, or Student's t for finite dof."""
    if u == 0:
        return float(abs(error) > mpe)
    margins = ((mpe - error) / u, (mpe + error) / u)
    if math.isinf(dof):
        return min(1.0, sum(math.erfc(z / math.sqrt(2)) / 2 for z in margins))
    from scipy.special import stdtr

    return min(1.0, sum(float(stdtr(dof, -z)) for z in margins))


def risk_with_prior(error: float, u: float, mpe: float, prior: UncertainValue) -> float:
    """The same risk from the posterior of a normal prior and a normal result (JCGM 106 A.4)."""
    weight = prior.u**2 / (prior.u**2 + u**2)
    return risk(weight * error + (1 - weight) * prior.value, u * math.sqrt(weight), mpe)


def best_class(nominal: Decimal, error: float, U: float, density: float | None = None) -> str | None:
    """The best R111 class whose MPE this value and uncertainty meet, and that allows a known density."""
    for name, tolerance in r111_tolerances().items():
        if nominal not in tolerance.mpe or (density and density_rules_out(name, nominal, density)):
            continue
        if decide(error, U, float(tolerance.mpe[nominal])) == "conforms":
            return name
    return None
