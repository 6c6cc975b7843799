"""Several outputs of the same inputs, by the matrix form of the law of propagation (JCGM 102 6.2)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .correlation import Array, Correlations, checked_correlations, clusters, matrix
from .first_order import Contribution, GumResult
from .inputs import Input

# From a row for each input to a row for each output. The columns are independent evaluations.
JointFunction = Callable[[NDArray[Any]], NDArray[Any]]

_STEP = 1e-40
_NOISE = 1e-9  # of an output's u: a contribution below it is the rounding of a matrix product


def sensitivity_matrix(function: JointFunction, values: Array) -> Array:
    """The partial derivatives of several outputs, exact to rounding, by the complex-step method.

    Args:
        function: Maps an array with a row for each input to one with a row for each output; columns are
            independent evaluations. It must be analytic: no abs, and no comparison.
        values: The estimates of the inputs.

    Returns:
        A matrix with a row for each output and a column for each input.
    """
    result: Array = function(values[:, None] + 1j * _STEP * np.eye(len(values))).imag / _STEP
    return result


class JointInputs:
    """The inputs that several outputs share.

    Args:
        inputs: In the order of the columns of a sensitivity matrix.
        correlations: The correlation coefficient of each pair of names; other pairs are independent.
        pools: A label by input name. Inputs with the same label take their u from one standard deviation:
            they are independent, but its degrees of freedom count only once.
    """

    def __init__(
        self, inputs: Sequence[Input], correlations: Correlations, pools: Mapping[str, str] | None = None
    ) -> None:
        self.inputs = tuple(inputs)
        self.place = {x.name: i for i, x in enumerate(inputs)}
        if len(self.place) < len(inputs):
            raise ValueError("two inputs have the same name")
        self.correlations = checked_correlations(correlations, self.place) if correlations else {}
        self.pools = dict(pools or {})
        self.values = np.array([x.value for x in inputs])
        self.u = np.array([x.u for x in inputs])
        correlated = dict.fromkeys(name for pair in self.correlations for name in pair)
        self.blocks = [
            (np.array([self.place[name] for name in cluster]), matrix(cluster, self.correlations))
            for cluster in clusters(correlated, self.correlations)
        ]

    def covariance(self, sensitivities: Array) -> Array:
        """The covariance of the outputs, Uy = C Ux Cᵀ (JCGM 102 equation 3).

        Args:
            sensitivities: The matrix C, with a row for each output and a column for each input.

        Returns:
            A symmetric matrix with a row and a column for each output.
        """
        return self.propagate(sensitivities).covariance

    def propagate(self, sensitivities: Array) -> "JointResult":
        """Propagate the uncertainties of the inputs to every output.

        Args:
            sensitivities: A row for each output and a column for each input, as from `sensitivity_matrix`.

        Returns:
            The uncertainties, covariances and budgets of the outputs.
        """
        if sensitivities.ndim != 2 or sensitivities.shape[1] != len(self.inputs):
            raise ValueError("a sensitivity matrix needs one column for each input")
        components = sensitivities * self.u
        mixed = components.copy()
        for places, block in self.blocks:
            mixed[:, places] = components[:, places] @ block
        return JointResult(self, sensitivities, components, mixed)

    def estimated_together(self) -> list[tuple[list[int], float]]:
        """For Welch-Satterthwaite: the places of each pool or correlated cluster, and its least dof."""
        first: dict[str, str] = {}
        links = {(first.setdefault(pool, name), name): 1.0 for name, pool in self.pools.items()}
        found = []
        if any(x.dof < np.inf for x in self.inputs):
            for cluster in clusters(self.place, {**self.correlations, **links}):
                places = [self.place[name] for name in cluster]
                if (dof := min(self.inputs[i].dof for i in places)) < np.inf:
                    found.append((places, dof))
        return found


@dataclass(frozen=True)
class JointResult:
    """The result of `JointInputs.propagate`. Each array has a row for each output.

    Attributes:
        given: The inputs, in the order of the columns.
        sensitivities: The sensitivity coefficients.
        components: The signed products of sensitivity and u.
        mixed: `components` times the correlation matrix of the inputs.
    """

    given: JointInputs
    sensitivities: Array
    components: Array
    mixed: Array

    @property
    def covariance(self) -> Array:
        """The covariance matrix of the outputs, made exactly symmetric."""
        product = self.components @ self.mixed.T
        return (product + product.T) / 2

    @property
    def u(self) -> Array:
        """The standard uncertainty of each output."""
        result: Array = np.sqrt(np.maximum(np.sum(self.components * self.mixed, axis=1), 0.0))
        return result

    def variances(self, groups: Mapping[str, Sequence[str]]) -> dict[str, Array]:
        """As `GumResult.variances`, for every output: a covariance goes to the later group.

        Args:
            groups: The names of the inputs of each group, by its label.

        Returns:
            By label, an array of the variance that the group contributes to each output.
        """
        place, components = self.given.place, self.components
        rank = {name: i for i, names in enumerate(groups.values()) for name in names}
        found = [np.sum(components[:, [place[n] for n in names]] ** 2, axis=1) for names in groups.values()]
        for (a, b), r in self.given.correlations.items():
            if a in rank and b in rank:
                found[max(rank[a], rank[b])] += 2 * r * components[:, place[a]] * components[:, place[b]]
        return dict(zip(groups, found, strict=True))

    def each(self, values: Array) -> list[GumResult]:
        """Split into one result for each output.

        Args:
            values: The estimates of the outputs.

        Returns:
            Results whose budgets list only the inputs that contribute to that output.
        """
        u, inputs = self.u, self.given.inputs
        shares = self.components * self.mixed / np.where(u > 0, u * u, np.inf)[:, None]
        inverse = np.zeros(len(u))
        for places, dof in self.given.estimated_together():
            inverse += shares[:, places].sum(axis=1) ** 2 / dof
        results = []
        for i, value in enumerate(values.tolist()):
            reach = np.flatnonzero(np.abs(self.components[i]) > _NOISE * u[i])
            columns = (table[i, reach].tolist() for table in (self.sensitivities, self.components, shares))
            contributions = tuple(map(Contribution, [inputs[j] for j in reach.tolist()], *columns))
            dof = float(1 / inverse[i]) if inverse[i] > _NOISE**2 else np.inf
            names = {line.input.name for line in contributions} if self.given.correlations else set()
            among = {pair: r for pair, r in self.given.correlations.items() if names.issuperset(pair)}
            results.append(GumResult(value, float(u[i]), dof, contributions, _correlations=among))
        return results
