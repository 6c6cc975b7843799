"""The reference mass of some test weights, and its uncertainty (cg-18 7.1.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

from masscal.balances.calculation.cg18.buoyancy import BuoyancyCase, mpe_of
from masscal.balances.calculation.cg18.indication import Lines, rectangular
from masscal.balances.calculation.cg18.options import Cg18Options
from masscal.balances.calculation.job import ReferenceWeight
from masscal.balances.calculation.terms import conventional_error
from masscal.core import resources
from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.metrology.stated import UncertainValue
from masscal.uncertainty import Input

_LARGEST_DRIFT_FACTOR = 3.0  # 7.1.2-10


@dataclass(frozen=True)
class ReferenceMass:
    """mref of one load as its departure from nominal, in mg, with its budget lines."""

    departure: float  # mref − mN, buoyancy included
    buoyancy_correction: float
    lines: Lines
    correlations: dict[tuple[str, str], float]


def reference(
    weights: Sequence[ReferenceWeight], certified_values: bool, case: BuoyancyCase, options: Cg18Options
) -> ReferenceMass:
    """mref and the lines of 7.1.2: conventional mass, drift, buoyancy and convection.

    The pieces count as fully correlated, so each line is the plain sum of theirs.
    """
    if not weights:
        return ReferenceMass(0.0, 0.0, {}, {})
    errors = [_certified(w) if certified_values and w.certified else _nominal(w) for w in weights]
    standard = _together("mass of the weights", errors)
    effect = case.on(weights)
    lines = {
        "standard": [standard],
        "instability": [_together("drift of the weights", [_drift(w, options) for w in weights])],
        "buoyancy": effect.inputs,
    }
    if options.convection:
        change = sum(convection(float(w.nominal.base), options.convection) for w in weights)
        lines["convection"] = rectangular("convection", change, "cg-18 table F2.1")
    # This covariance is the second term of 7.1.2-5b. It can make the buoyancy line negative.
    tied = {(standard.name, effect.inputs[-1].name): effect.tied / standard.u} if effect.tied else {}
    return ReferenceMass(
        sum(each.value for each in errors) + effect.correction, effect.correction, lines, tied
    )


def convection(nominal_mg: float, temperature_difference: float) -> float:
    """Δmconv in mg, from table F2.1.

    The guide gives no rule between entries, so the next larger one counts.
    """
    rows = {float(row["nominal_g"]) * 1000: row for row in resources.table("cg18_convection.csv")}
    mass = min((each for each in rows if each >= nominal_mg), default=max(rows))
    columns = [int(name) for name in rows[mass] if name.isdigit()]
    column = min(each for each in columns if each >= abs(temperature_difference))
    # The effect grows more slowly than the mass, so proportion is safe beyond the last row.
    return float(rows[mass][str(column)]) * max(1.0, nominal_mg / mass)


def _together(name: str, pieces: Sequence[UncertainValue]) -> Input:
    shapes = {piece.distribution for piece in pieces}
    return Input(
        name,
        0.0,
        sum(piece.u for piece in pieces),
        distribution=shapes.pop() if len(shapes) == 1 else "normal",
        dof=min(piece.dof for piece in pieces),
        source="; ".join(dict.fromkeys(piece.source for piece in pieces)),
    )


def _limited(half_width: float, source: str) -> UncertainValue:
    return UncertainValue(0.0, UncertainValue.within(0.0, half_width).u, "rectangular", source=source)


def _certified(weight: ReferenceWeight) -> UncertainValue:
    source = "cg-18 7.1.2-2, 4.2.2-2" if weight.basis == "mass" else "cg-18 7.1.2-2"
    error = conventional_error(weight)
    return UncertainValue(error.value, error.u, error.distribution, error.dof, source)


def _nominal(weight: ReferenceWeight) -> UncertainValue:
    mpe = mpe_of(weight, msg("its use at the nominal value"))
    if weight.certified and abs(conventional_error(weight).value) > mpe:
        problem = msg(
            "{weight} is outside its MPE, so it cannot be used at its nominal value", weight=quoted(weight.id)
        )
        raise InputError(
            problem,
            msg('Write values = "certified" in [procedure]'),
            place="[[standards]]",
            code="weight-outside-mpe",
        )
    return _limited(mpe, "cg-18 7.1.2-3")


def _drift(weight: ReferenceWeight, options: Cg18Options) -> UncertainValue:
    if weight.drift_limit is not None:
        return _limited(weight.drift_limit, "stated limit (cg-18 7.1.2-11)")
    if known := weight.instability:
        return UncertainValue(
            0.0, known.u, known.distribution, known.dof, known.source or "stated instability"
        )
    factor, fraction = options.drift_factor, options.drift_fraction
    if weight.certified and (factor is not None or fraction is None):
        factor = factor or _LARGEST_DRIFT_FACTOR
        return _limited(factor * 2 * weight.error.u, f"{factor:g} × U (cg-18 7.1.2-10)")
    fraction = 1.0 if fraction is None else fraction
    return _limited(fraction * mpe_of(weight, msg("its drift")), f"{fraction:g} × mpe (cg-18 7.1.2-11)")
