"""The kinds of entry in the register: how each is named, and what it refers to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from masscal.core.errors import InputError, quoted, suggest
from masscal.core.rounding import fitting_unit, in_unit
from masscal.core.translation import msg
from masscal.inputs.forms import Form
from masscal.record.register import forms

F_co = TypeVar("F_co", bound=Form, covariant=True)


@dataclass(frozen=True, eq=False)
class EntryKind(Generic[F_co]):
    name: str
    plural: str
    form: type[F_co]
    columns: tuple[str, ...]  # the keys that a list shows
    key: Callable[[Any], str] = lambda form: form.id
    parent: str = ""  # the key by whose value its entries are looked up
    refers: Mapping[str, str] = field(default_factory=dict)  # a key, and the kind of entry that it names


def piece_key(set_id: str, weight_id: str) -> str:
    return f"{set_id} / {weight_id}"


def _scope_key(line: forms.ScopeForm) -> str:
    nominal = in_unit(line.nominal.base, fitting_unit(line.nominal.base))
    return f"{'balances' if line.balances else line.place} {nominal.number.normalize():f} {nominal.unit}"


LABORATORY = EntryKind(
    "laboratory",
    "laboratory",
    forms.LaboratoryForm,
    ("name", "address", "accreditation"),
    lambda _: "laboratory",
)
SITE = EntryKind("site", "sites", forms.SiteForm, ("id", "place", "address", "altitude"))
SCOPE = EntryKind("scope", "scope", forms.ScopeForm, ("place", "nominal", "U", "since"), _scope_key)
TOLERANCE = EntryKind(
    "tolerance", "tolerances", forms.ToleranceForm, ("name", "source"), lambda form: form.name
)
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
    lambda form: piece_key(form.set, form.id),
    "set",
    {"set": "set"},
)
WEIGHT_CALIBRATION = EntryKind(
    "weight-calibration",
    "weight-calibrations",
    forms.WeightCalibrationForm,
    ("set", "weight", "date", "error", "certificate"),
    lambda form: f"{piece_key(form.set, form.weight)} {form.day}",
    "set",
    {"set": "set"},
)
STANDARD = EntryKind(
    "standard", "standards", forms.StandardForm, ("id", "nominal", "class", "role", "description")
)
CALIBRATION = EntryKind(
    "calibration",
    "calibrations",
    forms.CalibrationForm,
    ("standard", "date", "error", "certificate", "laboratory", "due"),
    lambda form: f"{form.standard} {form.day}",
    "standard",
    {"standard": "standard"},
)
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
    lambda form: f"{form.comparator} {form.day} {form.site}",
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
    lambda form: f"{form.sensor} {form.day}",
    "sensor",
    {"sensor": "sensor"},
)
REPEATABILITY = EntryKind(
    "repeatability-test",
    "repeatability-tests",
    forms.RepeatabilityForm,
    ("comparator", "date", "load", "s", "n"),
    lambda form: f"{form.comparator} {form.day} {form.load}",
    "comparator",
    {"comparator": "comparator"},
)
ACTION = EntryKind(
    "action",
    "actions",
    forms.ActionForm,
    ("date", "standard", "comparator", "action"),
    lambda form: f"{form.standard or form.comparator} {form.day}",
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

# A kind stands after those that it refers to.
KINDS: dict[str, EntryKind[Any]] = {
    kind.name: kind for kind in list(globals().values()) if isinstance(kind, EntryKind)
}


def kind_named(name: str) -> EntryKind[Any]:
    """By its name or its plural."""
    for kind in KINDS.values():
        if name.casefold() in (kind.name, kind.plural):
            return kind
    raise InputError(
        msg("the register has no kind {name}", name=quoted(name)),
        suggest(name, KINDS),
        code="register-no-kind",
    )
