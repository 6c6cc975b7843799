"""The keys of each kind of entry in the register. `inputs.keys` says how a key is defined."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from masscal.core.translation import Language, languages, msg
from masscal.inputs import air, plausible, schema, values
from masscal.inputs.connections import SERIAL, Connection
from masscal.inputs.forms import ONE_OR_MORE, Form, one_of, parsed, whole_number
from masscal.inputs.keys import Key
from masscal.inputs.layouts import Layout
from masscal.inputs.protocols import ProtocolTable
from masscal.inputs.schema import Day, Name, Nominal, Size, Text, UncertainMass
from masscal.metrology.classes import R111_CLASSES
from masscal.metrology.weighing import Method

Role = Literal["technician", "approver", "administrator"]
StandardRole = Literal["reference", "working", "check"]
Place = Literal["laboratory", "site"]

# Keys that several kinds of entry have.
EntryName = Annotated[Name, Key(msg("Name"))]
Address = Annotated[Text, Key(msg("Address"), spellings="client address | adresse", widget="lines")]
Contact = Annotated[Text, Key(msg("Contact"), widget="lines")]
Serial = Annotated[Text, SERIAL]
Date = Annotated[Day, Key(msg("Date"))]
Since = Annotated[
    Day | None, Key(msg("Valid from"), msg("Empty for a correction, which applies to all dates."))
]
PlaceKey = Annotated[Place, one_of(*get_args(Place)), Key(msg("Place"))]
StoredFile = Annotated[Text, Key(msg("File"))]  # the SHA-256 of a file in the record
SetId = Annotated[Name, Key(msg("Set"), spellings="set id | weight set | jeu | série | boîte | coffret")]
Load = Annotated[Nominal, Key(msg("Load"), msg("With its unit, such as 100 g."))]
_SITE, _COMPARATOR, _DUE = Key(msg("Site")), Key(msg("Comparator")), Key(msg("Due on"))
_STANDARD = Key(msg("Standard"), spellings="standard id | étalon | masse étalon")
_CALIBRATION_DATE = Key(
    msg("Date"),
    spellings="calibrated | calibrated on | calibration date | date of calibration | cal date | "
    "last calibration | date d'étalonnage | date étalonnage | étalonné le | dernier étalonnage",
)
_ROLE = Key(
    msg("Use"),
    spellings="rôle",
    synonyms={"reference": "reference", "travail": "working", "controle": "check", "control": "check"},
)


class RetirableEntry(Form):
    """Nothing is deleted: an entry that is no longer used gets a revision that says so."""

    retired: Annotated[bool, Key(msg("Retired"))] = False
    """The entry is no longer in use. Nothing is deleted."""


class LaboratoryForm(Form):
    """The laboratory's letterhead and policies."""

    name: Annotated[Name, Key(msg("Name of the laboratory"))]
    address: Address = ""
    contact: Contact = ""
    accreditation: Annotated[Text, Key(msg("Accreditation"), msg("Leave it empty if you have none."))] = ""
    logo: Annotated[Text, Key(msg("Logo"), msg("PNG or JPEG, at most 5 MB."), widget="file")] = ""
    """The SHA-256 of the stored logo. Set it with `--logo FILE`."""
    prefix: Annotated[Name, Key(msg("Certificate prefix"), msg("C gives numbers such as C-2026-0001."))] = "C"
    language: Annotated[Language, one_of(*languages()), Key(msg("Language"))] = "en"
    method: Annotated[Method, one_of(*get_args(Method)), Key(msg("Method"))] = "gta22"
    remarks: Annotated[Text, Key(msg("Remarks"), msg("Printed on each certificate."), widget="lines")] = ""
    separate_approver: Annotated[bool, Key(msg("Whoever weighed a job may not approve it"))] = False
    """Whoever weighed a job, or uploaded its readings, may not approve it."""
    true_correlation: Annotated[
        bool, Key(msg("Standards from one design combine with their true correlation"))
    ] = False
    """Standards from one [design](record.md#designs) combine with its covariance, not by the linear sum."""
    training: Annotated[bool, Key(msg("This record is for training"))] = False
    """Simulated readings may go through issue, still marked as drafts. It is fixed at `init`."""


class SiteForm(RetirableEntry):
    """A place where the laboratory weighs."""

    id: EntryName
    address: Address = ""
    place: PlaceKey = "laboratory"
    """`site` for a client's premises."""
    altitude: Annotated[
        float | None,
        parsed(values.within(plausible.ALTITUDE)),
        Key(msg("Altitude"), msg("With its unit, such as 120 m.")),
    ] = None


class ScopeForm(schema.ScopeLine, RetirableEntry):
    """One line of the accredited scope."""

    balances: Annotated[bool, Key(msg("It is for the load on a balance"))] = False
    place: PlaceKey = "laboratory"
    """`site` for work on a client's premises."""
    since: Since = None


class ToleranceForm(schema.ToleranceTable, RetirableEntry):
    """A table of MPEs other than those of OIML R111."""


class PersonForm(RetirableEntry):
    """A member of staff, with their roles and what they are qualified to weigh."""

    id: Annotated[Name, Key(msg("Name"), msg("For signing in, and on certificates."))]
    role: Annotated[tuple[Annotated[Role, one_of(*get_args(Role))], ...], ONE_OR_MORE, Key(msg("Roles"))] = (
        "technician",
    )
    title: Annotated[Text, Key(msg("Job title"))] = ""
    minimum: Annotated[Nominal | None, Key(msg("From"), msg("With its unit, such as 1 mg."))] = None
    """The smallest nominal value that the person is qualified to weigh."""
    maximum: Annotated[Nominal | None, Key(msg("Up to"), msg("Without it, the person may not weigh."))] = None
    """The largest. Without it, the person is not qualified to weigh."""
    best_class: Annotated[
        str | None, one_of(*R111_CLASSES), Key(msg("Best class"), msg("Such as E2 or F1."), widget="text")
    ] = None
    since: Since = None
    until: Annotated[Day | None, Key(msg("Qualified until"))] = None
    balances: Annotated[bool, Key(msg("Balances too"))] = False
    """The person is qualified to calibrate balances."""


class ClientForm(RetirableEntry):
    """The owner of sets, as certificates name them."""

    id: EntryName
    address: Address = ""
    contact: Contact = ""


class SetForm(RetirableEntry):
    """A client's set of weights."""

    id: schema.Identifier
    client: Annotated[Name, Key(msg("Client"), spellings="customer | owner | propriétaire")]
    item: Annotated[Text, Key(msg("Item"), spellings="description | désignation")] = ""
    manufacturer: Annotated[Text, Key(msg("Manufacturer"), spellings="maker | fabricant | constructeur")] = ""
    serial: Serial = ""
    interval_months: Annotated[
        int | None,
        whole_number(1, 240),
        Key(msg("Interval in months"), msg("If the client wants a reminder. No certificate prints it.")),
    ] = None
    """The months after which [Today](web.md#today) lists it as due again. No certificate prints it."""


class WeightForm(schema.PieceTable, RetirableEntry):
    """One weight of a client's set."""

    set: SetId
    mpe: schema.OwnMpe = None


class StandardForm(schema.PieceTable, RetirableEntry):
    """One of the laboratory's own weights. Its values are those of its calibrations."""

    set: Annotated[
        Text, Key(msg("Set"), msg("If it belongs to one."), "set id | weight set | jeu | boîte | coffret")
    ] = ""
    """The [set of standards](register.md#sets-of-standards) that it belongs to."""
    marking: Annotated[
        Text, Key(msg("Marking"), msg("What tells it from its twin, such as *."), "mark | marquage")
    ] = ""
    """What tells it from another weight of its set with the same nominal value."""
    description: schema.Description = ""
    serial: Serial = ""
    role: Annotated[StandardRole, one_of(*get_args(StandardRole)), _ROLE] = "working"
    instability: schema.Instability = None
    interval_months: Annotated[
        int,
        whole_number(1, 240),
        Key(
            msg("Interval in months"),
            msg("Between calibrations; 12 if empty."),
            "interval (months) | interval [months] | périodicité (mois)",
        ),
    ] = 12
    """The months after which a calibration with no `due` falls due."""
    correct_drift: Annotated[bool, Key(msg("Correct for its drift"))] = False
    """Correct its value for the drift on [its chart](record.md#charts-that-feed-the-budgets)."""
    baseline_until: Annotated[Day | None, Key(msg("Baseline until"), msg("Of a check standard’s chart."))] = (
        None
    )


class DatedCertificateForm(RetirableEntry):
    """The keys that identify any certificate."""

    day: Annotated[Day, _CALIBRATION_DATE] = Field(alias="date")
    certificate: schema.CertificateNumber = ""
    laboratory: schema.Issuer = ""


class CalibrationValueForm(DatedCertificateForm):
    """The value that a certificate gives for a weight."""

    error: schema.CertifiedError
    adjusted: Annotated[
        bool, Key(msg("Adjusted"), msg("The error above is then the value as left."), "ajusté | ajustage")
    ] = False
    """It was adjusted on this occasion, so `error` is the value as left."""
    as_found: Annotated[
        UncertainMass | None, Key(msg("Error as found"), spellings="before adjustment | avant ajustage")
    ] = None


class CalibrationForm(CalibrationValueForm):
    """One calibration of a standard."""

    standard: Annotated[Name, _STANDARD]
    basis: schema.CertifiedBasis = "conventional-mass"
    calibration_air_density: schema.CalibrationAir = None
    due: schema.CalibrationDue = None
    internal: Annotated[bool, Key(msg("Issued by this laboratory"))] = False
    """`certificate` is one of this record's. Only the record sets this."""


class WeightCalibrationForm(CalibrationValueForm):
    """An earlier calibration of a client's weight, from a certificate outside the record."""

    set: SetId
    weight: Annotated[Name, Key(msg("Weight"), spellings="weight id | poids | marking | marquage")]


class ProtocolForm(ProtocolTable, RetirableEntry):
    """The [protocol](protocols.md) of an instrument that masscal does not know."""


class LayoutForm(Layout, RetirableEntry):
    """The [layout](layouts.md) of a laboratory's own sheet, or of a robot's report."""

    name: EntryName


class ComparatorForm(schema.ComparatorTable, RetirableEntry):
    """A mass comparator, with its characteristics and connection."""

    site: Annotated[Name | None, _SITE] = None
    since: Since = None
    use_pooled: Annotated[bool, Key(msg("Use the pooled repeatability"))] = False


class QualificationForm(RetirableEntry):
    """The qualification of a comparator at a site."""

    comparator: Annotated[Name, _COMPARATOR]
    site: Annotated[Name, _SITE]
    day: Date = Field(alias="date")
    due: Annotated[Day | None, _DUE] = None
    remarks: Annotated[Text, Key(msg("Remarks"), widget="lines")] = ""


class SensorForm(Connection, RetirableEntry):
    """An instrument that measures the air."""

    id: schema.Identifier
    description: schema.Description = ""
    site: Annotated[Name | None, _SITE] = None


class SensorCalibrationForm(DatedCertificateForm):
    """The corrections and uncertainties on a sensor's certificate."""

    sensor: Annotated[Name, Key(msg("Sensor"))]
    due: Annotated[Day, _DUE]
    temperature: Annotated[
        air.Temperature, Key(msg("Temperature"), msg("Added to the indication, such as -0.1 °C."))
    ] = None
    """Its uncertainty and `correction`. At least one of these three quantities is needed."""
    pressure: Annotated[
        air.Pressure, Key(msg("Pressure"), msg("Added to the indication, such as 0.3 hPa."))
    ] = None
    """Likewise."""
    humidity: Annotated[
        air.Humidity, Key(msg("Humidity"), msg("Added to the indication, such as 1.5 %."))
    ] = None
    """Likewise."""


class RepeatabilityForm(RetirableEntry):
    """A comparator's standard deviation at one load, which becomes a point of its chart."""

    comparator: Annotated[Name, _COMPARATOR]
    day: Date = Field(alias="date")
    load: Load
    s: Annotated[Size, Key(msg("Standard deviation s"), msg("Of one determination, with its unit."))]
    n: Annotated[int, whole_number(5, 100_000), Key(msg("Determinations n"), msg("At least 5."))]
    """The number of determinations (LAB GTA 22 §8.5.1 a)."""
    file: StoredFile = ""
    """The SHA-256 of its stored readings."""


class ActionForm(RetirableEntry):
    """The corrective action for a chart that is out of control, or for the impact of a changed standard."""

    day: Date = Field(alias="date")
    standard: Annotated[Name | None, _STANDARD] = None
    """The standard that it concerns, unless it names a comparator."""
    comparator: Annotated[Name | None, _COMPARATOR] = None
    action: Annotated[Text, Key(msg("What was done"), widget="lines")]
    impact: Annotated[bool, Key(msg("It concerns the certificates that rest on the standard"))] = False
    """It answers the [verdicts in doubt](web.md#today) issued up to its date, and clears no alarm."""


class StudyForm(RetirableEntry):
    """A study of a comparator's reproducibility, entered by [`--keep`](comparisons.md)."""

    id: EntryName
    day: Date = Field(alias="date")
    comparator: Annotated[Name, _COMPARATOR]
    load: Load
    groups: dict[str, Annotated[tuple[schema.Mass, ...], ONE_OR_MORE]]
    """The determinations of each group, by its name."""
    file: StoredFile = ""
    """The SHA-256 of its stored table."""

    @property
    def groups_mg(self) -> dict[str, list[float]]:
        """The determinations of each group, in mg."""
        return {name: [float(value.base) for value in group] for name, group in self.groups.items()}


class ComparisonForm(RetirableEntry):
    """An interlaboratory comparison, entered by [`--keep`](comparisons.md)."""

    id: EntryName
    day: Date = Field(alias="date")
    name: Text = ""
    """Its title."""
    file: StoredFile
    """The SHA-256 of its stored table."""
    sheet: Text = ""
    """The sheet of that workbook."""
    options: dict[str, Text] = Field(default_factory=dict)
    """The options that it was evaluated with."""
    dccs: tuple[Text, ...] = ()
    """The SHA-256 of each participant's stored DCC."""
