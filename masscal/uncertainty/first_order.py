"""The law of propagation of uncertainty (GUM 5) and the budget that it gives."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from .arguments import checked_names
from .correlation import Correlations, clusters
from .coverage import coverage_factor
from .differentiation import gradient
from .inputs import Input
from .model import Model

# Where covariances cancel the variances, a remainder below this fraction of them is only rounding.
_CANCELLED = 1e-15


@dataclass(frozen=True, slots=True)
class Contribution:
    """A line of the budget. `u` is the signed product of the sensitivity and the input's u.

    `share` is the line's fraction of the variance, with half of each of its covariances. Shares sum
    to 1, and can be negative; they are all 0 when the variance is.
    """

    input: Input
    sensitivity: float
    u: float
    share: float


@dataclass(frozen=True, slots=True)
class GumResult:
    """The result of `gum`.

    Attributes:
        value: The estimate of the output.
        u: Its combined standard uncertainty.
        dof: The effective degrees of freedom by Welch-Satterthwaite (GUM G.4.1); may be infinite.
        contributions: The uncertainty budget, in the order of the model's inputs.
    """

    value: float
    u: float
    dof: float
    contributions: tuple[Contribution, ...]
    _correlations: Correlations = field(default_factory=dict, repr=False, hash=False, kw_only=True)

    def k(self, probability: float = 0.9545) -> float:
        """The coverage factor for the effective degrees of freedom (GUM G.6.4).

        Args:
            probability: The two-sided coverage probability.

        Returns:
            The k of the expanded uncertainty U = k·u.
        """
        return coverage_factor(self.dof, probability)

    def variances(self, groups: Mapping[str, Iterable[str]]) -> dict[str, float]:
        """The variance that each named group of inputs contributes.

        Args:
            groups: The names of the inputs of each group, by its label. An input in no group is left out,
                with its covariances.

        Returns:
            The variance by label. The covariance of two groups goes wholly to the later one, which may
            then be negative, as the buoyancy line of OIML R111 C.6.3 can be.
        """
        u = {line.input.name: line.u for line in self.contributions}
        labels = list(groups)
        rank_of: dict[str, int] = {}
        terms: list[list[float]] = [[] for _ in labels]
        for rank, label in enumerate(labels):
            for name in checked_names(f"group {label!r}", groups[label], u):
                if name in rank_of:
                    raise ValueError(f"input {name!r} is in both {labels[rank_of[name]]!r} and {label!r}")
                rank_of[name] = rank
                terms[rank].append(u[name] * u[name])
        for (a, b), r in self._correlations.items():
            if a in rank_of and b in rank_of:
                terms[max(rank_of[a], rank_of[b])].append(2 * r * u[a] * u[b])
        return {label: _sum_of_terms(group) for label, group in zip(labels, terms, strict=True)}

    def with_term(self, name: str, u: float) -> "GumResult":
        """Add an independent contribution of zero mean and infinite degrees of freedom.

        Args:
            name: Its name in the budget, which no input may have already.
            u: Its standard uncertainty, in the unit of the output.

        Returns:
            A new result; this one is unchanged.
        """
        inputs = [line.input for line in self.contributions]
        if any(x.name == name for x in inputs):
            raise ValueError(f"the result already has an input named {name!r}")
        sensitivities = [line.sensitivity for line in self.contributions]
        return _combine(self.value, [*inputs, Input(name, 0.0, u)], [*sensitivities, 1.0], self._correlations)


def gum(model: Model) -> GumResult:
    """Evaluate a model by the law of propagation of uncertainty (GUM 5.1.2 and 5.2.2).

    Args:
        model: The measurement model. Its sensitivity coefficients are found exactly, by automatic
            differentiation.

    Returns:
        The estimate, its standard uncertainty, the effective degrees of freedom and the budget.

    Raises:
        ValueError: If the function cannot be evaluated or differentiated at the inputs' values.
    """
    value, sensitivities = gradient(model, [x.value for x in model.inputs])
    return _combine(value, model.inputs, sensitivities, model.correlations)


def _combine(
    value: float, inputs: Sequence[Input], sensitivities: Sequence[float], correlations: Correlations
) -> GumResult:
    # GUM 5.2.2, equation (16): uc² = Σi Σj ci u(xi) cj u(xj) r(xi, xj). A row is the sum over j.
    u = {x.name: c * x.u if x.u else 0.0 for x, c in zip(inputs, sensitivities, strict=True)}
    rows = {name: ui * ui for name, ui in u.items()}
    squares = sum(rows.values())
    if squares == math.inf:
        raise ValueError("the variance of the result is too large for floating point: change the unit")
    for (a, b), r in correlations.items():
        covariance = r * u[a] * u[b]
        rows[a] += covariance
        rows[b] += covariance
    variance = math.fsum(rows.values())
    if variance <= _CANCELLED * squares:
        variance = 0.0

    shares = {name: row / variance if variance else 0.0 for name, row in rows.items()}
    contributions = [
        Contribution(x, c, u[x.name], shares[x.name]) for x, c in zip(inputs, sensitivities, strict=True)
    ]
    dof = _welch_satterthwaite({x.name: x.dof for x in inputs if u[x.name]}, shares, correlations)
    return GumResult(value, math.sqrt(variance), dof, tuple(contributions), _correlations=correlations)


def _welch_satterthwaite(
    dofs: Mapping[str, float], shares: Mapping[str, float], correlations: Correlations
) -> float:
    """GUM G.4.1, equation (G.2b), as 1/νeff = Σ (ui²/uc²)²/νi.

    The formula holds for independent components, so each cluster of correlated inputs enters as one,
    with the least of its degrees of freedom.
    """
    if min(dofs.values(), default=math.inf) == math.inf:
        return math.inf
    inverse = math.fsum(
        math.fsum(shares[name] for name in cluster) ** 2 / min(dofs[name] for name in cluster)
        for cluster in clusters(dofs, correlations)
    )
    return 1 / inverse if inverse else math.inf


def _sum_of_terms(terms: Sequence[float]) -> float:
    total = math.fsum(terms)
    return total if abs(total) > _CANCELLED * sum(map(abs, terms)) else 0.0
