"""Generalised least squares on the equations of a design."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.metrology.stated import UncertainValue
from masscal.uncertainty.correlation import Array
from masscal.weights.designs.differences import ReducedComparison
from masscal.weights.designs.equations import Equations
from masscal.weights.designs.terms import Terms, between_days, within_day

_EXACT = 1e-12  # of the least variance: lets a reference with no uncertainty be weighted
_MOST_ROUNDS = 100


@dataclass(frozen=True, kw_only=True)
class Adjustment:
    """The least-squares solution of a design, with its residuals and their statistics."""

    weighed: Sequence[ReducedComparison]  # each with its deviation
    terms: Terms  # all that add to the observations
    solver: Array  # from the observations to the errors
    errors: Array
    u: Array  # of each difference, within a day
    residuals: Array  # the part of each that is the comparison's own
    standardised: Array  # NaN where nothing checks a difference
    redundancy: Array  # each difference's part of the degrees of freedom
    squares: Array  # and of chi-squared
    chi_squared: float
    dof: int


def adjust(equations: Equations) -> Adjustment:
    """Solve a design by generalised least squares.

    Where a standard deviation is unknown, it is estimated from the residuals, and the fit is repeated until
    it converges.
    """
    weighed = list(equations.weighed)
    problem = _Problem(equations)
    pools = defaultdict(list)
    for i, each in enumerate(weighed):
        if each.deviation is None:
            pools[each.pool].append(i)
    # From above, so that the other comparisons do not begin by giving way to these.
    start = max([1.0, *(each.deviation.u for each in weighed if each.deviation)])
    deviations = dict.fromkeys(pools, UncertainValue(0.0, start))
    settled = False
    for _ in range(_MOST_ROUNDS):
        for pool, members in pools.items():
            for i in members:
                weighed[i] = replace(weighed[i], deviation=deviations[pool])
        adjustment = problem.solve(weighed)
        if settled or not pools:
            break
        found = {pool: _deviation(adjustment, [weighed[i] for i in pools[pool]]) for pool in pools}
        settled = all(math.isclose(found[pool].u, deviations[pool].u, rel_tol=1e-7) for pool in pools)
        deviations = found
    return adjustment


def _deviation(adjustment: Adjustment, members: Sequence[ReducedComparison]) -> UncertainValue:
    rows = [row for each in members for row in each.rows]
    dof, first = float(adjustment.redundancy[rows].sum()), members[0].comparison
    if dof < 0.5:
        raise InputError(
            msg("its uncertainty is unknown, and the fit has no degrees of freedom to estimate it"),
            msg(
                "State its u or the repeatability of comparator {comparator}, or add comparisons",
                comparator=quoted(first.comparator.id),
            ),
            place=msg("comparison {comparison}", comparison=quoted(first.id)),
            code="comparison-uncertainty-unknown",
        )
    squares = 0.0
    for each in members:
        residuals = adjustment.residuals[each.rows.start : each.rows.stop]
        squares += float(residuals @ np.linalg.solve(each.cofactors, residuals))
    # Differences that close exactly do so by rounding. A resolution has its own line.
    least = min(each.rounding for each in members) * (1e-6 if first.comparator.resolution else 1.0)
    whole = round(dof) if abs(dof - round(dof)) < 1e-3 else dof
    return UncertainValue(0.0, max(math.sqrt(squares / whole), least), dof=max(whole, 1.0))


class _Problem:
    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        in_air = equations.job.procedure.buoyancy == "apply"
        self.coefficients = equations.coefficients(in_air=in_air)
        self.observed = equations.observations(equations.values[:, None], in_air=in_air)[:, 0]
        self.n = len(equations.sides)
        self.fixed = equations.job.procedure.references == "fixed"
        between = between_days(equations.weighed, equations.pieces, equations.signs)
        self.terms = between + equations.instability()
        self.shared = self.terms.covariance(equations.rows)
        if not self.fixed:
            self.shared += equations.terms.joint().covariance(equations.sensitivities())

    def solve(self, weighed: Sequence[ReducedComparison]) -> Adjustment:
        n, within = self.n, within_day(weighed)
        own = within.covariance(n)
        for each in weighed:
            if not own[each.rows.start, each.rows.start] > 0:
                raise InputError(
                    msg("its standard deviation is zero"),
                    msg("State its u, or the repeatability or resolution of its comparator"),
                    place=msg("comparison {comparison}", comparison=quoted(each.comparison.id)),
                    code="standard-deviation-zero",
                )
        covariance = self.shared.copy()
        covariance[:n, :n] += own
        if self.fixed:
            solver, misfit = self._restrained(covariance[:n, :n])
        else:
            references = np.arange(n, len(covariance))
            covariance[references, references] *= 1 + _EXACT
            covariance[references, references] += _EXACT * own.diagonal().min()
            solver, misfit = _least_squares(self.coefficients, covariance)
        # Baarda's test: `misfit` turns the observations into independent residuals of variance 1.
        whitened = misfit @ self.observed * self.equations.apparent
        weighted, precision = (misfit.T @ whitened)[:n], misfit[:, :n].T @ misfit[:, :n]
        residuals, redundancy = own @ weighted, np.sum(own * precision, axis=1)
        checked = precision.diagonal() * own.diagonal() > 1e-6
        return Adjustment(
            weighed=tuple(weighed),
            terms=within + self.terms,
            solver=solver,
            errors=solver @ self.observed,
            u=np.sqrt(own.diagonal()),
            residuals=residuals,
            standardised=weighted / np.sqrt(np.where(checked, precision.diagonal(), np.nan)),
            redundancy=redundancy,
            squares=residuals * weighted,
            chi_squared=float(whitened @ whitened),
            dof=len(whitened),
        )

    def _restrained(self, covariance: Array) -> tuple[Array, Array]:
        """Each reference is its certificate plus a departure, and the departures add up to zero."""
        n, first, signs = self.n, self.equations.first_reference, self.equations.signs
        count = signs.shape[1] - first
        # Only departures that the comparisons can see: references that always go together have none.
        basis = np.eye(signs.shape[1])[:, :first]
        if count > 1:
            unseen = np.linalg.qr(signs[:, :first])[0]
            seen = signs[:, first:] - unseen @ (unseen.T @ signs[:, first:])
            _, singular, directions = np.linalg.svd(seen - seen.mean(axis=1, keepdims=True))
            departures = directions[: np.count_nonzero(singular > 1e-9)].T
            basis = np.hstack([basis, np.vstack([np.zeros((first, departures.shape[1])), departures])])
        solver, misfit = _least_squares(self.coefficients[:n] @ basis, covariance)
        less_references = np.hstack([np.eye(n), -self.coefficients[:n, first:]])
        solver = basis @ solver @ less_references
        solver[first:, n:] += np.eye(count)
        return solver, misfit @ less_references


def _least_squares(coefficients: Array, covariance: Array) -> tuple[Array, Array]:
    """By QR, since the normal equations of six decades would lose most of their digits."""
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))
    k = coefficients.shape[1]
    q, r = np.linalg.qr(whiten @ coefficients, mode="complete")
    rotated = q.T @ whiten
    return np.linalg.solve(r[:k], rotated[:k]), rotated[k:]
