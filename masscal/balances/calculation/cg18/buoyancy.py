"""Air buoyancy on the test weights (cg-18 7.1.2.2 and appendix A)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from masscal.balances.calculation.cg18.options import Buoyancy, Cg18Options
from masscal.balances.calculation.job import BalanceJob, BalanceTests, ReferenceWeight
from masscal.core.errors import InputError, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.metrology import air as formulas
from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY as RHO_0
from masscal.metrology.buoyancy import CONVENTIONAL_DENSITY as RHO_C
from masscal.metrology.densities import density_of, known_density
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import SENSORS, Cycle
from masscal.uncertainty import Input, Model, gum
from masscal.weights.calculation.climate import conditions, measured_climate, recorded_density

AIR_BAND = 0.1  # of ρ0: what the uncorrected cases take for granted
_ALTITUDE_U = 1.2e-2  # relative, A1.2
_SENSITIVITIES = {"pressure": 1e-3, "temperature": 4e-3, "humidity": 9e-5}  # A3-1, per hPa, K and %
_JOB_ALONE = Cycle(label="", difference=None)  # a balance's readings bring no air of their own


def air_variation(temperature_range: float) -> float:
    """A3-2: the relative uncertainty of air density at a site of which only ΔT is known."""
    return math.sqrt(1.07e-4 + 1.33e-6 * temperature_range**2)


def mpe_of(weight: ReferenceWeight, needed_for: str) -> float:
    """The weight's MPE in mg. Raises InputError, naming what it is `needed_for`, if it is unknown."""
    if weight.mpe is None:
        problem = msg(
            "the MPE of {weight} is unknown, and {needed_for} needs it",
            weight=quoted(weight.id),
            needed_for=needed_for,
        )
        raise InputError(
            problem, msg("State its class or its mpe"), place="[[standards]]", code="mpe-unknown"
        )
    return weight.mpe


@dataclass(frozen=True)
class BuoyancyEffect:
    """The buoyancy correction of a load in mg, and the inputs of its uncertainty.

    `tied` is the signed part of the certificates' u that came from the weights' density (7.1.2-5b).
    """

    correction: float
    inputs: list[Input]
    tied: float = 0.0


@dataclass(frozen=True)
class BuoyancyCase:
    """One of the equations 7.1.2-5a to -5e, with the air or temperature range that it needs."""

    name: Buoyancy
    air: UncertainValue | None = None  # where the correction is applied
    temperature_range: float = 0.0
    findings: tuple[Finding, ...] = ()

    def on(self, weights: Sequence[ReferenceWeight]) -> BuoyancyEffect:
        """The effect on these weights together. Only 7.1.2-5a and -5b apply a correction."""
        source = f"cg-18 7.1.2-{self.name}"
        if self.air is None:
            u = sum(map(self._uncorrected, weights))
            return BuoyancyEffect(0.0, [Input("buoyancy", 0.0, u, distribution="rectangular", source=source)])
        volume = volume_u = tied = 0.0
        for weight in weights:
            density = density_of(weight, weight.id, needed_for=msg("the buoyancy correction")).input
            nominal = float(weight.nominal.base)
            volume += nominal * (1 / density.value - 1 / RHO_C)
            volume_u += (own := nominal * density.u / density.value**2)
            if self.name == "5b":
                tied += _tied(weight, own)
        excess = self.air.value - RHO_0
        inputs = [
            Input("air density", 0.0, abs(volume) * self.air.u, source=source),
            Input("density of the weights", 0.0, abs(excess) * volume_u, source=source),
        ]
        return BuoyancyEffect(-excess * volume, inputs, -math.copysign(1, excess) * tied)

    def _uncorrected(self, weight: ReferenceWeight) -> float:
        by_density = mpe_of(weight, _named(self.name)) / (4 * math.sqrt(3))
        by_air = {"5d": AIR_BAND / math.sqrt(3), "5e": air_variation(self.temperature_range)}
        return by_density + by_air.get(self.name, 0.0) * RHO_0 / RHO_C * float(weight.nominal.base)


def _named(case: Buoyancy) -> str:
    return msg("buoyancy by cg-18 7.1.2-{case}", case=case)


def _tied(weight: ReferenceWeight, volume_u: float) -> float:
    if weight.calibration_air_density is None:
        problem = msg(
            "buoyancy by cg-18 7.1.2-5b needs the air in which {weight} was calibrated",
            weight=quoted(weight.id),
        )
        raise InputError(
            problem,
            msg('State its calibration_air_density, or choose "5a"'),
            place="[[standards]]",
            code="calibration-air-density-missing",
        )
    tied = (weight.calibration_air_density - RHO_0) * volume_u
    if abs(tied) > weight.error.u:
        raise InputError(
            msg(
                "the density of {weight} alone contributes more uncertainty than its certificate states",
                weight=quoted(weight.id),
            ),
            msg('Check its density and calibration_air_density, or write buoyancy = "5a" in [cg18]'),
            place="[[standards]]",
            code="density-uncertainty-exceeds-certificate",
        )
    return tied


def choose(job: BalanceJob, tests: BalanceTests, options: Cg18Options) -> BuoyancyCase:
    """The equation 7.1.2-5 that the options name, or else the best one that the job has data for."""
    weights = [weight for loading in tests.errors for weight in loading.weights]
    formula = formulas.FORMULAS[job.air_formula]
    density = recorded_density(job.air, _JOB_ALONE, formula)
    # 5b takes back what the density brought to a certified conventional mass, so that must be in use.
    by_certificate = job.certified_values and all(w.certified and w.basis != "mass" for w in weights)
    name = options.buoyancy
    if name == "5c" and job.tests.adjusted and not tests.adjusted:
        name = "5d" if job.temperature_range is None else "5e"  # as found, before the adjustment
    if name is None and density is not None and all(map(known_density, weights)):
        name = "5b" if by_certificate and all(w.calibration_air_density for w in weights) else "5a"
    elif name is None:
        name = "5c" if tests.adjusted else "5d" if job.temperature_range is None else "5e"

    place = "[cg18], buoyancy"
    if name == "5b" and not by_certificate:
        problem = msg("cg-18 7.1.2-5b applies only to weights used at their certified conventional mass")
        raise InputError(problem, msg('Choose "5a"'), place=place, code="buoyancy-needs-certified-values")
    if name == "5c" and not tests.adjusted:
        problem = msg("cg-18 7.1.2-5c applies only to tests just after an adjustment")
        raise InputError(
            problem,
            msg("Write adjusted = true in [balance], or remove this key"),
            place=place,
            code="buoyancy-needs-adjustment",
        )
    if name in ("5a", "5b"):
        known = conditions(job.air, _JOB_ALONE)
        holds = len(known) < len(SENSORS) or formula.holds_for(*(known[each] for each in SENSORS))
        found = () if holds else (finding("air-formula-range", formula=job.air_formula),)
        return BuoyancyCase(name, _air(job, options, density), findings=found)
    thin = density is not None and abs(density - RHO_0) > AIR_BAND * RHO_0
    span = _temperature_range(job, _named(name)) if name == "5e" else 0.0
    return BuoyancyCase(name, None, span, (finding("cg18-air-outside-band"),) if thin else ())


def _temperature_range(job: BalanceJob, needed_for: str) -> float:
    if job.temperature_range is None:
        problem = msg("{needed_for} needs the temperature range of the site", needed_for=needed_for)
        raise InputError(
            problem,
            msg('Add temperature_range = "5 K", with the actual span of the site'),
            place="[procedure]",
            code="temperature-range-missing",
        )
    return job.temperature_range


def _air(job: BalanceJob, options: Cg18Options, density: float | None) -> UncertainValue:
    if density is None:
        mend = msg("State the values of temperature, pressure and humidity, or the density, or the altitude")
        raise InputError(
            msg("the buoyancy correction needs the air density"),
            mend,
            place="[air]",
            code="air-density-missing",
        )
    air, formula = job.air, formulas.FORMULAS[job.air_formula]
    measured = len(conditions(air, _JOB_ALONE)) == len(SENSORS)
    if options.air_uncertainty == "A3-2":
        return UncertainValue(density, density * air_variation(_temperature_range(job, "cg-18 A3-2")))
    if options.air_uncertainty == "A3-1":
        if not measured:
            problem = msg("cg-18 A3-1 needs temperature, pressure and humidity")
            raise InputError(
                problem, msg("State each with its uncertainty"), place="[air]", code="air-value-missing"
            )
        inputs = [Input(name, 0.0, c * air.sensors[name].u) for name, c in _SENSITIVITIES.items()]
        inputs.append(Input("air formula", 0.0, formula.relative_u))
        return UncertainValue(density, density * gum(Model(lambda **x: sum(x.values()), inputs)).u)
    if measured:
        climate = measured_climate(air, [_JOB_ALONE], formula)
        return UncertainValue(
            density, gum(Model(lambda **x: climate.density(x, climate.offsets[0]), climate.inputs)).u
        )
    if air.density and not math.isnan(air.density.value):
        return air.density
    return UncertainValue(density, density * _ALTITUDE_U)
