"""The weighted mean, its chi-squared test and the largest consistent subset (Cox, Metrologia 39 and 44)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, chdtri

LEVEL = 0.05
_CELLS = 500_000  # of an array worked on at once
Array = NDArray[np.float64]


@dataclass(frozen=True)
class ChiSquared:
    """The observed χ² of results about their weighted mean."""

    value: float
    dof: int

    @property
    def probability(self) -> float:
        """The chance of a χ² at least this large, if the results are consistent."""
        return float(chdtrc(self.dof, self.value))

    @property
    def consistent(self) -> bool:
        """Whether the test passes at the 5 % level."""
        return self.probability >= LEVEL


@dataclass(frozen=True)
class Subset:
    """The indices of the largest set of results that pass the χ² test together."""

    members: tuple[int, ...]  # empty if no two results agree
    unique: bool = True  # no other subset of this size passes


def chi_squared(values: Sequence[float] | Array, u: Sequence[float] | Array) -> ChiSquared:
    """Σ((x − y)/u)² about the weighted mean y, with n − 1 degrees of freedom."""
    x, weights = np.asarray(values) - values[0], np.asarray(u) ** -2.0
    return ChiSquared(float(weights @ (x - weights @ x / weights.sum()) ** 2), len(x) - 1)


def largest_consistent_subset(values: Sequence[float], uncertainties: Sequence[float]) -> Subset:
    """Exact. Among subsets of that size, the one with the least chi-squared.

    The best subset of any size holds the results nearest to its own mean y, by abs(x − y)/u. That order
    changes only where two results are equally near, so fewer than n² orders stand for all 2ⁿ subsets.
    """
    n = len(values)
    if chi_squared(values, uncertainties).consistent:
        return Subset(tuple(range(n)))
    x, u = np.asarray(values) - np.median(values), np.asarray(uncertainties, dtype=float)
    limits = chdtri(np.arange(1, n), LEVEL)
    size, passing = 2, set[tuple[int, ...]]()
    trials = _trial_means(x, u)
    for y in np.array_split(trials, 1 + len(trials) * n // _CELLS):
        residuals = (x - y[:, None]) / u
        order = np.argsort(np.abs(residuals), axis=1)
        r, w = np.take_along_axis(residuals, order, axis=1), 1 / u[order]
        chi2 = (r * r).cumsum(axis=1) - (r * w).cumsum(axis=1) ** 2 / (w * w).cumsum(axis=1)
        passes = chi2[:, 1:] <= limits
        for count in np.flatnonzero(passes.any(axis=0))[::-1] + 2:
            if count < size:
                break
            subsets = set(map(tuple, np.sort(order[passes[:, count - 2], :count], axis=1).tolist()))
            # The running sums lose digits far from a subset's mean, so each is tested again.
            if found := {s for s in subsets if chi_squared(x[[*s]], u[[*s]]).consistent}:
                size, passing = int(count), found | passing if count == size else found
    if not passing:
        return Subset(())
    best = min(sorted(passing), key=lambda s: chi_squared(x[[*s]], u[[*s]]).value)
    return Subset(best, len(passing) == 1 and not _a_swap_passes(x, u, best))


def _trial_means(x: Array, u: Array) -> Array:
    """One y between each two neighbouring places where the order changes."""
    i, j = np.triu_indices(len(x), 1)
    between = x[i] + (x[j] - x[i]) * u[i] / (u[i] + u[j])
    i, j = i[u[i] != u[j]], j[u[i] != u[j]]
    outside = x[i] + (x[j] - x[i]) * u[i] / (u[i] - u[j])
    places = np.unique(np.concatenate([x, between, outside]).clip(x.min(), x.max()))
    return np.asarray((places[:-1] + places[1:]) / 2)


def _a_swap_passes(x: Array, u: Array, best: tuple[int, ...]) -> bool:
    """The runner-up either leads one of the orders, or differs from the best by one result."""
    others = np.setdiff1d(np.arange(len(x)), best)
    limit = chdtri(len(best) - 1, LEVEL)
    for out in best:
        kept = [index for index in best if index != out]
        weights = u[kept] ** -2.0
        gaps = x[others] - weights @ x[kept] / weights.sum()
        added = gaps**2 / (u[others] ** 2 + 1 / weights.sum())
        if (chi_squared(x[kept], u[kept]).value + added <= limit).any():
            return True
    return False
