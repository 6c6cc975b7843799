"""The keys of each kind of entry in the register. docs/register.md says what each one means."""

from functools import partial
from typing import Annotated, Literal, get_args

from pydantic import Field

from masscal.core.translation import Language, languages
from masscal.inputs import plausible, schema, values
from masscal.inputs.connections import Connection
from masscal.inputs.forms import ONE_OR_MORE, Form, one_of, parsed
from masscal.inputs.schema import Day, Name, Nominal, Size, Text, UncertainMass, Uncertainty
from masscal.metrology.classes import R111_CLASSES
from masscal.metrology.weighing import Method

Role = Literal["technician", "approver", "administrator"]
StandardRole = Literal["reference", "working", "check"]
Place = Literal["laboratory", "site"]


class RetirableEntry(Form):
    """Nothing is deleted: an entry that no longer counts gets a revision that says so."""

    retired: bool = False


class LaboratoryForm(Form):
    name: Name
    address: Text = ""
    contact: Text = ""
    accreditation: Text = ""
    logo: Text = ""  # the SHA-256 of a stored file
    prefix: Name = "C"
    language: Annotated[Language, one_of(*languages())] = "en"
    method: Annotated[Method, one_of(*get_args(Method))] = "gta22"
    remarks: Text = ""
    separate_approver: bool = False
    true_correlation: bool = False  # of standards from one design, instead of the linear sum
    training: bool = False


class SiteForm(RetirableEntry):
    id: Name
    address: Text = ""
    place: Annotated[Place, one_of(*get_args(Place))] = "laboratory"
    altitude: Annotated[float | None, parsed(values.within(plausible.ALTITUDE))] = None


class ScopeForm(RetirableEntry):
    nominal: Nominal
    U: Size
    balances: bool = False  # the line is for the load on a balance, not for a weight
    place: Annotated[Place, one_of(*get_args(Place))] = "laboratory"
    since: Day | None = None


class ToleranceForm(schema.ToleranceTable, RetirableEntry):
    pass


class PersonForm(RetirableEntry):
    id: Name
    role: Annotated[tuple[Annotated[Role, one_of(*get_args(Role))], ...], ONE_OR_MORE] = ("technician",)
    title: Text = ""
    minimum: Nominal | None = None
    maximum: Nominal | None = None  # without it, the person is not qualified to weigh
    best_class: Annotated[str | None, one_of(*R111_CLASSES)] = None
    since: Day | None = None
    until: Day | None = None
    balances: bool = False  # qualified to calibrate them


class ClientForm(RetirableEntry):
    id: Name
    address: Text = ""
    contact: Text = ""


class SetForm(RetirableEntry):
    id: Name
    client: Name
    item: Text = ""
    manufacturer: Text = ""
    serial: Text = ""


class WeightForm(schema.PieceTable, RetirableEntry):
    set: Name
    mpe: schema.Mass | None = None


class StandardForm(schema.PieceTable, RetirableEntry):
    role: Annotated[StandardRole, one_of(*get_args(StandardRole))] = "working"
    description: Text = ""
    serial: Text = ""
    instability: Uncertainty | None = None
    interval_months: Annotated[int, parsed(partial(values.whole, low=1, high=240))] = 12
    correct_drift: bool = False
    baseline_until: Day | None = None  # of a check standard


class DatedCertificateForm(RetirableEntry):
    day: Day = Field(alias="date")
    certificate: Text = ""
    laboratory: Text = ""


class CalibrationValueForm(DatedCertificateForm):
    error: UncertainMass
    adjusted: bool = False  # on this occasion, so `error` is the value as left
    as_found: UncertainMass | None = None


class CalibrationForm(CalibrationValueForm):
    standard: Name
    basis: schema.Basis = "conventional-mass"
    calibration_air_density: Annotated[float | None, parsed(values.within(plausible.AIR["density"]))] = None
    due: Day | None = None
    internal: bool = False  # `certificate` is one of this record's


class WeightCalibrationForm(CalibrationValueForm):
    set: Name
    weight: Name


class ComparatorForm(schema.ComparatorTable, RetirableEntry):
    site: Name | None = None
    since: Day | None = None
    use_pooled: bool = False


class QualificationForm(RetirableEntry):
    comparator: Name
    site: Name
    day: Day = Field(alias="date")
    due: Day | None = None
    remarks: Text = ""


class SensorForm(Connection, RetirableEntry):
    id: Name
    description: Text = ""
    site: Name | None = None


class SensorCalibrationForm(DatedCertificateForm):
    sensor: Name
    due: Day
    temperature: schema.Temperature = None
    pressure: schema.Pressure = None
    humidity: schema.Humidity = None


class RepeatabilityForm(RetirableEntry):
    comparator: Name
    day: Day = Field(alias="date")
    load: Nominal
    s: Size
    n: Annotated[int, parsed(partial(values.whole, low=5, high=100_000))]  # LAB GTA 22 §8.5.1 a
    file: Text = ""  # the SHA-256 of its readings


class ActionForm(RetirableEntry):
    day: Day = Field(alias="date")
    standard: Name | None = None
    comparator: Name | None = None
    action: Text


class StudyForm(RetirableEntry):
    id: Name
    day: Day = Field(alias="date")
    comparator: Name
    load: Nominal
    groups: dict[str, Annotated[tuple[schema.Mass, ...], ONE_OR_MORE]]
    file: Text = ""

    @property
    def groups_mg(self) -> dict[str, list[float]]:
        return {name: [float(value.base) for value in group] for name, group in self.groups.items()}


class ComparisonForm(RetirableEntry):
    id: Name
    day: Day = Field(alias="date")
    name: Text = ""
    file: Text
    sheet: Text = ""
    options: dict[str, Text] = Field(default_factory=dict)
    dccs: tuple[Text, ...] = ()  # the digests of participants' certificates
