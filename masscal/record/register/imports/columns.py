"""The columns of each table that can be imported, from the keys of the entries that its rows become.

A key has a column if it is text or has `spellings`. Only the columns that are not keys are defined here.
"""

from dataclasses import replace

from masscal.core.units import DENSITY, MASS
from masscal.inputs.forms import Form
from masscal.inputs.keys import KeyInfo, keys_of
from masscal.inputs.tables import Column, uncertainties
from masscal.record.register import forms


def imported_keys(form: type[Form]) -> list[KeyInfo]:
    """The keys of an entry that a table may have a column for."""
    keys = (key for key in keys_of(form).values() if not key.about.on_server)
    return [key for key in keys if key.spellings or key.value_type == "text"]


def header(key: str) -> str:
    """The name of a key's column."""
    return key.replace("_", " ")


def _of_density(symbol: str) -> tuple[str, ...]:
    """The symbol keeps its case, but the word need not."""
    cases = (str.lower, str.upper, str.capitalize, str.title)
    words = ("ρ", *(case(word) for word in ("density", "masse volumique", "rho") for case in cases))
    forms = ("{0} {1}", "{1} {0}", "{0}({1})", "{0} ({1})")
    return tuple(form.format(symbol, word) for word in words for form in forms)


def _with_k2(*names: str) -> tuple[str, ...]:
    forms = ("{} (k=2)", "{} (k = 2)", "{} k=2", "{} k = 2", "{}(k=2)", "{}, k=2")
    return tuple(form.format(name) for name in names for form in forms)


# The columns that, with a key's own, make up one uncertain value.
_PARTS = {
    "density": (
        Column("density U", _of_density("U"), DENSITY, case_sensitive=True),
        Column("density u", _of_density("u"), DENSITY, case_sensitive=True),
        Column(
            "density U (k=2)",
            _with_k2("density U", "density uncertainty", "incertitude masse volumique"),
            DENSITY,
        ),
        Column("density half width", ("demi-étendue masse volumique",), DENSITY),
        Column("density uncertainty", ("incertitude masse volumique",), DENSITY),
    ),
    "error": (
        Column("correction", ("conventional mass correction", "mass correction"), MASS, notation="error"),
        Column("conventional mass", uncertainties.CONVENTIONAL_MASS[1:], MASS, notation="mass"),
        Column("U", (), MASS, case_sensitive=True, finder=uncertainties.find),
        Column("u", (), MASS, case_sensitive=True),
        Column(
            "U (k=2)",
            _with_k2("U", "uncertainty", "expanded uncertainty", "incertitude", "incertitude élargie"),
            MASS,
        ),
        Column("expanded uncertainty", ("incertitude élargie",), MASS),
        Column("standard uncertainty", ("incertitude type",), MASS),
        Column("uncertainty", uncertainties.WORDS, MASS),
        Column("k", ("coverage factor", "facteur d'élargissement")),
    ),
}
_ERRORS = ("error", "as_found")
MASS_TYPES = ("mass", "uncertainty", "uncertain quantity")


def columns_of(form: type[Form], *without: str) -> dict[str, Column]:
    """The columns of an entry's keys, by name."""
    found = {}
    for key in (each for each in imported_keys(form) if each.name not in without):
        kind = DENSITY if key.name == "density" else MASS if key.value_type in MASS_TYPES else None
        own = Column(header(key.name), key.spellings, kind, notation="error" if key.name in _ERRORS else None)
        for column in (own, *_PARTS.get(key.name, ())):
            found[column.name] = column
    return found


def _also(column: Column, other: Column) -> Column:
    """An id may be headed by the name of what it identifies, and the other way round."""
    others = (name for name in (other.name, *other.aliases) if name not in _STANDARD["marking"].aliases)
    return replace(column, aliases=(*column.aliases, *(name for name in others if name != "marking")))


_STANDARD, _WEIGHT = columns_of(forms.StandardForm), columns_of(forms.WeightForm)
_OF_STANDARD, _OF_WEIGHT = columns_of(forms.CalibrationForm), columns_of(forms.WeightCalibrationForm)
_OF_CALIBRATION = columns_of(forms.WeightCalibrationForm, "set", "weight") | columns_of(
    forms.CalibrationForm, "standard"
)
CALIBRATION = tuple(_OF_CALIBRATION.values())
_TABLES = {
    "standards": _STANDARD | {"id": _also(_STANDARD["id"], _OF_STANDARD["standard"])},
    "weights": columns_of(forms.ClientForm, "id")
    | columns_of(forms.SetForm, "id")
    | _WEIGHT
    | {"id": _also(_WEIGHT["id"], _OF_WEIGHT["weight"]), "marking": _STANDARD["marking"]},
    "calibrations": {
        "standard": _also(_OF_STANDARD["standard"], _STANDARD["id"]),
        "set": _OF_WEIGHT["set"],
        "weight": _OF_WEIGHT["weight"],
        "nominal": _WEIGHT["nominal"],
    },
}
COLUMNS = {what: tuple((own | _OF_CALIBRATION).values()) for what, own in _TABLES.items()}
LAYOUTS: dict[str, list[tuple[str, ...]]] = {
    "standards": [("id", "nominal"), ("set", "nominal")],
    "weights": [("set", "nominal")],
    # Beside a client's weight, a column of standards names those that it was compared with.
    "calibrations": [("set", "weight", "date"), ("standard", "date")],
}
