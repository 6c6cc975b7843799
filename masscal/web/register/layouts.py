"""The layout of the form of each kind of entry, and who may write it.

Labels, hints and types come from the model's fields. A key that is not named here ends the first group.
"""

from dataclasses import dataclass

from comparators.protocols.template import FIELDS
from masscal.core.translation import msg
from masscal.inputs import schema
from masscal.inputs.forms import Form
from masscal.record.register.forms import Role

ALL: tuple[Role, ...] = ("technician", "approver", "administrator")
MANAGERS: tuple[Role, ...] = ("approver", "administrator")
ADMINISTRATORS: tuple[Role, ...] = ("administrator",)

# The record sets these itself, or they are rare enough to be left to the command line.
NOT_OFFERED = frozenset({
    "retired", "internal", "training", "file", "table", "expansion", "centre_height", "weighing_range",
    "sensitivity_weight", "eccentricity.position_difference",
})  # fmt: skip
TYPED_REFERENCES = ("client", "set")  # a laboratory has too many to choose from a list


@dataclass(frozen=True)
class Group:
    """One card of a form. `keys` are dotted names with spaces between them."""

    keys: str
    title: str = ""
    hint: str = ""
    folded: bool = False
    rows: str = ""  # the key of a list, whose columns the keys are
    spare: int = 0  # empty rows
    administrator: bool = False  # nobody else sees or changes it
    new_only: bool = False
    model: type[Form] | None = None  # where the keys are defined, if not in the entry's own model


@dataclass(frozen=True)
class FormLayout:
    """The texts of a kind's pages, their place in the navigation, and its form."""

    title: str
    plural: str
    add: str
    empty: str
    section: str
    tab: str
    roles: tuple[Role, ...]  # who may write
    groups: tuple[Group, ...]  # none for a kind that is entered on another page


class _MpeRow(Form):
    nominal: schema.NominalValue
    mpe: schema.OwnMpe


_FIELDS = ", ".join(f"{{{name}}}" for name in FIELDS)
_PERFORMANCE = "resolution repeatability reproducibility"
_OF_STANDARD = "due basis calibration_air_density"
_DENSITY = Group("density", msg("Measured density"), folded=True)
_ADJUSTMENT = Group("adjusted as_found", msg("Adjustment"), folded=True)
_CONNECTION = Group(
    "protocol port line.baud line.bits line.parity line.stop_bits line.handshake",
    msg("Connection"),
    folded=True,
    administrator=True,
)

# What the set-up asks of a comparator. Its revision offers the rest.
SETUP_KEYS = frozenset(f"id description serial capacity resolution repeatability {_CONNECTION.keys}".split())

# fmt: off
LAYOUTS = {
    "laboratory": FormLayout(
        msg("Laboratory"), msg("Laboratory"), "", "", "laboratory", "laboratory", ADMINISTRATORS,
        (Group("name accreditation prefix language address contact remarks method separate_approver "
               "true_correlation logo"),)),
    "site": FormLayout(
        msg("Site"), msg("Sites"), msg("Add a site"), msg("A site is a place where you weigh."),
        "laboratory", "site", ADMINISTRATORS, (Group("id place altitude address"),)),
    "scope": FormLayout(
        msg("Scope line"), msg("Scope"), msg("Add a scope line"), msg("No accredited scope is entered."),
        "laboratory", "scope", MANAGERS, (Group("nominal U place since balances"),)),
    "tolerance": FormLayout(
        msg("Tolerance"), msg("Tolerances"), msg("Add a tolerance"),
        msg("The classes of OIML R111 are built in. Add any other table of MPEs here."),
        "laboratory", "tolerance", MANAGERS,
        (Group("name source uncertainty_ratio"),
         Group("nominal mpe", msg("Maximum permissible errors"),
               msg("Each with its unit. Save, then revise, for more rows."),
               rows="mpe", spare=10, model=_MpeRow))),
    "person": FormLayout(
        msg("Person"), msg("People"), msg("Add a person"), "", "laboratory", "person", ADMINISTRATORS,
        (Group("id title role"),
         Group("balances minimum maximum best_class since until", msg("Qualified to weigh")))),
    "client": FormLayout(
        msg("Client"), msg("Clients"), msg("Add a client"), msg("No client yet. A new job can add one too."),
        "clients", "client", ALL, (Group("id address contact"),)),
    "set": FormLayout(
        msg("Set"), msg("Sets"), msg("Add a set"), msg("No set yet. A new job can add one too."),
        "clients", "set", ALL, (Group("id client item manufacturer serial"),)),
    "weight": FormLayout(
        msg("Weight"), msg("Weights"), msg("Add a weight"), msg("No weight yet."),
        "clients", "weight", ALL, (Group("set id nominal class material mpe"), _DENSITY)),
    "weight-calibration": FormLayout(
        msg("Earlier calibration"), msg("Earlier calibrations"), msg("Add an earlier calibration"),
        msg("None is entered from another certificate."),
        "clients", "weight", ALL, (Group("set weight date error certificate laboratory"), _ADJUSTMENT)),
    "standard": FormLayout(
        msg("Standard"), msg("Standards"), msg("Add a standard"),
        msg("No standard yet. Add one with its certificate, or import a spreadsheet."),
        "equipment", "standard", MANAGERS,
        (Group("id nominal class role set marking description serial material interval_months"),
         Group(f"error calibrated certificate laboratory {_OF_STANDARD}", msg("Its latest calibration"),
               new_only=True, model=schema.StandardTable),
         _DENSITY,
         Group("instability baseline_until correct_drift", msg("Stability"), folded=True))),
    "calibration": FormLayout(
        msg("Calibration"), msg("Calibrations"), msg("Add a calibration"),
        msg("No calibration yet. A standard needs one before it is used."),
        "equipment", "calibration", MANAGERS,
        (Group(f"standard date certificate laboratory error {_OF_STANDARD}"), _ADJUSTMENT)),
    "comparator": FormLayout(
        msg("Comparator"), msg("Comparators"), msg("Add a comparator"), msg("No comparator yet."),
        "equipment", "comparator", MANAGERS,
        (Group(f"id description serial site minimum capacity {_PERFORMANCE} since"),
         Group(f"up_to {_PERFORMANCE}", msg("Ranges"),
               msg("For characteristics that depend on the load. An empty cell takes the general value."),
               rows="ranges", spare=3),
         Group("sensitivity eccentricity.spread eccentricity.offset_ratio resolution_rule use_pooled",
               msg("Other contributions to the uncertainty"), folded=True),
         Group("unit settle interval timeout samples window.band window.readings", msg("At the bench"),
               folded=True),
         _CONNECTION,
         Group("handler handler.positions handler.centring handler.pre_runs handler.delay handler.swap",
               msg("Weight handler"), folded=True, administrator=True))),
    "protocol": FormLayout(
        msg("Protocol"), msg("Protocols"), msg("Add a protocol"),
        msg("The usual makes are built in. Describe any other instrument here."),
        "equipment", "protocol", ADMINISTRATORS,
        (Group("name request reply stable unstable",
               hint=msg("The fields of a reply are {fields}.", fields=_FIELDS)),
         Group("unit temperature_unit pressure_unit decimal overload underload", msg("Values")),
         Group("length line_end ignore prompt timeout", msg("Lines"), folded=True),
         Group("serial_request serial_reply", msg("Serial number"), folded=True))),
    "layout": FormLayout(
        msg("Layout"), msg("Layouts"), "",
        msg("No layout yet. On the page of a job, choose a table of readings and press “Map the columns”."),
        "equipment", "layout", ALL, ()),
    "qualification": FormLayout(
        msg("Qualification"), msg("Qualifications"), msg("Add a qualification"), msg("No qualification yet."),
        "equipment", "comparator", ALL, (Group("comparator site date due remarks"),)),
    "repeatability-test": FormLayout(
        msg("Repeatability test"), msg("Repeatability tests"), msg("Add a repeatability test"),
        msg("No test yet."), "equipment", "comparator", ALL, (Group("comparator date load s n"),)),
    "sensor": FormLayout(
        msg("Sensor"), msg("Sensors"), msg("Add a sensor"),
        msg("No sensor yet. With one, air buoyancy can be corrected."),
        "equipment", "sensor", MANAGERS, (Group("id description serial site"), _CONNECTION)),
    "sensor-calibration": FormLayout(
        msg("Sensor certificate"), msg("Sensor certificates"), msg("Add a certificate"),
        msg("No certificate yet. A sensor needs one before it is used."), "equipment", "sensor", MANAGERS,
        (Group("sensor date due certificate laboratory"),
         Group("temperature pressure humidity", msg("What it covers")))),
    "action": FormLayout(
        msg("Action"), msg("Actions"), msg("Record an action"),
        msg("No action yet. Record one when a chart is out of control."),
        "equipment", "action", MANAGERS, (Group("standard comparator date action"),)),
}
# fmt: on
