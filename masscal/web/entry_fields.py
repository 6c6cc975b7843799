"""The fields of each kind of entry in the register, with their labels. A field's name is its dotted key."""

from dataclasses import dataclass, replace

from masscal.lab.forms import Role


def _(english: str) -> str:
    """Marks a sentence for the catalogue. The template translates it."""
    return english


@dataclass(frozen=True)
class Field:
    """`type` is that of an input, or choice, tick, ticks, entry, lines, uncertain, uncertainty, sensor."""

    name: str
    label: str
    hint: str = ""
    type: str = "text"
    options: tuple[str, ...] = ()  # the first of a choice is what holds if none is given
    required: bool = False
    fixed: bool = False  # part of what names the entry


@dataclass(frozen=True)
class Group:
    title: str
    fields: tuple[Field, ...]
    hint: str = ""
    folded: bool = False
    rows: str = ""  # the key of a list, whose columns the fields are
    spare: int = 0  # empty rows
    administrator: bool = False
    new_only: bool = False


@dataclass(frozen=True)
class Sheet:
    title: str
    plural: str
    add: str
    empty: str
    section: str
    tab: str
    roles: tuple[Role, ...]  # who may write
    groups: tuple[Group, ...]


ALL: tuple[Role, ...] = ("technician", "approver", "administrator")
MANAGERS: tuple[Role, ...] = ("approver", "administrator")
ADMINISTRATORS: tuple[Role, ...] = ("administrator",)

# The keys inside an uncertain value.
PARTS = {
    "value": _("Value"),
    "correction": _("Correction"),
    "U": _("Expanded uncertainty U"),
    "k": _("Coverage factor k"),
    "u": _("Standard uncertainty u"),
    "half_width": _("Half-width"),
    "limits.0": _("Lower limit"),
    "limits.1": _("Upper limit"),
    "distribution": _("Distribution"),
    "dof": _("Degrees of freedom"),
    "source": _("Source"),
}
# Keys that a page shows, but no form offers.
OTHER_LABELS = {
    "note": _("Note"),
    "retired": _("Retired"),
    "internal": _("Issued by this laboratory"),
    "training": _("This record is for training"),
    "sensitivity_weight": _("Sensitivity weight"),
    "eccentricity": _("Eccentricity"),
    "line": _("Serial line"),
    "window": _("Stability window"),
    "file": _("File"),
    "mpe": _("MPE"),
}


def _key(field: Field) -> Field:
    return replace(field, required=True, fixed=True)


def _entry(kind: str, label: str) -> Field:
    return Field(kind, label, type="entry")


def _main(*fields: Field) -> Group:
    return Group("", fields)


_NAME = _key(Field("id", _("Name")))
_ID = _key(Field("id", _("Identifier"), _("As marked on it. It cannot be changed later.")))
_DATE = _key(Field("date", _("Date"), type="date"))
_DUE = Field("due", _("Due on"), type="date")
_ADDRESS = Field("address", _("Address"), type="lines")
_CONTACT = Field("contact", _("Contact"), type="lines")
_DESCRIPTION = Field("description", _("Description"))
_SERIAL = Field("serial", _("Serial number"))
_REMARKS = Field("remarks", _("Remarks"), type="lines")
_NOMINAL = _key(Field("nominal", _("Nominal value"), _("With its unit, such as 100 g.")))
_CLASS = Field("class", _("Class"), _("Such as E2 or F1."))
_MATERIAL = Field("material", _("Material"), _("An alloy of OIML R111 gives the density."))
_PLACE = Field("place", _("Place"), "", "choice", ("laboratory", "site"))
_SINCE = Field("since", _("Holds from"), _("Empty for a correction, which holds for all days."), "date")
_SITE, _SET = _entry("site", _("Site")), _entry("set", _("Set"))
_STANDARD, _COMPARATOR = _entry("standard", _("Standard")), _entry("comparator", _("Comparator"))
_DENSITY = Group(
    _("Measured density"),
    (Field("density", _("Density"), _("With its unit, such as 7950 kg/m3."), "uncertain"),),
    folded=True,
)
_ERROR = Field("error", _("Error"), _("Certified value minus nominal, such as 0.29 mg."), "uncertain")
_ISSUED = (Field("certificate", _("Certificate number")), Field("laboratory", _("Issued by")))
_OF_STANDARD = (
    replace(_DUE, hint=_("If empty, after the standard’s interval.")),
    Field("basis", _("The certificate gives"), "", "choice", ("conventional-mass", "mass")),
    Field("calibration_air_density", _("Air density at calibration"), _("If stated, such as 1.19 kg/m3.")),
)
_ADJUSTMENT = Group(
    _("Adjustment"),
    (
        Field("adjusted", _("Adjusted"), _("The error above is then the value as left."), "tick"),
        Field("as_found", _("Error as found"), type="uncertain"),
    ),
    folded=True,
)
_PERFORMANCE = (
    Field("resolution", _("Resolution"), _("The scale interval d, such as 0.01 mg.")),
    Field("repeatability", _("Repeatability"), _("Standard deviation of one determination."), "uncertainty"),
    Field(
        "reproducibility", _("Reproducibility"), _("A standard uncertainty, with its unit."), "uncertainty"
    ),
)
_CONNECTION = (
    Field("protocol", _("Protocol"), _("Empty if readings are typed.")),
    Field("port", _("Port"), _("Such as COM3 or /dev/ttyUSB0.")),
    Field("line.baud", _("Baud rate"), _("Empty for the factory setting.")),
    Field("line.bits", _("Data bits"), "", "choice", ("", "7", "8")),
    Field("line.parity", _("Parity"), "", "choice", ("", "none", "even", "odd")),
    Field("line.stop_bits", _("Stop bits"), "", "choice", ("", "1", "1.5", "2")),
    Field("line.handshake", _("Handshake"), "", "choice", ("", "none", "xon-xoff", "rts-cts", "dsr-dtr")),
)
_CONNECTED = Group(_("Connection"), _CONNECTION, folded=True, administrator=True)
_SECONDS = _("With its unit, such as 10 s.")

_LABORATORY = _main(
    Field("name", _("Name of the laboratory"), required=True),
    Field("accreditation", _("Accreditation"), _("Leave it empty if you have none.")),
    Field("prefix", _("Certificate prefix"), _("C gives numbers such as C-2026-0001.")),
    Field("language", _("Language"), "", "choice", ("en", "fr")),
    _ADDRESS,
    _CONTACT,
    replace(_REMARKS, hint=_("Printed on each certificate.")),
    Field("method", _("Method"), "", "choice", ("gta22", "r111")),
    Field("separate_approver", _("Whoever weighed a job may not approve it"), type="tick"),
    Field(
        "true_correlation", _("Standards from one design combine with their true correlation"), type="tick"
    ),
    Field("logo", _("Logo"), _("PNG or JPEG, at most 5 MB."), "file"),
)
_PERSON = (
    _main(
        replace(_NAME, hint=_("For signing in, and on certificates.")),
        Field("title", _("Job title")),
        Field("role", _("Roles"), "", "ticks", ALL, required=True),
    ),
    Group(
        _("Qualified to weigh"),
        (
            Field("balances", _("Balances too"), type="tick"),
            Field("minimum", _("From"), _("With its unit, such as 1 mg.")),
            Field("maximum", _("Up to"), _("Without it, the person may not weigh.")),
            Field("best_class", _("Best class"), _("Such as E2 or F1.")),
            _SINCE,
            Field("until", _("Qualified until"), type="date"),
        ),
    ),
)
_STANDARD_GROUPS = (
    _main(
        _ID,
        _NOMINAL,
        _CLASS,
        Field("role", _("Use"), "", "choice", ("working", "reference", "check")),
        _DESCRIPTION,
        _SERIAL,
        _MATERIAL,
        Field("interval_months", _("Interval in months"), _("Between calibrations; 12 if empty.")),
    ),
    Group(
        _("Its latest calibration"),
        (_ERROR, Field("calibrated", _("Calibrated on"), type="date"), *_ISSUED, *_OF_STANDARD),
        new_only=True,
    ),
    _DENSITY,
    Group(
        _("Stability"),
        (
            Field(
                "instability", _("Instability"), _("A standard uncertainty, with its unit."), "uncertainty"
            ),
            Field("baseline_until", _("Baseline until"), _("Of a check standard’s chart."), "date"),
            Field("correct_drift", _("Correct for its drift"), type="tick"),
        ),
        folded=True,
    ),
)
_COMPARATOR_GROUPS = (
    _main(
        _ID,
        _DESCRIPTION,
        _SERIAL,
        _SITE,
        Field("minimum", _("Smallest load"), _("With its unit, such as 1 mg.")),
        Field("capacity", _("Capacity"), _("With its unit, such as 100 g.")),
        *_PERFORMANCE,
        _SINCE,
    ),
    Group(
        _("Ranges"),
        (Field("up_to", _("Up to"), required=True), *_PERFORMANCE),
        _("Where the figures depend on the load. An empty cell takes the general figure."),
        rows="ranges",
        spare=3,
    ),
    Group(
        _("Other contributions to the uncertainty"),
        (
            Field("sensitivity", _("Sensitivity"), _("Relative, such as 0.05 %."), "uncertainty"),
            Field("eccentricity.spread", _("Spread of the eccentricity test")),
            Field("eccentricity.offset_ratio", _("Offset ratio"), _("From 0 to 1.")),
            Field(
                "resolution_rule",
                _("Resolution rule"),
                "",
                "choice",
                ("", "triangular", "rectangular", "pointer"),
            ),
            Field("use_pooled", _("Use the pooled repeatability"), type="tick"),
        ),
        folded=True,
    ),
    Group(
        _("At the bench"),
        (
            Field("unit", _("Unit of typed readings"), "", "choice", ("", "µg", "mg", "g", "kg")),
            Field("settle", _("Settling time"), _SECONDS),
            Field("interval", _("Least time between readings"), _SECONDS),
            Field("timeout", _("Longest wait for stability"), _SECONDS),
            Field("window.band", _("Stability band"), _("Empty to trust the instrument’s flag.")),
            Field("window.readings", _("Samples within the band")),
        ),
        folded=True,
    ),
    _CONNECTED,
    Group(
        _("Weight handler"),
        (
            Field("handler", _("It has a weight handler"), type="tick"),
            Field("handler.positions", _("Positions")),
            Field("handler.centring", _("Centring runs")),
            Field("handler.pre_runs", _("Pre-runs")),
            Field("handler.delay", _("Start delay"), _SECONDS),
            Field("handler.swap", _("Swap the positions"), type="tick"),
        ),
        folded=True,
        administrator=True,
    ),
)
_SENSOR_CERTIFICATE = (
    _main(_key(_entry("sensor", _("Sensor"))), _DATE, replace(_DUE, required=True), *_ISSUED),
    Group(
        _("What it covers"),
        (
            Field("temperature", _("Temperature"), _("Added to the indication, such as -0.1 °C."), "sensor"),
            Field("pressure", _("Pressure"), _("Added to the indication, such as 0.3 hPa."), "sensor"),
            Field("humidity", _("Humidity"), _("Added to the indication, such as 1.5 %."), "sensor"),
        ),
    ),
)
_TOLERANCE = (
    _main(
        _key(Field("name", _("Name"))),
        Field("source", _("Source")),
        Field("uncertainty_ratio", _("Least ratio of MPE to U"), _("3 if empty.")),
    ),
    Group(
        _("Maximum permissible errors"),
        (Field("nominal", _("Nominal value"), required=True), Field("mpe", _("MPE"), required=True)),
        _("Each with its unit. Save, then revise, for more rows."),
        rows="mpe",
        spare=10,
    ),
)

# fmt: off
SHEETS = {
    "laboratory": Sheet(
        _("Laboratory"), _("Laboratory"), "", "", "laboratory", "laboratory", ADMINISTRATORS, (_LABORATORY,)),
    "site": Sheet(
        _("Site"), _("Sites"), _("Add a site"), _("A site is a place where you weigh."),
        "laboratory", "site", ADMINISTRATORS,
        (_main(_NAME, _PLACE, Field("altitude", _("Altitude"), _("With its unit, such as 120 m.")),
               _ADDRESS),)),
    "scope": Sheet(
        _("Scope line"), _("Scope"), _("Add a scope line"), _("No accredited scope is entered."),
        "laboratory", "scope", MANAGERS,
        (_main(_NOMINAL, Field("U", _("Accredited U"), _("For k = 2, such as 0.16 mg."), required=True),
               replace(_PLACE, fixed=True), _SINCE,
               Field("balances", _("It is for the load on a balance"), type="tick", fixed=True)),)),
    "tolerance": Sheet(
        _("Tolerance"), _("Tolerances"), _("Add a tolerance"),
        _("The classes of OIML R111 are built in. Add any other table of MPEs here."),
        "laboratory", "tolerance", MANAGERS, _TOLERANCE),
    "person": Sheet(
        _("Person"), _("People"), _("Add a person"), "", "laboratory", "person", ADMINISTRATORS, _PERSON),
    "client": Sheet(
        _("Client"), _("Clients"), _("Add a client"), _("No client yet. A new job can add one too."),
        "clients", "client", ALL, (_main(_NAME, _ADDRESS, _CONTACT),)),
    "set": Sheet(
        _("Set"), _("Sets"), _("Add a set"), _("No set yet. A new job can add one too."),
        "clients", "set", ALL,
        (_main(_ID, Field("client", _("Client"), required=True), Field("item", _("Item")),
               Field("manufacturer", _("Manufacturer")), _SERIAL),)),
    "weight": Sheet(
        _("Weight"), _("Weights"), _("Add a weight"), _("No weight yet."), "clients", "weight", ALL,
        (_main(_key(replace(_SET, type="text")), _ID, _NOMINAL, _CLASS, _MATERIAL,
               Field("mpe", _("MPE"), _("Only if it is not that of its class."))), _DENSITY)),
    "weight-calibration": Sheet(
        _("Earlier calibration"), _("Earlier calibrations"), _("Add an earlier calibration"),
        _("None is entered from another certificate."), "clients", "weight", ALL,
        (_main(_key(replace(_SET, type="text")), _key(Field("weight", _("Weight"))), _DATE,
               replace(_ERROR, required=True), *_ISSUED), _ADJUSTMENT)),
    "standard": Sheet(
        _("Standard"), _("Standards"), _("Add a standard"),
        _("No standard yet. Add one with its certificate, or import a spreadsheet."),
        "equipment", "standard", MANAGERS, _STANDARD_GROUPS),
    "calibration": Sheet(
        _("Calibration"), _("Calibrations"), _("Add a calibration"),
        _("No calibration yet. A standard needs one before it is used."),
        "equipment", "calibration", MANAGERS,
        (_main(_key(_STANDARD), _DATE, *_ISSUED, replace(_ERROR, required=True), *_OF_STANDARD),
         _ADJUSTMENT)),
    "comparator": Sheet(
        _("Comparator"), _("Comparators"), _("Add a comparator"), _("No comparator yet."),
        "equipment", "comparator", MANAGERS, _COMPARATOR_GROUPS),
    "qualification": Sheet(
        _("Qualification"), _("Qualifications"), _("Add a qualification"), _("No qualification yet."),
        "equipment", "comparator", ALL, (_main(_key(_COMPARATOR), _key(_SITE), _DATE, _DUE, _REMARKS),)),
    "repeatability-test": Sheet(
        _("Repeatability test"), _("Repeatability tests"), _("Add a repeatability test"), _("No test yet."),
        "equipment", "comparator", ALL,
        (_main(_key(_COMPARATOR), _DATE, _key(replace(_NOMINAL, name="load", label=_("Load"))),
               Field("s", _("Standard deviation s"), _("Of one determination, with its unit."),
                     required=True),
               Field("n", _("Determinations n"), _("At least 5."), required=True)),)),
    "sensor": Sheet(
        _("Sensor"), _("Sensors"), _("Add a sensor"),
        _("No sensor yet. With one, air buoyancy can be corrected."),
        "equipment", "sensor", MANAGERS, (_main(_ID, _DESCRIPTION, _SERIAL, _SITE), _CONNECTED)),
    "sensor-calibration": Sheet(
        _("Sensor certificate"), _("Sensor certificates"), _("Add a certificate"),
        _("No certificate yet. A sensor needs one before it is used."),
        "equipment", "sensor", MANAGERS, _SENSOR_CERTIFICATE),
    "action": Sheet(
        _("Action"), _("Actions"), _("Record an action"),
        _("No action yet. One answers a chart that is out of control."), "equipment", "action", MANAGERS,
        (_main(replace(_STANDARD, fixed=True), replace(_COMPARATOR, fixed=True), _DATE,
               Field("action", _("What was done"), type="lines", required=True)),)),
}
# fmt: on

# How the words that the register stores are shown.
WORDS = {
    "technician": _("Technician"),
    "approver": _("Approver"),
    "administrator": _("Administrator"),
    "working": _("Working standard"),
    "reference": _("Reference standard"),
    "check": _("Check standard"),
    "laboratory": _("Laboratory"),
    "site": _("Client’s premises"),
    "conventional-mass": _("Conventional mass"),
    "mass": _("True mass"),
    "true mass": _("True mass"),
    "en": _("English"),
    "fr": _("French"),
    "gta22": _("LAB GTA 22"),
    "r111": _("OIML R111"),
    "none": _("None"),
    "even": _("Even"),
    "odd": _("Odd"),
    "triangular": _("Triangular, d/√3"),
    "rectangular": _("Rectangular, d/√6"),
    "pointer": _("Pointer, d/2"),
    "retired": _("Retired"),
    "adjusted": _("Adjusted"),
    "internal": _("Internal"),
    "balances": _("Balances"),
    "overdue": _("Overdue"),
    "not calibrated": _("Never calibrated"),
}
