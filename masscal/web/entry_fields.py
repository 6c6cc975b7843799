"""What the forms of the register are made of, and the fields they share. A field's name is its dotted key."""

from dataclasses import dataclass, replace

from masscal.core.translation import language_name, languages
from masscal.record.register.forms import Role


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
class FieldGroup:
    title: str
    fields: tuple[Field, ...]
    hint: str = ""
    folded: bool = False
    rows: str = ""  # the key of a list, whose columns the fields are
    spare: int = 0  # empty rows
    administrator: bool = False
    new_only: bool = False


@dataclass(frozen=True)
class FormLayout:
    title: str
    plural: str
    add: str
    empty: str
    section: str
    tab: str
    roles: tuple[Role, ...]  # who may write
    groups: tuple[FieldGroup, ...]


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


def key_field(field: Field) -> Field:
    return replace(field, required=True, fixed=True)


def entry_field(kind: str, label: str) -> Field:
    return Field(kind, label, type="entry")


def main_group(*fields: Field) -> FieldGroup:
    return FieldGroup("", fields)


NAME = key_field(Field("id", _("Name")))
ID = key_field(Field("id", _("Identifier"), _("As marked on it. It cannot be changed later.")))
DATE = key_field(Field("date", _("Date"), type="date"))
DUE = Field("due", _("Due on"), type="date")
ADDRESS = Field("address", _("Address"), type="lines")
CONTACT = Field("contact", _("Contact"), type="lines")
DESCRIPTION = Field("description", _("Description"))
SERIAL = Field("serial", _("Serial number"))
REMARKS = Field("remarks", _("Remarks"), type="lines")
NOMINAL = key_field(Field("nominal", _("Nominal value"), _("With its unit, such as 100 g.")))
CLASS = Field("class", _("Class"), _("Such as E2 or F1."))
MATERIAL = Field("material", _("Material"), _("An alloy of OIML R111 gives the density."))
PLACE = Field("place", _("Place"), "", "choice", ("laboratory", "site"))
SINCE = Field("since", _("Holds from"), _("Empty for a correction, which holds for all days."), "date")
SITE, SET = entry_field("site", _("Site")), entry_field("set", _("Set"))
STANDARD, COMPARATOR = entry_field("standard", _("Standard")), entry_field("comparator", _("Comparator"))
DENSITY = FieldGroup(
    _("Measured density"),
    (Field("density", _("Density"), _("With its unit, such as 7950 kg/m3."), "uncertain"),),
    folded=True,
)
ERROR = Field("error", _("Error"), _("Certified value minus nominal, such as 0.29 mg."), "uncertain")
ISSUED = (Field("certificate", _("Certificate number")), Field("laboratory", _("Issued by")))
OF_STANDARD = (
    replace(DUE, hint=_("If empty, after the standard’s interval.")),
    Field("basis", _("The certificate gives"), "", "choice", ("conventional-mass", "mass")),
    Field("calibration_air_density", _("Air density at calibration"), _("If stated, such as 1.19 kg/m3.")),
)
ADJUSTMENT = FieldGroup(
    _("Adjustment"),
    (
        Field("adjusted", _("Adjusted"), _("The error above is then the value as left."), "tick"),
        Field("as_found", _("Error as found"), type="uncertain"),
    ),
    folded=True,
)
PERFORMANCE = (
    Field("resolution", _("Resolution"), _("The scale interval d, such as 0.01 mg.")),
    Field("repeatability", _("Repeatability"), _("Standard deviation of one determination."), "uncertainty"),
    Field(
        "reproducibility", _("Reproducibility"), _("A standard uncertainty, with its unit."), "uncertainty"
    ),
)
CONNECTION = (
    Field("protocol", _("Protocol"), _("Empty if readings are typed.")),
    Field("port", _("Port"), _("Such as COM3 or /dev/ttyUSB0.")),
    Field("line.baud", _("Baud rate"), _("Empty for the factory setting.")),
    Field("line.bits", _("Data bits"), "", "choice", ("", "7", "8")),
    Field("line.parity", _("Parity"), "", "choice", ("", "none", "even", "odd")),
    Field("line.stop_bits", _("Stop bits"), "", "choice", ("", "1", "1.5", "2")),
    Field("line.handshake", _("Handshake"), "", "choice", ("", "none", "xon-xoff", "rts-cts", "dsr-dtr")),
)
CONNECTED = FieldGroup(_("Connection"), CONNECTION, folded=True, administrator=True)
SECONDS = _("With its unit, such as 10 s.")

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
    **{language: language_name(language) for language in languages()},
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
