"""The air of each cycle, from the job and the readings, as inputs of a measurement model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.metrology import air as formulas
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import SENSORS, Air, Cycle
from masscal.uncertainty import Input, Value
from masscal.weights.calculation.job import Job

_USUAL = {"temperature": 20.0, "pressure": 1013.25, "humidity": 50.0}
_LOW_PRESSURE = 20.0  # hPa below the mean: a prediction must be valid in low-pressure weather too
_ROOM_TEMPERATURES = (15.0, 27.0)
SENSOR_WORDS = {"temperature": msg("temperature"), "pressure": msg("pressure"), "humidity": msg("humidity")}

# How one cycle's air departs from the inputs: in each of SENSORS, and in density.
Offsets = tuple[float, float, float, float]


@dataclass(frozen=True)
class AirModel:
    """The air as model inputs.

    They are means over the cycles, so an error of a sensor is common to all cycles.
    """

    inputs: tuple[Input, ...]
    offsets: tuple[Offsets, ...]
    formula: formulas.AirFormula

    def density(self, x: Mapping[str, Value], offsets: Offsets) -> Value:
        """The air density of one cycle in kg/m3, at the input values `x`."""
        if "air density" in x:
            return x["air density"] + offsets[3]
        readings = [x[name] + offset for name, offset in zip(SENSORS, offsets, strict=False)]
        if "carbon dioxide" in x:
            readings.append(x["carbon dioxide"])
        return self.formula.density(*readings) * x["air formula"] + offsets[3]


def air_is_stated(air: Air) -> bool:
    """Whether the job has sensors, an air density or an altitude."""
    return bool(air.sensors or air.density or air.altitude is not None)


def conditions(air: Air, cycle: Cycle) -> dict[str, float]:
    """Temperature, pressure and humidity of a cycle, as far as they are known."""
    known = {name: stated.value for name, stated in air.sensors.items() if not math.isnan(stated.value)}
    return known | {name: cycle.air[name] for name in SENSORS if name in cycle.air}


def recorded_density(air: Air, cycle: Cycle, formula: formulas.AirFormula) -> float | None:
    """A cycle's air density in kg/m3, or None.

    The readings take precedence over the job, and a measurement over the altitude.
    """
    known = conditions(air, cycle)
    if "density" in cycle.air and not (air.sensors and all(name in cycle.air for name in SENSORS)):
        return cycle.air["density"]
    if len(known) == len(SENSORS):
        co2 = [air.co2.value] if air.co2 else []
        return float(formula.density(*(known[name] for name in SENSORS), *co2))
    if air.density and not math.isnan(air.density.value):
        return air.density.value
    return None if air.altitude is None else formulas.at_altitude(air.altitude)


def checked_density(air: Air, cycle: Cycle, formula: formulas.AirFormula) -> float | None:
    """The air density to check against the band. Humidity changes it by under 1 %, so it may be missing."""
    known = conditions(air, cycle)
    measured = recorded_density(replace(air, altitude=None), cycle, formula)
    if measured is not None or "pressure" not in known:
        return recorded_density(air, cycle, formula)
    # With no temperature, take the most favourable one that a laboratory may have.
    temperatures = [known["temperature"]] if "temperature" in known else _ROOM_TEMPERATURES
    humidity = known.get("humidity", _USUAL["humidity"])
    densities = [float(formula.density(t, known["pressure"], humidity)) for t in temperatures]
    return min(max(formulas.CONVENTIONAL_AIR_DENSITY, min(densities)), max(densities))


def pressure_of(air: Air, cycle: Cycle) -> float | None:
    """A cycle's pressure in hPa: as recorded, or else roughly from a recorded air density."""
    if pressure := conditions(air, cycle).get("pressure"):
        return pressure
    density = recorded_density(replace(air, altitude=None), cycle, formulas.FORMULAS["cipm-2007"])
    return density and _USUAL["pressure"] * density / formulas.CONVENTIONAL_AIR_DENSITY


def extremes(air: Air) -> list[Air]:
    """The thinnest and the densest air that limits in the job allow; the air itself if it states none."""

    def at(stated: UncertainValue, end: int) -> UncertainValue:
        return replace(stated, value=stated.limits[end]) if stated.given_as_limits else stated

    if not any(each and each.given_as_limits for each in (*air.sensors.values(), air.density)):
        return [air]
    return [
        replace(
            air,
            sensors={name: at(s, end if name == "pressure" else 1 - end) for name, s in air.sensors.items()},
            density=air.density and at(air.density, end),
        )
        for end in (0, 1)
    ]


def air_is_recorded(job: Job) -> bool:
    """Whether the air is known for every weighing, at least as stated limits.

    LAB GTA 22 §8.4.2 requires this even where no correction is made.
    """
    stages = (cycles for each in job.weighings for cycles in (each.before_adjustment, each.cycles))
    used = ([cycle for cycle in cycles if cycle.used] for cycles in stages)
    return all(any(_air_is_known(job, cycle) for cycle in cycles) for cycles in used if cycles)


def readings_need_air(job: Job) -> bool:
    """Whether the job says so little of the air that it must be recorded at the bench."""
    return not _air_is_known(job, Cycle(label="", difference=None))


def _air_is_known(job: Job, cycle: Cycle) -> bool:
    # An altitude can replace a barometer, but not for all three instruments.
    air = job.air if conditions(job.air, cycle) else replace(job.air, altitude=None)
    formula = formulas.FORMULAS[job.procedure.air_formula]
    return job.procedure.air_band_stated or checked_density(air, cycle, formula) is not None


def usual_air(air: Air, altitude: float | None) -> dict[str, float]:
    """Typical values, for a prediction, of the air quantities that the job leaves to the readings."""
    density = formulas.at_altitude((air.altitude or 0.0) if altitude is None else altitude)
    pressure = _USUAL["pressure"] * density / formulas.CONVENTIONAL_AIR_DENSITY - _LOW_PRESSURE
    usual = _USUAL | {"pressure": pressure}
    unknown = {name: usual[name] for name, stated in air.sensors.items() if math.isnan(stated.value)}
    if air.density and math.isnan(air.density.value):
        unknown["density"] = float(formulas.cipm_2007(*(usual[name] for name in SENSORS)))
    return unknown


def climate_of(job: Job, cycles: Sequence[Cycle]) -> AirModel | None:
    """The air model, or None if the method needs none.

    R111 propagates the air even when the correction is left out.
    """
    procedure, formula = job.procedure, formulas.FORMULAS[job.procedure.air_formula]
    if procedure.buoyancy == "none" or (procedure.buoyancy == "bound" and procedure.method == "gta22"):
        return None
    if air_is_stated(job.air):
        try:
            return measured_climate(job.air, cycles, formula)
        except InputError as error:  # say why the log did not give the air
            causes = (f for f in job.findings if f.code.startswith("air-log-") and f.severity == "blocking")
            if cause := next(causes, None):
                error.mend = cause.clause
            raise
    return banded_climate(job.air, cycles, formula, procedure.air_band)


def measured_climate(air: Air, cycles: Sequence[Cycle], formula: formulas.AirFormula) -> AirModel:
    """The air model from sensors, a stated density or the altitude (R111 E.3-2)."""
    densities = [_needed_density(air, cycle, formula) for cycle in cycles]
    if not air.sensors:
        if air.density:
            return _by_density(densities, air.density, "stated air density", formula)
        unmeasured = UncertainValue.within(0, formulas.UNMEASURED_HALF_WIDTH)
        return _by_density(densities, unmeasured, "altitude (R111 E.3-2)", formula)

    # A cycle with a density alone still takes the sensors' uncertainty, worked out for usual air.
    states = [_USUAL | conditions(air, cycle) for cycle in cycles]
    means = {name: fmean(state[name] for state in states) for name in SENSORS}
    inputs = [replace(air.sensors[name], value=means[name]).as_input(name, "sensor") for name in SENSORS]
    inputs.append(Input("air formula", 1.0, formula.relative_u, source="uncertainty of the formula"))
    if air.co2:
        inputs.append(air.co2.as_input("carbon dioxide", "stated"))
    offsets = []
    for state, density in zip(states, densities, strict=True):
        t, p, h = (state[name] - means[name] for name in SENSORS)
        co2 = [air.co2.value] if air.co2 else []
        offsets.append((t, p, h, density - float(formula.density(*(state[name] for name in SENSORS), *co2))))
    return AirModel(tuple(inputs), tuple(offsets), formula)


def banded_climate(air: Air, cycles: Sequence[Cycle], formula: formulas.AirFormula, band: float) -> AirModel:
    """Air of unstated uncertainty: within the band around what was recorded, or around 1.2 kg/m3."""
    usual = formulas.CONVENTIONAL_AIR_DENSITY
    densities = [recorded_density(air, cycle, formula) or usual for cycle in cycles]
    return _by_density(densities, UncertainValue.within(0, band * usual), "air band", formula)


def _by_density(
    densities: list[float], stated: UncertainValue, source: str, formula: formulas.AirFormula
) -> AirModel:
    mean = fmean(densities)
    offsets = tuple((0.0, 0.0, 0.0, density - mean) for density in densities)
    return AirModel((replace(stated, value=mean).as_input("air density", source),), offsets, formula)


def _needed_density(air: Air, cycle: Cycle, formula: formulas.AirFormula) -> float:
    # With sensors, the altitude is only for the rule on densities: it must not replace a reading.
    density = recorded_density(
        replace(air, altitude=None) if air.sensors or air.density else air, cycle, formula
    )
    if density is None:
        lacking = [name for name in SENSORS if name not in conditions(air, cycle)] if air.sensors else []
        missing, *others = [SENSOR_WORDS[name] for name in lacking] or [msg("air density")]
        for other in others:
            missing = msg("{first} or {second}", first=missing, second=other)
        raise InputError(
            msg("cycle {cycle} has no {quantity}", cycle=cycle.label, quantity=missing),
            msg("Add it to the readings, or as a value in [air]"),
            code="air-value-missing",
        )
    return density
