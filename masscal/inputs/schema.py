"""The keys that all kinds of job file share. `inputs.keys` says how a key is defined."""

from collections.abc import Mapping
from datetime import date, datetime
from functools import partial
from typing import Annotated, Literal, get_args

from pydantic import Field

from masscal.core import units
from masscal.core.errors import InputError, quoted
from masscal.core.translation import Language, languages, msg
from masscal.core.units import Quantity
from masscal.inputs import plausible, values
from masscal.inputs.air import AirTable as AirTable
from masscal.inputs.connections import Driven
from masscal.inputs.forms import ONE_OR_MORE, Form, number, one_of, parsed, whole_number
from masscal.inputs.keys import Key
from masscal.inputs.protocols import OwnProtocols
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Measurand, Resolution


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
        raise InputError(msg("the value must be above zero"), msg("Check its sign"), code="not-above-zero")
    return stated


def _expansion(value: object) -> float:
    per_kelvin = values.per_kelvin(value)
    if not 0 <= per_kelvin <= 3e-4:
        problem = msg("{value} is not a plausible cubic expansion", value=quoted(value))
        plausible.refuse(
            InputError(problem, msg('A usual value is "45e-6 /K"'), code="implausible-expansion")
        )
    return per_kelvin


def _exact_or_uncertain(limits: plausible.Range, value: object) -> UncertainValue:
    if isinstance(value, Mapping):
        return values.uncertain(value, limits)
    return UncertainValue(values.within(limits)(value), 0.0)


Text = Annotated[str, parsed(values.text)]
Name = Annotated[str, parsed(values.name)]
Day = Annotated[date, parsed(values.day)]
Count = Annotated[int, whole_number(1, 100_000)]
Mass = Annotated[Quantity, parsed(values.quantity, "mass")]
Size = Annotated[float, parsed(values.size, "mass")]
Nominal = Annotated[Quantity, parsed(values.nominal, "mass")]
Duration = Annotated[float, parsed(partial(values.size, kind=units.DURATION), "duration")]
UncertainMass = Annotated[UncertainValue, parsed(values.uncertain)]
PositiveMass = Annotated[UncertainValue, parsed(_positive)]
Uncertainty = Annotated[UncertainValue, parsed(values.uncertainty, "uncertainty")]
Basis = Annotated[Measurand, one_of(*get_args(Measurand))]
AirDensity = Annotated[float | None, parsed(values.within(plausible.AIR["density"]))]
ServerFile = Annotated[Text, Key(on_server=True)]

# Keys that several tables have, here or in the register.
Identifier = Annotated[
    Name,
    Key(
        msg("Identifier"),
        msg("As marked on it. It cannot be changed later."),
        "identifier | identification | identifiant | repère | code",
    ),
]
NominalValue = Annotated[
    Nominal,
    Key(
        msg("Nominal value"),
        msg("With its unit, such as 100 g."),
        "nominal value | nominal mass | denomination | valeur nominale | masse nominale",
    ),
]
Description = Annotated[Text, Key(msg("Description"), spellings="désignation")]
OwnMpe = Annotated[Mass | None, Key(msg("MPE"), msg("Only if it is not that of its class."), "emt")]
CertifiedError = Annotated[
    UncertainMass,
    Key(
        msg("Error"),
        msg("Certified value minus nominal, such as 0.29 mg."),
        "deviation | conventional mass error | as left | écart | écart au nominal | erreur",
    ),
]
CertifiedBasis = Annotated[
    Basis,
    Key(
        msg("The certificate gives"),
        spellings="measurand | mesurande",
        synonyms=dict.fromkeys(
            ("conventional", "conventional mass", "masse conventionnelle"), "conventional-mass"
        )
        | dict.fromkeys(("mass", "true mass", "masse", "masse vraie"), "mass"),
    ),
]
CertificateNumber = Annotated[
    Text,
    Key(
        msg("Certificate number"),
        spellings="certificat | certificate number | certificate no | certificate no. | certificate n° | "
        "certificate # | n° certificat | n° de certificat | n° du certificat | no certificat | "
        "no de certificat | no du certificat | numéro certificat | numéro de certificat | "
        "numéro du certificat",
    ),
]
Issuer = Annotated[Text, Key(msg("Issued by"), spellings="lab | calibrated by | laboratoire | étalonné par")]
CalibrationDue = Annotated[
    Day | None,
    Key(
        msg("Due on"),
        msg("If empty, after the standard’s interval."),
        "due date | next calibration | valid until | échéance | date d'échéance | prochain étalonnage",
    ),
]
CalibrationAir = Annotated[
    AirDensity, Key(msg("Air density at calibration"), msg("If stated, such as 1.19 kg/m3."))
]
_STANDARD_U = msg("A standard uncertainty, with its unit.")
Instability = Annotated[Uncertainty | None, Key(msg("Instability"), _STANDARD_U, "instabilité | pérennité")]


class JobTable(Form):
    """[job]: the item, its client and where its readings are."""

    id: Text = ""
    """The job's name or number."""
    day: Day | None = Field(None, alias="date")
    """The date of weighing, for readings that have none."""
    client: Text = ""
    """The client's name."""
    client_address: Text = ""
    """The client's address."""
    item: Text = ""
    """A description of the set or the balance."""
    manufacturer: Text = ""
    """The item's manufacturer."""
    serial: Text = ""
    """The item's serial number."""
    received: Day | None = None
    """The date on which the item was received."""
    promised: Annotated[Day | None, Key(msg("Promised for"))] = None
    """In the record: when the client expects the certificate, which does not print this date."""
    place: Text = ""
    """The place of calibration."""
    operator: Text = ""
    """Who weighed."""
    readings: ServerFile = ""
    """The file with the [table of readings](readings.md)."""
    sheet: Text = ""
    """The sheet of that workbook."""
    layout: ServerFile = ""
    """The file with that table's [layout](layouts.md), if it is not an ordinary table."""
    date_order: Annotated[str, one_of("day-first", "month-first")] = ""
    """How to read a date such as 03/04/2025 in that table."""
    site: Text = ""
    """In [the record](record.md#job-files): the site of the weighing."""
    set: Text = ""
    """In the record: the client's set."""
    sensors: Annotated[tuple[Name, ...], ONE_OR_MORE] = ()
    """In the record: the sensors that measured the air."""
    arrived: Annotated[datetime | None, parsed(values.moment)] = None
    """In the record: when the weights arrived and began to stabilise."""
    own_standards: bool = False
    """In the record: the weights are the laboratory's own standards."""
    use_history: bool = False
    """In the record: add the risk with each weight's history as prior (LAB GTA 22 §8.6.2 D)."""


class LaboratoryTable(Form):
    """[laboratory]: the letterhead of a job that is not in the record."""

    name: Text = ""
    """The laboratory's name."""
    address: Text = ""
    """Its address."""
    contact: Text = ""
    """Its contact details."""
    accreditation: Text = ""
    """Its accreditation, if it has one."""
    logo: ServerFile = ""
    """A PNG or JPEG file of at most 5 MB."""


class CertificateTable(Form):
    """[certificate]: its number, approver and presentation."""

    number: Text = ""
    """The certificate's number."""
    issued: Day | None = None
    """The date of issue."""
    approver: Text = ""
    """Who approved it."""
    approver_role: Text = ""
    """The approver's job title."""
    replaces: Text = ""
    """The number of the certificate that this one replaces."""
    amendment: Text = ""
    """The reason for replacing it."""
    remarks: Text = ""
    """Free text to print."""
    language: Annotated[Language, one_of(*languages())] = "en"
    """The certificate's language."""
    annex: bool = False
    """Add the annex."""
    training: bool = False
    """Mark the certificate as not valid."""
    unit: Annotated[Literal["mg", "g", "kg", "t"] | None, one_of("mg", "g", "kg", "t")] = None
    """The unit of the printed values."""


class ScopeLine(Form):
    """[[scope]]: the accredited best uncertainty (CMC) at one nominal value."""

    nominal: NominalValue
    """The nominal value. For a balance, the largest load that the line covers."""
    U: Annotated[Size, Key(msg("Accredited U"), msg("For k = 2, such as 0.16 mg."))]
    """The accredited best U (the CMC). No smaller U is reported."""


class ToleranceTable(Form):
    """[[tolerances]]: maximum permissible errors other than those of OIML R111."""

    name: Annotated[Name, Key(msg("Name"))]
    """The name that a weight gives as its `class`."""
    source: Annotated[Text, Key(msg("Source"))] = ""
    """The document that the table comes from."""
    uncertainty_ratio: Annotated[
        float, number(1, 100), Key(msg("Least ratio of MPE to U"), msg("3 if empty."))
    ] = 3.0
    """The MPE must be at least this many times U."""
    mpe: Annotated[dict[str, Mass], Key(msg("MPE"))] = Field(default_factory=dict)
    """The MPE of each nominal value: `{ "100 g" = "0.5 mg" }`."""
    table: Annotated[Text, Key(msg("File"), on_server=True)] = ""
    """In a job file, instead of `mpe`: a file with the columns `nominal` and `mpe`."""


class SensitivityWeightTable(Form):
    """A small weight of known mass, which calibrates the comparator's scale."""

    mass: PositiveMass
    """Its conventional mass. Without `response`, it is on the pan for the last two readings of each cycle."""
    response: PositiveMass | None = None
    """The change of indication that it causes."""
    density: Annotated[
        UncertainValue | None, parsed(partial(_exact_or_uncertain, plausible.BODY_DENSITY))
    ] = None
    """In a design: its density, for its buoyancy. It may be a plain quantity."""
    drift_free: bool = False
    """In a design: take its response as the NIST Mass Code does."""


class EccentricityTable(Form):
    """The result of a comparator's eccentricity test."""

    spread: Annotated[Size | None, Key(msg("Spread of the eccentricity test"))] = None
    offset_ratio: Annotated[float, number(0, 1), Key(msg("Offset ratio"), msg("From 0 to 1."))] = 1.0
    """A weight's offset from the centre, as a fraction of the offset in that test."""
    position_difference: Mass | None = None
    """Instead of those two, for a weight exchanger: the difference between its positions."""


class Performance(Form):
    """The characteristics that may differ from one range of a comparator to the next."""

    resolution: Annotated[
        Size | None, Key(msg("Resolution"), msg("The scale interval d, such as 0.01 mg."))
    ] = None
    """The scale interval d. Zero leaves its line out of the budget."""
    repeatability: Annotated[
        Uncertainty | None, Key(msg("Repeatability"), msg("Standard deviation of one determination."))
    ] = None
    """The established standard deviation of one determination. If absent, it comes from the cycles."""
    reproducibility: Annotated[Uncertainty | None, Key(msg("Reproducibility"), _STANDARD_U)] = None
    """Zero if absent."""
    sensitivity: Annotated[
        UncertainValue | None,
        parsed(_relative, "uncertainty"),
        Key(msg("Sensitivity"), msg("Relative, such as 0.05 %.")),
    ] = None
    """The relative uncertainty of a difference, such as `"0.05 %"`."""
    sensitivity_weight: Annotated[SensitivityWeightTable | None, Key(msg("Sensitivity weight"))] = None
    """The sensitivity weight, with method `r111` or in a design."""
    eccentricity: Annotated[EccentricityTable | None, Key(msg("Eccentricity"))] = None
    weighing_range: Annotated[Size | None, Key(msg("Weighing range"))] = None
    """In a design: how far two loads may differ in nominal value."""


class RangeTable(Performance):
    """A comparator's characteristics for loads up to a limit."""

    up_to: Annotated[Nominal, Key(msg("Up to"))]
    """The largest load of the range."""


class ComparatorTable(Performance, Driven):
    """[[comparators]]: its characteristics and its connection."""

    id: Identifier
    """The comparator's identifier."""
    description: Description = ""
    resolution_rule: Annotated[
        Resolution | None, one_of(*get_args(Resolution)), Key(msg("Resolution rule"))
    ] = None
    """In that order: d/√3 (the default of `gta22`), d/√6 (that of `r111`) and d/2."""
    minimum: Annotated[Nominal | None, Key(msg("Smallest load"), msg("With its unit, such as 1 mg."))] = None
    """The smallest nominal value that it takes."""
    capacity: Annotated[Nominal | None, Key(msg("Capacity"), msg("With its unit, such as 100 g."))] = None
    """The largest nominal value that it takes."""
    ranges: Annotated[tuple[RangeTable, ...], Key(msg("Ranges"))] = ()
    """The smallest range that covers the load applies, and inherits what it does not state."""
    samples: Annotated[
        int, whole_number(1, 100), Key(msg("Samples per reading"), msg("A reading is their mean."))
    ] = 1
    """A reading is the [mean of so many stable samples](weighing.md#averaging), all of which are kept."""


class PieceTable(Form):
    """The keys of any weight, a client's or a standard, in a job file and in the register."""

    id: Identifier
    """The weight's identifier, as marked on it."""
    nominal: NominalValue
    accuracy_class: Annotated[
        Name | None,
        Key(
            msg("Class"),
            msg("Such as E2 or F1."),
            "accuracy class | OIML class | classe | classe OIML | classe d'exactitude",
        ),
    ] = Field(None, alias="class")
    """An R111 class, or the name of a table of tolerances."""
    density: Annotated[
        UncertainValue | None,
        parsed(partial(values.uncertain, limits=plausible.BODY_DENSITY)),
        Key(msg("Density"), msg("With its unit, such as 7950 kg/m3."), "masse volumique | densité"),
    ] = None
    """Its density. With neither this nor `material`, the limits of its class apply."""
    material: Annotated[
        Text,
        Key(
            msg("Material"),
            msg("An alloy of OIML R111 gives the density."),
            "matériau | matière | alloy | alliage",
        ),
    ] = ""
    """An alloy of R111 table B7, which gives the density."""
    expansion: Annotated[float | None, parsed(_expansion), Key(msg("Cubic expansion"))] = None
    """In a design: its cubic expansion from 20 °C, such as `"45e-6 /K"`."""
    centre_height: Annotated[
        UncertainValue | None,
        parsed(partial(_exact_or_uncertain, plausible.HEIGHT)),
        Key(msg("Height of the centre of mass")),
    ] = None
    """In a design: the height of its centre of mass above the pan. It may be a plain quantity."""


class StandardTable(PieceTable):
    """[[standards]]: a weight with the values of its certificate."""

    error: CertifiedError
    """The certified value minus nominal, with the digits of the certificate."""
    basis: CertifiedBasis = "conventional-mass"
    """`mass` if the certificate gives true mass."""
    instability: Instability = None
    """If absent, the uncertainty of `error`."""
    drift: Mass | None = None
    """A correction that is added to `error`, for the change since its calibration."""
    calibration_air_density: CalibrationAir = None
    """The air density at its own calibration, for R111's covariance term."""
    certificate: CertificateNumber = ""
    laboratory: Issuer = ""
    """The laboratory that issued its certificate."""
    calibrated: Annotated[Day | None, Key(msg("Calibrated on"))] = None
    due: CalibrationDue = None
    """When its next calibration is due. Use after that date is a blocking finding."""
    check: bool = False
    """In a design: it is a check standard."""
    check_sd: Uncertainty | None = None
    """A check standard's long-term standard deviation, for the t test."""


class InspectionTable(Form):
    """What the inspection of a weight found (LAB GTA 22 §8.6.2 A)."""

    shape: Text = ""
    """What was observed of its shape."""
    material: Text = ""
    """Of its material."""
    marking: Text = ""
    """Of its marking."""
    surface: Text = ""
    """Of its surface."""
    magnetism: Text = ""
    """Of its magnetism."""


class WeightTable(PieceTable):
    """[[weights]]: a weight to calibrate, and how it is weighed."""

    standard: Annotated[tuple[Name, ...], ONE_OR_MORE] = ()
    """The standards that it is compared with. May be left out where exactly one standard, or else exactly one
    combination, has the nominal value."""
    comparator: Name | None = None
    """May be left out where exactly one comparator takes the nominal value."""
    cycles: Count | None = None
    """Instead of `procedure.cycles`."""
    determinations: Annotated[tuple[Mass, ...], ONE_OR_MORE] = ()
    """The differences B − A, unless the table of readings gives them."""
    before_adjustment: Annotated[tuple[Mass, ...], ONE_OR_MORE] = ()
    """The differences B − A before it was adjusted."""
    mpe: OwnMpe = None
    """Its own MPE. The verdict then names no class."""
    extra: Annotated[
        tuple[Annotated[tuple[str, UncertainValue], parsed(_extra, "uncertainty")], ...], ONE_OR_MORE
    ] = ()
    """Further budget lines: `[{ name = "magnetism", half_width = "0.01 mg" }]`."""
    prior: UncertainMass | None = None
    """The error that its history predicts, for a second estimate of the risk."""
    stabilisation: Duration | None = None
    """How long it rested before weighing."""
    temperature_difference: Annotated[
        Quantity | None, parsed(partial(values.quantity, kind=units.TEMPERATURE_DIFFERENCE))
    ] = None
    """Its temperature difference from the room when it began to rest; 20 K if absent."""
    inspection: InspectionTable = Field(default_factory=InspectionTable)
    """The inspection on receipt, for the certificate."""
    replaces: Text = ""
    """For the certificate: the weight that it replaces."""
    restoration: Text = ""
    """For the certificate: how it was restored."""
    cleaned: bool = False
    """For the certificate: between its two states it was only cleaned, and not adjusted."""


class AnyJobFile(Form):
    """The tables that a job of any kind has."""

    job: JobTable = Field(default_factory=lambda: JobTable(date=None))
    """What was calibrated, for whom and when."""
    laboratory: LaboratoryTable = Field(default_factory=LaboratoryTable)
    """The letterhead."""
    certificate: CertificateTable = Field(default_factory=CertificateTable)
    """[The certificate](certificate.md) is a draft until the mandatory particulars are stated."""
    protocols: OwnProtocols = ()
    """The [protocols](protocols.md) of instruments that masscal does not know."""
