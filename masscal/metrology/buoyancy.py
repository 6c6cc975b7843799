"""Air buoyancy and conventional mass.

A body enters by its specific volume v = 1/ρ, in m3/kg, because every effect is all but linear in it.
"""

from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY as RHO_0
from masscal.uncertainty import Value

CONVENTIONAL_DENSITY = 8000.0  # ρc


def conventional_minus_mass(mass: Value, volume: Value) -> Value:
    """mc − m, from mc = m (1 − ρ0/ρ)/(1 − ρ0/ρc)."""
    return mass * RHO_0 * (1 / CONVENTIONAL_DENSITY - volume) / (1 - RHO_0 / CONVENTIONAL_DENSITY)


def mass_minus_conventional(conventional_mass: Value, volume: Value) -> Value:
    """m − mc, from the same definition."""
    return conventional_mass * RHO_0 * (volume - 1 / CONVENTIONAL_DENSITY) / (1 - RHO_0 * volume)


def relative_lift(air_density: Value, volume: Value) -> Value:
    """The part of its conventional mass that a body seems to lose, against air of 1.2 kg/m3.

    With it, mB (1 − ρa/ρB) = mA (1 − ρa/ρA) + x (1 − ρa/ρc) in true masses reads, in conventional
    masses, mcB (1 − lift of B) = mcA (1 − lift of A) + x span_factor. To first order, Ca of LAB GTA 22 (2)
    is the lift of B minus the lift of A.
    """
    return (air_density - RHO_0) * volume / (1 - RHO_0 * volume)


def span_factor(air_density: Value) -> Value:
    """(1 − ρa/ρc)/(1 − ρ0/ρc): a comparator's span is set with a weight of density ρc, in this air."""
    return 1 - relative_lift(air_density, 1 / CONVENTIONAL_DENSITY)


def largest_correction(
    nominal: float, band: float, volumes_a: tuple[float, float], volumes_b: tuple[float, float]
) -> float:
    """|Δma|max of LAB GTA 22 (12), for air within a relative band of ρ0 and volumes within limits."""
    return nominal * band * RHO_0 * max(abs(b - a) for a in volumes_a for b in volumes_b)
