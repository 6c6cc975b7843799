"""The standards on the pan: their certificates, instability and correlation."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY
from masscal.metrology.densities import Density
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Method, Standard
from masscal.uncertainty import Input

Correlations = dict[tuple[str, str], float]


def error_inputs(standards: Sequence[Standard]) -> list[Input]:
    """One model input for each standard: its certified error, in mg."""
    return [s.error.as_input(f"standard {s.id}", s.certificate or "certificate") for s in standards]


def below_floor(standard: Standard, method: Method) -> bool:
    """LAB GTA 22 §8.5.1 e: instability is never less than the uncertainty of calibration."""
    return (
        method == "gta22" and standard.instability is not None and standard.instability.u < standard.error.u
    )


def instability_inputs(standards: Sequence[Standard], method: Method) -> list[Input]:
    """The inputs for instability since calibration (LAB GTA 22 §8.5.1 e, R111 C.6.2).

    Where none is stated, it equals the calibration uncertainty. R111 gives one input for several standards.
    """
    inputs = [
        s.instability.as_input(f"instability of {s.id}", "stated")
        if s.instability and not below_floor(s, method)
        else Input(f"instability of {s.id}", 0.0, s.error.u, source="equal to the calibration uncertainty")
        for s in standards
    ]
    if method == "gta22" or len(standards) == 1:
        return inputs
    # R111 C.6.2 joins calibration and instability for each weight first, and then adds the weights
    # linearly. This line is what that leaves after the line of the certificates.
    together = sum(math.hypot(s.error.u, i.u) for s, i in zip(standards, inputs, strict=True))
    certificates = sum(s.error.u for s in standards)
    rest = UncertainValue(
        0.0, math.sqrt(max(together**2 - certificates**2, 0.0)), dof=min(i.dof for i in inputs)
    )
    return [rest.as_input("instability", "R111 C.6.2")]


def fully_correlated(inputs: Sequence[Input]) -> Correlations:
    """LAB GTA 22 §8.5.2: the uncertainties of standards used together add linearly."""
    return {(a.name, b.name): 1.0 for a, b in combinations(inputs, 2)}


def known_correlations(standards: Sequence[Standard], known: Mapping[frozenset[str], float]) -> Correlations:
    """Empty unless every pair is known: some true coefficients among full ones may fit no distribution."""
    pairs = list(combinations(zip(standards, error_inputs(standards), strict=True), 2)) if known else []
    found = {(x.name, y.name): known.get(frozenset((a.id, b.id))) for (a, x), (b, y) in pairs}
    whole = {pair: r for pair, r in found.items() if r is not None}
    return whole if len(whole) == len(found) else {}


def density_correlation(standards: Sequence[Standard], densities: Sequence[Density]) -> float:
    """The covariance term of R111 C.6.3, as the correlation of the standards' values with their volumes.

    Calibrated in air of density ρal, a standard took m (ρal − ρ0) δ(1/ρ) into its certified value. The
    same error comes back with the other sign now, and cancels as far as the air is the same.
    """
    inherited = sum(
        float(s.nominal.base) * (s.calibration_air_density - _origin(s)) * abs(density.volume_u)
        for s, density in zip(standards, densities, strict=True)
        if s.calibration_air_density is not None
    )
    certificates = sum(s.error.u for s in standards)
    return inherited / certificates if certificates else 0.0


def _origin(standard: Standard) -> float:
    """The air density in which a certified value would not depend on the standard's density."""
    return 0.0 if standard.basis == "mass" else CONVENTIONAL_AIR_DENSITY


def reference_correlations(errors: Sequence[Input], densities: Sequence[Density], r: float) -> Correlations:
    """Among the values, among the volumes (fully), and between the two (r)."""
    signs = {d.input.name: math.copysign(1.0, d.volume_u) for d in densities}
    among_volumes = {(a, b): signs[a] * signs[b] for a, b in combinations(signs, 2)}
    between = {(e.name, name): r * sign for e in errors for name, sign in signs.items() if r}
    return fully_correlated(errors) | among_volumes | between
