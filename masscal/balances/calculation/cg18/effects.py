"""What ordinary use adds to a reading, as relative standard uncertainties (cg-18 7.4.3 and 7.4.4)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from statistics import fmean

from masscal.balances.calculation.cg18.buoyancy import AIR_BAND, air_variation
from masscal.balances.calculation.cg18.indication import IndicationModel
from masscal.balances.calculation.cg18.loads import ErrorPoint
from masscal.balances.calculation.cg18.options import UseOptions
from masscal.balances.calculation.job import Use
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY as RHO_0
from masscal.metrology.buoyancy import CONVENTIONAL_DENSITY as RHO_C

Effect = tuple[float, str]  # with its equation

_ROOT_3, _ROOT_12 = math.sqrt(3), math.sqrt(12)
_PLACE = "[cg18], use"


def effects(instrument: IndicationModel, use: Use, points: Sequence[ErrorPoint]) -> dict[str, Effect]:
    """Each relative uncertainty that applies, by name, with its equation. `points` are those of one curve."""
    options, capacity = instrument.options.use, float(instrument.balance.max_mg)
    found = {
        "eccentricity": (instrument.eccentricity / _ROOT_12, "7.4.1-5")
        if options.centred
        else (instrument.eccentricity / _ROOT_3, "7.4.4-10"),
        "temperature": None if options.adjusted else _temperature(instrument, use),
        "buoyancy": _buoyancy(options, use) if options.buoyancy else None,
        "adjustment": None if options.adjusted else _adjustment(options, capacity),
        "tare": _tare(points) if options.tare else None,
        "creep": None if options.creep is False else _creep(instrument, points),
    }
    return {name: effect for name, effect in found.items() if effect}


def _temperature(instrument: IndicationModel, use: Use) -> Effect:
    options, coefficient = instrument.options.use, instrument.balance.temperature_coefficient
    if use.temperature_range is None:
        mend = msg("Add temperature_range: the full span, or the step at which the balance adjusts itself")
        raise InputError(
            msg("the uncertainty in use needs the temperature range"),
            mend,
            place="[use]",
            code="temperature-range-missing",
        )
    if coefficient is None and options.approval_mpe and options.approval_temperature_range:
        capacity = float(instrument.balance.max_mg)
        coefficient = options.approval_mpe / (capacity * options.approval_temperature_range)
    if coefficient is None:
        raise InputError(
            msg("the uncertainty in use needs the balance's temperature coefficient"),
            msg("Add temperature_coefficient, or approval_mpe and approval_temperature_range in [cg18.use]"),
            place="[balance]",
            code="temperature-coefficient-missing",
        )
    return abs(coefficient) * use.temperature_range / _ROOT_12, "7.4.3-1"


def _buoyancy(options: UseOptions, use: Use) -> Effect:
    change = options.air_density_change
    if options.adjustment_density_u is not None:
        if change is None or not options.adjusted:
            problem = msg("adjustment_density_u is used only in cg-18 7.4.3-2")
            raise InputError(
                problem,
                msg("Add adjusted = true and air_density_change, or remove it"),
                place=_PLACE,
                code="key-not-applicable",
            )
        return change * options.adjustment_density_u / RHO_C**2, "7.4.3-2"
    if change is not None:
        return change / (_ROOT_3 * RHO_C), "7.4.3-3"
    if use.temperature_range is not None:
        return air_variation(use.temperature_range) * RHO_0 / RHO_C, "7.4.3-4"
    return AIR_BAND * RHO_0 / (_ROOT_3 * RHO_C), "7.4.3-5"


def _adjustment(options: UseOptions, capacity: float) -> Effect | None:
    drift = options.approval_mpe if options.adjustment_drift is None else options.adjustment_drift
    return None if drift is None else (drift / (_ROOT_3 * capacity), "7.4.3-6")


def _mean_errors(points: Sequence[ErrorPoint], *, falling: bool) -> dict[Decimal, tuple[float, float]]:
    """Indication and error by load, since a load that was repeated gives no slope with itself."""
    by_load = defaultdict(list)
    for point in points:
        if point.result.loading.falling == falling and not point.result.loading.tare_mg:
            by_load[point.nominal].append(point.result)
    return {
        load: (fmean(r.indication_mg for r in same), fmean(r.error_mg for r in same))
        for load, same in by_load.items()
    }


def _tare(points: Sequence[ErrorPoint]) -> Effect:
    means = (
        {Decimal(0): (0.0, 0.0)} | _mean_errors(points, falling=True) | _mean_errors(points, falling=False)
    )
    slopes = [(e2 - e1) / (i2 - i1) for (i1, e1), (i2, e2) in pairwise(sorted(means.values())) if i2 > i1]
    return (max(slopes, default=0.0) - min(slopes, default=0.0)) / _ROOT_12, "7.4.4-5"


def _creep(instrument: IndicationModel, points: Sequence[ErrorPoint]) -> Effect | None:
    options, capacity = instrument.options.use, float(instrument.balance.max_mg)
    up, down = _mean_errors(points, falling=False), _mean_errors(points, falling=True)
    if both := [load for load in up if load and load in down]:
        return max(abs(down[load][1] - up[load][1]) / float(load) for load in both) / _ROOT_12, "7.4.4-6"
    if instrument.tests.zero_return_mg is not None:
        return float(abs(instrument.tests.zero_return_mg)) / (_ROOT_3 * capacity), "7.4.4-7"
    if options.approval_mpe is not None:
        return options.approval_mpe / (_ROOT_3 * capacity), "7.4.4-9"
    if options.creep:
        mend = msg("Test falling loads or the return to zero, or state approval_mpe")
        raise InputError(
            msg("the job has no data from which to estimate the creep"),
            mend,
            place=_PLACE,
            code="creep-unknown",
        )
    return None
