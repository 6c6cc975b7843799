"""The keys of a job file. docs/job-file.md says what each one means."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from typing import Annotated, Literal, get_args

from pydantic import Field

from masscal.core import units
from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import Language, languages, msg
from masscal.core.units import Quantity
from masscal.inputs import plausible, values
from masscal.inputs.connections import Connection, Driven
from masscal.inputs.forms import ONE_OR_MORE, Form, one_of, parsed
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Measurand, Resolution


@dataclass(frozen=True)
class Sensor:
    """`correction` comes from the sensor's certificate, and is added to what it indicates."""

    stated: UncertainValue
    correction: float


def _sensor(name: str, value: object) -> Sensor:
    limits, correction = plausible.AIR[name], 0.0
    if isinstance(value, Mapping) and "correction" in value:
        with located(place="correction"):
            parsed_correction = values.quantity(value["correction"], values.difference_kind(limits.kind))
            correction = float(parsed_correction.base)
            if abs(correction) > (limits.high - limits.low) / 6:
                plausible.refuse(
                    InputError(
                        msg(
                            "{parsed_correction} is too large a correction",
                            parsed_correction=parsed_correction,
                        ),
                        msg("Check number and unit"),
                        code="too-large-correction",
                    )
                )
        value = {key: entry for key, entry in value.items() if key != "correction"}
    return Sensor(values.uncertain(value, limits, value_needed=False), correction)


def _extra(value: object) -> tuple[str, UncertainValue]:
    if not isinstance(value, Mapping):
        return "extra", values.uncertainty(value)
    rest = {key: entry for key, entry in value.items() if key != "name"}
    return values.name(value.get("name", "extra")), values.uncertainty(rest)


def _relative(value: object) -> UncertainValue:
    if isinstance(value, int | float):
        return UncertainValue(0.0, values.number(value, 0, 0.1))
    return values.uncertainty(value, units.FRACTION)


def _positive(value: object) -> UncertainValue:
    stated = values.uncertain(value)
    if stated.value <= 0:
        raise InputError(msg("the value must be above zero"), msg("Check its sign"), code="value-must-above")
    return stated


def _expansion(value: object) -> float:
    per_kelvin = values.per_kelvin(value)
    if not 0 <= per_kelvin <= 3e-4:
        problem = msg("{value} is not a plausible cubic expansion", value=quoted(value))
        plausible.refuse(InputError(problem, msg('A usual value is "45e-6 /K"'), code="not-plausible-cubic"))
    return per_kelvin


def _exact_or_uncertain(limits: plausible.Range, value: object) -> UncertainValue:
    if isinstance(value, Mapping):
        return values.uncertain(value, limits)
    return UncertainValue(values.within(limits)(value), 0.0)


Text = Annotated[str, parsed(values.text)]
Name = Annotated[str, parsed(values.name)]
Day = Annotated[date, parsed(values.day)]
Count = Annotated[int, parsed(partial(values.whole, low=1, high=100_000))]
Mass = Annotated[Quantity, parsed(values.quantity)]
Size = Annotated[float, parsed(values.size)]
Nominal = Annotated[Quantity, parsed(values.nominal)]
Duration = Annotated[float, parsed(partial(values.size, kind=units.DURATION))]
UncertainMass = Annotated[UncertainValue, parsed(values.uncertain)]
PositiveMass = Annotated[UncertainValue, parsed(_positive)]
Uncertainty = Annotated[UncertainValue, parsed(values.uncertainty)]
Basis = Annotated[Measurand, one_of(*get_args(Measurand))]
Temperature = Annotated[Sensor | None, parsed(partial(_sensor, "temperature"))]
Pressure = Annotated[Sensor | None, parsed(partial(_sensor, "pressure"))]
Humidity = Annotated[Sensor | None, parsed(partial(_sensor, "humidity"))]


class JobTable(Form):
    id: Text = ""
    day: Day | None = Field(None, alias="date")
    client: Text = ""
    client_address: Text = ""
    item: Text = ""
    manufacturer: Text = ""
    serial: Text = ""
    received: Day | None = None
    place: Text = ""
    operator: Text = ""
    readings: Text = ""
    sheet: Text = ""
    date_order: Annotated[str, one_of("day-first", "month-first")] = ""
    # These name entries of the laboratory's record.
    site: Text = ""
    set: Text = ""
    sensors: Annotated[tuple[Name, ...], ONE_OR_MORE] = ()
    arrived: Annotated[datetime | None, parsed(values.moment)] = None
    own_standards: bool = False
    use_history: bool = False


class LaboratoryTable(Form):
    name: Text = ""
    address: Text = ""
    contact: Text = ""
    accreditation: Text = ""
    logo: Text = ""


class CertificateTable(Form):
    number: Text = ""
    issued: Day | None = None
    approver: Text = ""
    approver_role: Text = ""
    replaces: Text = ""
    amendment: Text = ""
    remarks: Text = ""
    language: Annotated[Language, one_of(*languages())] = "en"
    annex: bool = False
    training: bool = False
    unit: Annotated[Literal["mg", "g", "kg", "t"] | None, one_of("mg", "g", "kg", "t")] = None


class AirTable(Connection):
    temperature: Temperature = None
    pressure: Pressure = None
    humidity: Humidity = None
    density: Annotated[Sensor | None, parsed(partial(_sensor, "density"))] = None
    co2: Annotated[UncertainValue | None, parsed(partial(values.uncertain, limits=plausible.CO2))] = None
    altitude: Annotated[float | None, parsed(values.within(plausible.ALTITUDE))] = None


class ScopeLine(Form):
    nominal: Nominal
    U: Size


class ToleranceTable(Form):
    name: Name
    source: Text = ""
    uncertainty_ratio: Annotated[float, parsed(partial(values.number, low=1, high=100))] = 3.0
    mpe: dict[str, Mass] = Field(default_factory=dict)
    table: Text = ""


class SensitivityWeightTable(Form):
    mass: PositiveMass
    response: PositiveMass | None = None
    density: Annotated[
        UncertainValue | None, parsed(partial(_exact_or_uncertain, plausible.BODY_DENSITY))
    ] = None
    drift_free: bool = False


class EccentricityTable(Form):
    spread: Size | None = None
    offset_ratio: Annotated[float, parsed(partial(values.number, low=0, high=1))] = 1.0
    position_difference: Mass | None = None


class Performance(Form):
    """What may differ from one range of a comparator to the next."""

    resolution: Size | None = None
    repeatability: Uncertainty | None = None
    reproducibility: Uncertainty | None = None
    sensitivity: Annotated[UncertainValue | None, parsed(_relative)] = None
    sensitivity_weight: SensitivityWeightTable | None = None
    eccentricity: EccentricityTable | None = None
    weighing_range: Size | None = None


class RangeTable(Performance):
    up_to: Nominal


class ComparatorTable(Performance, Driven):
    id: Name
    description: Text = ""
    resolution_rule: Annotated[Resolution | None, one_of(*get_args(Resolution))] = None
    minimum: Nominal | None = None
    capacity: Nominal | None = None
    ranges: tuple[RangeTable, ...] = ()


class PieceTable(Form):
    id: Name
    nominal: Nominal
    accuracy_class: Name | None = Field(None, alias="class")
    density: Annotated[
        UncertainValue | None, parsed(partial(values.uncertain, limits=plausible.BODY_DENSITY))
    ] = None
    material: Text = ""
    expansion: Annotated[float | None, parsed(_expansion)] = None
    centre_height: Annotated[
        UncertainValue | None, parsed(partial(_exact_or_uncertain, plausible.HEIGHT))
    ] = None


class StandardTable(PieceTable):
    error: UncertainMass
    basis: Basis = "conventional-mass"
    instability: Uncertainty | None = None
    drift: Mass | None = None
    calibration_air_density: Annotated[float | None, parsed(values.within(plausible.AIR["density"]))] = None
    certificate: Text = ""
    laboratory: Text = ""
    calibrated: Day | None = None
    due: Day | None = None
    check: bool = False
    check_sd: Uncertainty | None = None


class InspectionTable(Form):
    shape: Text = ""
    material: Text = ""
    marking: Text = ""
    surface: Text = ""
    magnetism: Text = ""


class WeightTable(PieceTable):
    standard: Annotated[tuple[Name, ...], ONE_OR_MORE] = ()
    comparator: Name | None = None
    cycles: Count | None = None
    determinations: Annotated[tuple[Mass, ...], ONE_OR_MORE] = ()
    before_adjustment: Annotated[tuple[Mass, ...], ONE_OR_MORE] = ()
    mpe: Mass | None = None
    extra: Annotated[tuple[Annotated[tuple[str, UncertainValue], parsed(_extra)], ...], ONE_OR_MORE] = ()
    prior: UncertainMass | None = None
    stabilisation: Duration | None = None
    temperature_difference: Annotated[
        Quantity | None, parsed(partial(values.quantity, kind=units.TEMPERATURE_DIFFERENCE))
    ] = None
    inspection: InspectionTable = Field(default_factory=InspectionTable)
    replaces: Text = ""
    restoration: Text = ""


class AnyJobFile(Form):
    """What a job of weights and one of a balance say alike."""

    job: JobTable = Field(default_factory=lambda: JobTable(date=None))
    laboratory: LaboratoryTable = Field(default_factory=LaboratoryTable)
    certificate: CertificateTable = Field(default_factory=CertificateTable)
