"""Correlation coefficients between named inputs: their checks, clusters and matrices."""

from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .arguments import as_float, checked_names

Correlations: TypeAlias = Mapping[tuple[str, str], float]
Array: TypeAlias = NDArray[np.float64]

# Rounding moves the zero eigenvalues of a singular matrix by far less than this, for each row.
EIGENVALUE_NOISE = 1e-12


def checked_correlations(correlations: Correlations, names: Collection[str]) -> Correlations:
    """A copy with each pair once. Raises ValueError if no distribution has these coefficients."""
    checked: dict[tuple[str, str], float] = {}
    for pair, stated in correlations.items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise ValueError(f"the key of a correlation must be a pair of names, not {pair!r}")
        a, b = checked_names("a correlation", pair, names)
        r = as_float(stated)
        if not -1 <= r <= 1:
            raise ValueError(f"the correlation of {a!r} and {b!r} must lie from -1 to 1, not {stated!r}")
        if (b, a) not in checked:
            checked[a, b] = r
        elif checked[b, a] != r:
            raise ValueError(f"the correlation of {a!r} and {b!r} is given as both {checked[b, a]} and {r}")
    for cluster in clusters(names, checked):
        if len(cluster) < 3:
            continue
        if np.linalg.eigvalsh(matrix(cluster, checked))[0] < -EIGENVALUE_NOISE * len(cluster):
            raise ValueError(
                f"the correlations of {', '.join(map(repr, cluster))} contradict each other: their matrix "
                "is not positive semi-definite (a pair that is left out counts as r = 0)"
            )
    return checked


def clusters(names: Collection[str], correlations: Correlations) -> list[list[str]]:
    """The names split into lists that are independent of each other, in the order given."""
    cluster_of = {name: [name] for name in names}
    for (a, b), r in correlations.items():
        if r and a in cluster_of and b in cluster_of and cluster_of[a] is not cluster_of[b]:
            smaller, larger = sorted((cluster_of[a], cluster_of[b]), key=len)
            larger.extend(smaller)
            cluster_of.update(dict.fromkeys(smaller, larger))
    ordered: dict[str, list[str]] = {}
    for name, cluster in cluster_of.items():
        ordered.setdefault(cluster[0], []).append(name)
    return list(ordered.values())


def matrix(names: Sequence[str], correlations: Correlations) -> Array:
    """The correlation matrix of these inputs."""
    place = {name: i for i, name in enumerate(names)}
    result = np.eye(len(names))
    for (a, b), r in correlations.items():
        if a in place and b in place:
            result[place[a], place[b]] = result[place[b], place[a]] = r
    return result
