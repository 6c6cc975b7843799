"""The kinds of entry in the register: how each is named, and what it refers to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from masscal.core.errors import InputError, quoted, suggest
from masscal.core.rounding import fitting_unit, in_unit
from masscal.core.translation import msg
from masscal.inputs.forms import Form
from masscal.inputs.keys import keys_of
from masscal.record.register import forms

F_co = TypeVar("F_co", bound=Form, covariant=True)


@dataclass(frozen=True, eq=False)
class EntryKind(Generic[F_co]):
    """A kind of entry: its model, and how its entries are named, listed and linked."""

    name: str
    plural: str
    form: type[F_co]
    columns: tuple[str, ...]  # the keys that a list shows
    named_by: tuple[str, ...] = ("id",)  # the keys that identify an entry
    parent: str = ""  # the key by whose value its entries are looked up
    refers: Mapping[str, str] = field(default_factory=dict)  # a key, and the kind of entry that it names
    naming: Callable[[Any], str] | None = None  # where the name is not just those values with spaces between

    def key(self, form: Form) -> str:
        """The name under which an entry is stored, such as "W100 2025-06-24"."""
        if self.naming:
            return self.naming(form)
        return " ".join(str(getattr(form, keys_of(self.form)[name].attribute)) for name in self.named_by)


def piece_key(set_id: str, weight_id: str) -> str:
    """The name of a client's weight, such as "EP-1 / 100 g"."""
    return f"{set_id} / {weight_id}"


def _scope_key(line: forms.ScopeForm) -> str:
    nominal = in_unit(line.nominal.base, fitting_unit(line.nominal.base))
    return f"{'balances' if line.balances else line.place} {nominal.number.normalize():f} {nominal.unit}"


LABORATORY = EntryKind(
    "laboratory",
    "laboratory",
    forms.LaboratoryForm,
    ("name", "address", "accreditation"),
    (),
    naming=lambda _: "laboratory",
)
SITE = EntryKind("site", "sites", forms.SiteForm, ("id", "place", "address", "altitude"))
SCOPE = EntryKind(
    "scope",
    "scope",
    forms.ScopeForm,
    ("place", "nominal", "U", "since"),
    ("place", "nominal", "balances"),
    naming=_scope_key,
)
TOLERANCE = EntryKind("tolerance", "tolerances", forms.ToleranceForm, ("name", "source"), ("name",))
PERSON = EntryKind(
    "person", "people", forms.PersonForm, ("id", "role", "minimum", "maximum", "best_class", "until")
)
CLIENT = EntryKind("client", "clients", forms.ClientForm, ("id", "address", "contact"))
SET = EntryKind(
    "set",
    "sets",
    forms.SetForm,
    ("id", "client", "item", "serial"),
    parent="client",
    refers={"client": "client"},
)
WEIGHT = EntryKind(
    "weight",
    "weights",
    forms.WeightForm,
    ("set", "id", "nominal", "class", "material"),
    ("set", "id"),
    "set",
    {"set": "set"},
    lambda form: piece_key(form.set, form.id),
)
WEIGHT_CALIBRATION = EntryKind(
    "weight-calibration",
    "weight-calibrations",
    forms.WeightCalibrationForm,
    ("set", "weight", "date", "error", "certificate"),
    ("set", "weight", "date"),
    "set",
    {"set": "set"},
    lambda form: f"{piece_key(form.set, form.weight)} {form.day}",
)
STANDARD = EntryKind(
    "standard", "standards", forms.StandardForm, ("id", "nominal", "class", "role", "description")
)
CALIBRATION = EntryKind(
    "calibration",
    "calibrations",
    forms.CalibrationForm,
    ("standard", "date", "error", "certificate", "laboratory", "due"),
    ("standard", "date"),
    "standard",
    {"standard": "standard"},
)
PROTOCOL = EntryKind("protocol", "protocols", forms.ProtocolForm, ("name", "request", "reply"), ("name",))
LAYOUT = EntryKind("layout", "layouts", forms.LayoutForm, ("name", "sheet", "header"), ("name",))
COMPARATOR = EntryKind(
    "comparator",
    "comparators",
    forms.ComparatorForm,
    ("id", "description", "minimum", "capacity", "resolution", "site"),
    refers={"site": "site"},
)
QUALIFICATION = EntryKind(
    "qualification",
    "qualifications",
    forms.QualificationForm,
    ("comparator", "site", "date", "due"),
    ("comparator", "date", "site"),
    "comparator",
    {"comparator": "comparator", "site": "site"},
)
SENSOR = EntryKind(
    "sensor", "sensors", forms.SensorForm, ("id", "description", "serial", "site"), refers={"site": "site"}
)
SENSOR_CALIBRATION = EntryKind(
    "sensor-calibration",
    "sensor-calibrations",
    forms.SensorCalibrationForm,
    ("sensor", "date", "certificate", "laboratory", "due"),
    ("sensor", "date"),
    "sensor",
    {"sensor": "sensor"},
)
REPEATABILITY = EntryKind(
    "repeatability-test",
    "repeatability-tests",
    forms.RepeatabilityForm,
    ("comparator", "date", "load", "s", "n"),
    ("comparator", "date", "load"),
    "comparator",
    {"comparator": "comparator"},
)
ACTION = EntryKind(
    "action",
    "actions",
    forms.ActionForm,
    ("date", "standard", "comparator", "action"),
    ("standard", "comparator", "date"),
    naming=lambda form: f"{form.standard or form.comparator} {form.day}" + " §7.10" * form.impact,
    refers={"standard": "standard", "comparator": "comparator"},
)
STUDY = EntryKind(
    "study",
    "studies",
    forms.StudyForm,
    ("id", "date", "comparator", "load"),
    parent="comparator",
    refers={"comparator": "comparator"},
)
COMPARISON = EntryKind("comparison", "comparisons", forms.ComparisonForm, ("id", "date", "name"))

# A kind comes after those that it refers to.
KINDS: dict[str, EntryKind[Any]] = {
    kind.name: kind for kind in list(globals().values()) if isinstance(kind, EntryKind)
}


def kind_named(name: str) -> EntryKind[Any]:
    """The kind with this name or plural, in upper or lower case. Refuses any other."""
    for kind in KINDS.values():
        if name.casefold() in (kind.name, kind.plural):
            return kind
    raise InputError(
        msg("the register has no kind {name}", name=quoted(name)),
        suggest(name, KINDS),
        code="unknown-entry-kind",
    )
