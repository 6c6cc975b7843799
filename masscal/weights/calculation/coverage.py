"""The coverage factor where part of a budget rests on few observations, and what an interval then covers."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from masscal.uncertainty import coverage_factor
from masscal.uncertainty.correlation import Array

_NEGLIGIBLE = 2.05  # where the factor is no larger, k = 2 still covers 94.9 %
_NODES = 1024
_MANY = 1000


class Estimated(NamedTuple):
    """A part of the variance, in mg², from one standard deviation with finite degrees of freedom."""

    variance: float
    dof: float


def combined_factor(u: float, parts: Sequence[Estimated], *, established: bool) -> float:
    """k from U² = Σ (t uA)² + (2 uB)², each t at its own degrees of freedom.

    Welch-Satterthwaite covers as little as 88 %: cycles that agree by chance give both a small u and
    many effective degrees of freedom. A well `established` repeatability keeps the guide's k = 2.
    """
    excess = sum((coverage_factor(part.dof) ** 2 - 4) * max(part.variance, 0.0) for part in parts)
    k = math.sqrt(4 + excess / u**2) if u else 2.0
    return 2.0 if established and k <= _NEGLIGIBLE else k


def student_factor(effective_dof: float) -> float:
    """R111 C.6.5.1: t for 95.45 % at the degrees of freedom of Welch-Satterthwaite."""
    return max(2.0, coverage_factor(effective_dof)) if math.isfinite(effective_dof) else 2.0


def probability(U: float, normal_variance: float, parts: Sequence[Estimated]) -> float:
    """The probability that ± U covers the true value, with a t distribution a part (JCGM 101, 6.4.9)."""
    parts = [part for part in parts if part.variance > 0]
    if not parts:
        return math.erf(U / math.sqrt(2 * normal_variance)) if normal_variance > 0 else 1.0
    from scipy.special import erf

    # A t variable is a normal one whose variance is ν/χ², so the mean is taken over those variances.
    scaled = (part.variance * _variance_ratios(part.dof, place) for place, part in enumerate(parts))
    return float(np.mean(erf(U / np.sqrt(2 * (max(normal_variance, 0.0) + sum(scaled))))))


@lru_cache(maxsize=1024)
def _variance_ratios(dof: float, place: int) -> Array:
    """ν/χ² at evenly spaced quantiles, in another order for each part: a Latin hypercube."""
    from scipy.special import chdtri

    ratios: Array = dof / chdtri(dof, (np.arange(_NODES) + 0.5) / _NODES)
    return np.random.default_rng(place).permutation(ratios)


def dof_of_factor(k: float) -> float:
    """The most degrees of freedom whose Student's factor is no less than k."""
    below = bisect_left(range(1, _MANY), True, key=lambda dof: coverage_factor(dof) < k * (1 - 1e-9))
    return max(below, 1) if below < _MANY - 1 else math.inf
