"""The keys of a job file. docs/job-file.md says what each one means."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from types import MappingProxyType
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field

from masscal import units
from masscal.air import FORMULAS
from masscal.designs.named import CHAIN, DESIGNS
from masscal.errors import InputError, located, quoted
from masscal.files import plausible, values
from masscal.files.connections import Connection, Driven
from masscal.files.forms import ONE_OR_MORE, Form, one_of, parsed
from masscal.rounding import Language
from masscal.stated import Stated
from masscal.units import Quantity
from masscal.weights.job import Buoyancy, Indicated, Measurand, Method, References, Resolution
from schemes.cycles import SCHEMES, SERIES

MAX_COMPARISONS = 2000  # the covariance of 5000 would take a gigabyte
_DRIFTS = ("none", "linear", "quadratic", "cubic")


@dataclass(frozen=True)
class Sensor:
    """`correction` comes from the sensor's certificate, and is added to what it indicates."""

    stated: Stated
    correction: float


def _sensor(name: str, value: object) -> Sensor:
    limits, correction = plausible.AIR[name], 0.0
    if isinstance(value, Mapping) and "correction" in value:
        with located(place="correction"):
            parsed_correction = values.quantity(value["correction"], values.difference_kind(limits.kind))
            correction = float(parsed_correction.base)
            if abs(correction) > (limits.high - limits.low) / 6:
                plausible.refuse(
                    InputError(f"{parsed_correction} is too large a correction", "Check number and unit")
                )
        value = {key: entry for key, entry in value.items() if key != "correction"}
    return Sensor(values.uncertain(value, limits, value_needed=False), correction)


def _extra(value: object) -> tuple[str, Stated]:
    if not isinstance(value, Mapping):
        return "extra", values.uncertainty(value)
    rest = {key: entry for key, entry in value.items() if key != "name"}
    return values.name(value.get("name", "extra")), values.uncertainty(rest)


def _relative(value: object) -> Stated:
    if isinstance(value, int | float):
        return Stated(0.0, values.number(value, 0, 0.1))
    return values.uncertainty(value, units.FRACTION)


def _positive(value: object) -> Stated:
    stated = values.uncertain(value)
    if stated.value <= 0:
        raise InputError("the value must be above zero", "Check its sign")
    return stated


def _expansion(value: object) -> float:
    per_kelvin = values.per_kelvin(value)
    if not 0 <= per_kelvin <= 3e-4:
        problem = f"{quoted(value)} is not a plausible cubic expansion"
        plausible.refuse(InputError(problem, 'A usual value is "45e-6 /K"'))
    return per_kelvin


def _exact_or_uncertain(limits: plausible.Range, value: object) -> Stated:
    if isinstance(value, Mapping):
        return values.uncertain(value, limits)
    return Stated(values.within(limits)(value), 0.0)


def _above_zero(value: object) -> float:
    if not (size := values.size(value)):
        raise InputError("no weighing is without uncertainty", "Give one above zero, or leave it out")
    return size


def _drift(value: object) -> int:
    if (word := str(value).strip().casefold()) in _DRIFTS:
        return _DRIFTS.index(word)
    if word in ("0", "1", "2", "3"):
        return int(word)
    raise InputError(f"{quoted(value)} is not a drift", f"Write one of {', '.join(map(quoted, _DRIFTS))}")


def _before_and_after(name: str, value: object) -> tuple[float, ...]:
    seen = value if isinstance(value, list) else [value]
    if len(seen) not in (1, 2):
        raise InputError(f"there are {len(seen)} values", 'Give one, or ["before", "after"]')
    return tuple(map(values.within(plausible.AIR[name]), seen))


def _rounds(value: object) -> object:
    """A single cycle needs no brackets of its own."""
    flat = isinstance(value, list) and value and not any(isinstance(each, list) for each in value)
    return [value] if flat else value


Text = Annotated[str, parsed(values.text)]
Name = Annotated[str, parsed(values.name)]
Day = Annotated[date, parsed(values.day)]
Count = Annotated[int, parsed(partial(values.whole, low=1, high=100_000))]
Mass = Annotated[Quantity, parsed(values.quantity)]
Size = Annotated[float, parsed(values.size)]
Nominal = Annotated[Quantity, parsed(values.nominal)]
Duration = Annotated[float, parsed(partial(values.size, kind=units.DURATION))]
UncertainMass = Annotated[Stated, parsed(values.uncertain)]
PositiveMass = Annotated[Stated, parsed(_positive)]
Uncertainty = Annotated[Stated, parsed(values.uncertainty)]
Basis = Annotated[Measurand, one_of(*get_args(Measurand))]
Group = Annotated[tuple[Name, ...], ONE_OR_MORE]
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
    language: Annotated[Language, one_of(*get_args(Language))] = "en"
    annex: bool = False
    training: bool = False
    unit: Annotated[Literal["mg", "g", "kg", "t"] | None, one_of("mg", "g", "kg", "t")] = None


class ProcedureTable(Form):
    method: Annotated[Method, one_of(*get_args(Method))] = "gta22"
    scheme: Annotated[str | None, one_of(*SCHEMES)] = None
    cycles: Count | None = None
    buoyancy: Annotated[Buoyancy | None, one_of(*get_args(Buoyancy))] = None
    air_band: Annotated[float | None, parsed(values.within(plausible.AIR_BAND))] = None
    measurand: Basis = "conventional-mass"
    span_air_density: Annotated[float | None, parsed(values.within(plausible.AIR["density"]))] = None
    air_formula: Annotated[str, one_of(*FORMULAS)] = "cipm-2007"
    references: Annotated[References | None, one_of(*get_args(References))] = None
    indication: Annotated[Indicated | None, one_of(*get_args(Indicated))] = None


class AirTable(Connection):
    temperature: Temperature = None
    pressure: Pressure = None
    humidity: Humidity = None
    density: Annotated[Sensor | None, parsed(partial(_sensor, "density"))] = None
    co2: Annotated[Stated | None, parsed(partial(values.uncertain, limits=plausible.CO2))] = None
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
    density: Annotated[Stated | None, parsed(partial(_exact_or_uncertain, plausible.BODY_DENSITY))] = None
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
    sensitivity: Annotated[Stated | None, parsed(_relative)] = None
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
    density: Annotated[Stated | None, parsed(partial(values.uncertain, limits=plausible.BODY_DENSITY))] = None
    material: Text = ""
    expansion: Annotated[float | None, parsed(_expansion)] = None
    centre_height: Annotated[Stated | None, parsed(partial(_exact_or_uncertain, plausible.HEIGHT))] = None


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


class CorrelationTable(Form):
    standards: tuple[Name, ...]
    r: Annotated[float, parsed(partial(values.number, low=-1, high=1))]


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
    extra: Annotated[tuple[Annotated[tuple[str, Stated], parsed(_extra)], ...], ONE_OR_MORE] = ()
    prior: UncertainMass | None = None
    stabilisation: Duration | None = None
    temperature_difference: Annotated[
        Quantity | None, parsed(partial(values.quantity, kind=units.TEMPERATURE_DIFFERENCE))
    ] = None
    inspection: InspectionTable = Field(default_factory=InspectionTable)
    replaces: Text = ""
    restoration: Text = ""


class AirValues(Form):
    """The air of one comparison or series. The uncertainties stay those of [air]."""

    temperature: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "temperature"))] = ()
    pressure: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "pressure"))] = ()
    humidity: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "humidity"))] = ()
    density: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "density"))] = ()


class Weighing(Form):
    """What a series states for all its comparisons, and a comparison for itself."""

    u: Annotated[float | None, parsed(_above_zero)] = None
    comparator: Name | None = None
    cycles: Count | None = None
    scheme: Annotated[str | None, one_of(*(s for s in SCHEMES if s != SERIES))] = None
    air: AirValues | None = None
    sensitivity_weight: SensitivityWeightTable | None = None


class ComparisonTable(Weighing):
    id: Name = ""
    series: Name = ""
    plus: Group = ()
    minus: Group = ()
    loads: tuple[Group, ...] = ()
    difference: Mass | None = None
    determinations: Annotated[tuple[Mass, ...], ONE_OR_MORE] = ()
    readings: Annotated[tuple[tuple[Mass, ...], ...], BeforeValidator(_rounds)] = ()
    drift: Annotated[int | None, parsed(_drift)] = None

    @property
    def groups(self) -> tuple[tuple[str, ...], ...]:
        """The pieces of each load, A first."""
        return self.loads or (self.minus, self.plus)


class SeriesTable(Weighing):
    id: Name
    within: Uncertainty | None = None
    between: Uncertainty | None = None
    design: Annotated[str | None, one_of(*DESIGNS, CHAIN)] = None
    pieces: tuple[Group, ...] = ()
    standards: Group = ()
    differences: tuple[Mass, ...] = ()


class AnyJobFile(Form):
    """What a job of weights and one of a balance say alike."""

    job: JobTable = Field(default_factory=lambda: JobTable(date=None))
    laboratory: LaboratoryTable = Field(default_factory=LaboratoryTable)
    certificate: CertificateTable = Field(default_factory=CertificateTable)


class JobFile(AnyJobFile):
    MOST_ENTRIES = MappingProxyType(
        {
            "weights": 5000,
            "standards": 1000,
            "comparators": 200,
            "series": 500,
            "comparisons": MAX_COMPARISONS,
        }
    )

    procedure: ProcedureTable = Field(default_factory=ProcedureTable)
    air: AirTable = Field(default_factory=AirTable)
    scope: tuple[ScopeLine, ...] = ()
    tolerances: tuple[ToleranceTable, ...] = ()
    comparators: tuple[ComparatorTable, ...] = ()
    standards: tuple[StandardTable, ...]
    weights: tuple[WeightTable, ...]
    correlations: tuple[CorrelationTable, ...] = ()
    series: tuple[SeriesTable, ...] = ()
    comparisons: tuple[ComparisonTable, ...] = ()

    @property
    def is_design(self) -> bool:
        return bool(self.comparisons or self.series)
